"""(ℓ,S) inequalities for runs, returns and purchases. They are too many to state, so are separated from LP solutions.

An LP relaxation trickles: it makes, remakes and buys a little in every period, and pays a sliver of each setup. These
cuts charge it for the stock that a real plan would have to hold instead.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from operator import itemgetter

import numpy as np

from fccpmm.core.factory_validation import COMMON
from fccpmm.core.products import Product
from fccpmm.solver.model.cut_separation import REACH, Demands, Intervals, Places, Shortage, running
from fccpmm.solver.model.echelons import Echelon, arrivals_of, echelons
from fccpmm.solver.model.integer_hull import machine_rows
from fccpmm.solver.model.matrix import Matrix, Row, Vector

WORTH_ADDING = 1e-3  # of the units in the cut
NOTHING = Row(np.arange(0), np.zeros(0))


def _worst(wanted: Vector, allowed: Vector) -> Iterator[tuple[int, int]]:
    """In tables by period and length: each period's most broken entry, if that is worth a cut."""
    for period, length in enumerate((wanted - allowed).argmax(axis=1)):
        if (1 - WORTH_ADDING) * wanted[period, length] > allowed[period, length] + 1e-3:
            yield period, int(length)


class LotSizingCuts:
    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.problem, self.horizon = matrix, matrix.data.problem, matrix.data.problem.horizon
        numbers: dict[str, list[int]] = defaultdict(list)
        for number, batch in enumerate(matrix.data.batches):
            if batch.offers and not self.problem.donors[batch.product]:  # What is won back needs no setup.
                numbers[batch.product].append(number)
        demands = {name: Demands.of(matrix, own) for name, own in numbers.items()}
        self.sales = {name: Intervals.before_shipping(own) for name, own in demands.items()}
        self.returns = {
            name: Intervals.after_return(demands[name], product.lifespan, self.horizon)
            for name, product in self.problem.products.items()
            if name in demands and product.return_rate
        }
        self._echelons = list(echelons(matrix))

    def broken_by(self, x: Vector, reach: int) -> list[Row]:
        """Those that span at most `reach` periods."""
        cuts: list[Row] = []
        for name in self.sales:
            if not self.matrix.lower[self.matrix.by_period("set_up", name)].all():
                cuts += self._made_in_time(self.problem.products[name], x, reach)
                cuts += self._remade_in_time(self.problem.products[name], x, reach) if name in self.returns else ()
        for name in self.problem.materials:
            if not self.matrix.lower[self.matrix.by_period("buys", name)].all():
                cuts += self._bought_in_time(name, x, reach)
        for echelon in self._echelons:
            cuts += self._in_time_for_parents(echelon, x, reach)
        return cuts

    def short_ones(self, reach: int) -> list[Row]:
        """Those that a factory would break that accepted everything and did nothing."""
        idle = np.where(self.matrix.orders, self.matrix.upper, 0)
        products = [each for each in self.problem.products.values() if each.name in self.sales]
        products = [
            each for each in products if not self.matrix.lower[self.matrix.by_period("set_up", each.name)].all()
        ]
        return [
            cut for each in products for length in range(reach) for cut in self._made_in_time(each, idle, length + 1)
        ]

    def at_the_bottleneck(self, reach: int) -> Iterator[Row]:
        """For one product and its material: a purchase covers only the new units that fit beside remade ones."""
        matrix, products = self.matrix, list(self.problem.products.values())
        if len(products) > 1 or products[0].materials != {COMMON: 1} or products[0].can_be_dismantled:
            return
        new, remade, setups = (
            matrix.by_period(flow, products[0].name) for flow in ("processed", "reprocessed", "set_up")
        )
        ordered, buys = matrix.by_period("ordered", COMMON), matrix.by_period("buys", COMMON)
        choices = [
            [(matrix.upper[new[t]], 0.0)]
            + [
                (float(time / a - b / a * matrix.upper[remade[t]]), float(b / a))
                for a, b, time in machine_rows(matrix.data, products[0].name, t + 1)
                if a
            ]
            for t in range(self.horizon)
        ]
        for most, displaced in (np.array([pick(each) for each in choices]).T for pick in (min, itemgetter(0))):
            for first, length in np.ndindex(self.horizon, reach):
                if (span := slice(first, first + length + 1)).stop <= self.horizon and not matrix.lower[
                    buys[span]
                ].all():
                    covered = np.minimum(np.cumsum(np.maximum(0, most[span])[::-1])[::-1], matrix.upper[ordered[span]])
                    row = (
                        Row(new[span], np.ones(length + 1))
                        .less(buys[span], covered)
                        .less(remade[span], -displaced[span])
                    )
                    yield self._less_held_before(
                        row.less(setups[span], (displaced * matrix.upper[remade])[span]), "material", COMMON, first
                    )

    def _table(self, shortage: Shortage) -> Vector:
        """By anchor and length, the shortage of all intervals up to that length."""
        table = np.zeros((self.horizon, REACH))
        np.add.at(table, (shortage.anchor, shortage.length), shortage.units)
        return table.cumsum(axis=1)

    def _from(self, values: Vector) -> Vector:
        """By first period and length, the sum of the values."""
        first = np.arange(self.horizon)[:, None]
        return np.asarray(
            running(values)[np.minimum(first + np.arange(1, REACH + 1), self.horizon)] - running(values)[first]
        )

    def _opening(self, store: str, name: str) -> float:
        if store == "material":
            return float(self.problem.materials[name].opening_stock)
        return float(self.problem.products[name].opening_stock[store])

    def _held_before(self, store: str, name: str, x: Vector) -> Vector:
        return np.concatenate([[self._opening(store, name)], x[self.matrix.by_period(f"stock_{store}", name)][:-1]])[
            :, None
        ]

    def _less_held_before(self, row: Row, store: str, name: str, period: int) -> Row:
        if period == 0:
            return row._replace(upper=row.upper + self._opening(store, name))
        return row.less(self.matrix.by_period(f"stock_{store}", name)[period - 1 : period])

    def _made_in_time(self, product: Product, x: Vector, reach: int) -> Iterator[Row]:
        """What the setups do not cover was in stock."""
        intervals, setups = self.sales[product.name], self.matrix.by_period("set_up", product.name)
        shortage = intervals.shortage(x, setups, reach)
        for first, _ in _worst(self._table(shortage)[:, -1:], self._held_before("product", product.name, x)):
            yield self._less_held_before(
                intervals.row(shortage, shortage.anchor == first, setups), "product", product.name, first
            )

    def _in_time_for_parents(self, echelon: Echelon, x: Vector, reach: int) -> Iterator[Row]:
        """What is sold with the part in it, and its setups do not cover, was in its echelon stock or came unasked."""
        sold = [(use, self.sales[name]) for name, use in echelon.uses.items() if name in self.sales]
        shortages = [(use, each, each.shortage(x, echelon.setups, reach)) for use, each in sold]
        wanted = sum((use * self._table(shortage) for use, _, shortage in shortages), np.zeros((self.horizon, REACH)))
        held = sum(use * self._held_before(store, name, x) for use, store, name in echelon.stocks)
        unasked = self._from(echelon.expected + sum(use * x[columns] for use, columns in echelon.inflows))
        for first, length in _worst(wanted, held + unasked):
            span = slice(first, first + length + 1)
            rows = [
                each.row(shortage, among, echelon.setups).times(use)
                for use, each, shortage in shortages
                if (among := (shortage.anchor == first) & (shortage.length <= length)).any()
            ]
            rows += [
                self._less_held_before(NOTHING, store, name, first).times(use) for use, store, name in echelon.stocks
            ]
            rows += [NOTHING.less(columns[span], use) for use, columns in echelon.inflows]
            yield Row.sum([*rows, NOTHING._replace(upper=echelon.expected[span].sum())])

    def _remade_in_time(self, product: Product, x: Vector, reach: int) -> Iterator[Row]:
        """Returns that the setups do not cover are still in stock, or were got rid of."""
        matrix, name, rate = self.matrix, product.name, float(product.return_rate)
        intervals, setups, stock = (
            self.returns[name],
            matrix.by_period("set_up", name),
            matrix.by_period("stock_returned", name),
        )
        exits = [
            matrix.by_period(flow, name)
            for flow in (("disposed", "dismantled") if product.can_be_dismantled else ("disposed",))
        ]
        shortage, lost = (
            intervals.shortage(x, setups, reach),
            running(x[np.array(exits)].sum(axis=0) + 1),
        )  # Rounding loses up to 1.
        last = np.arange(self.horizon)[:, None]
        allowed = x[stock][:, None] + lost[last + 1] - lost[np.maximum(0, last - np.arange(REACH))]
        for end, length in _worst(rate * self._table(shortage), allowed):
            row = intervals.row(shortage, (shortage.anchor == end) & (shortage.length <= length), setups).times(rate)
            since = slice(max(0, end - length), end + 1)
            row = row.less(stock[end : end + 1]).less(np.concatenate([columns[since] for columns in exits]))
            yield row._replace(upper=since.stop - since.start)

    def _new_units_short(
        self, product: Product, arrivals: Places, x: Vector, reach: int
    ) -> tuple[Vector, Callable[[int, int], Row]]:
        """By first period and length: the new units that the purchases do not cover, and each one's row.

        There are two ways to see that: from the sales, less stock and remade units, and from the new units themselves.
        """
        matrix, name = self.matrix, product.name
        new, remade = matrix.by_period("processed", name), matrix.by_period("reprocessed", name)
        ahead = np.minimum(np.arange(self.horizon)[:, None] + np.arange(REACH), self.horizon - 1)
        share = self._from(np.where(arrivals < 0, 0, x[arrivals]))
        inside = (np.arange(REACH) < reach) & (np.arange(self.horizon)[:, None] + np.arange(REACH) < self.horizon)
        short = np.where(inside, np.maximum(0, x[new][ahead] - matrix.upper[new][ahead] * share), 0)
        by_making, by_sales = short.cumsum(axis=1), np.zeros_like(short)
        if name in self.sales:
            shortage = self.sales[name].shortage(x, arrivals, reach)
            by_sales = self._table(shortage) - self._held_before("product", name, x) - self._from(x[remade])

        def row(first: int, length: int) -> Row:
            span = slice(first, first + length + 1)
            if by_sales[first, length] > by_making[first, length]:
                sold = self.sales[name].row(
                    shortage, (shortage.anchor == first) & (shortage.length <= length), arrivals
                )
                return self._less_held_before(sold.less(remade[span]), "product", name, first)
            counted = short[first, : len(new[span])] > 0
            most = np.where(counted, matrix.upper[new[span]], 0)
            covered = np.where(arrivals[span] >= 0, np.cumsum(most[::-1])[::-1], 0)
            return Row(new[span][counted], np.ones(counted.sum())).less(
                arrivals[span][covered > 0], covered[covered > 0]
            )

        return np.maximum(by_making, by_sales), row

    def _bought_in_time(self, name: str, x: Vector, reach: int) -> Iterator[Row]:
        """The material for new units that the purchases do not cover was in stock, on its way, or won from returns."""
        matrix, material, products = self.matrix, self.problem.materials[name], self.problem.products.values()
        arrivals = arrivals_of(matrix, name)
        users = [
            (float(each.materials[name]), *self._new_units_short(each, arrivals, x, reach))
            for each in products
            if name in each.materials
        ]
        sources = [
            (float(each.recovers[name]), matrix.by_period("dismantled", each.name))
            for each in products
            if name in each.recovers
        ]
        expected = np.array([material.expected_in(t) for t in self.problem.periods], dtype=float)
        wanted = sum((use * units for use, units, _ in users), np.zeros((self.horizon, REACH)))
        unbought = self._from(expected + sum(units * x[columns] for units, columns in sources))
        for first, length in _worst(wanted, unbought + self._held_before("material", name, x)):
            span = slice(first, first + length + 1)
            row = Row.sum(
                [row_of(first, length).times(use) for use, units, row_of in users if units[first, length] > 0]
            )
            for units, columns in sources:
                row = row.less(columns[span], units)
            yield self._less_held_before(row._replace(upper=row.upper + expected[span].sum()), "material", name, first)
