"""The Pyomo model compiled to arrays, and the way between a column vector and a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.common.gc_manager import PauseGC

from fccpmm.core.balances import with_component_stocks
from fccpmm.core.plan import FLOWS, Activity, Decision, Plan, Purchase
from fccpmm.solver.model.big_m import largest_need
from fccpmm.solver.model.firm_first import with_firm_orders_first
from fccpmm.solver.model.integer_hull import capacity_hull
from fccpmm.solver.model.linear_terms import add_terms
from fccpmm.solver.model.rules import add_rows, build_model
from fccpmm.solver.model.variables import Data, Model

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

# HiGHS counts 0.000001 as zero. Beyond this many units behind one yes/no choice, that lets real units slip through.
LARGEST_SAFE_QUANTITY = 200_000
SCALED_QUANTITY = 1_000
WHOLE = 1e-6  # A figure this close to a whole number is one.
MANY_ROWS = 8_000  # Beyond this, each step of the simplex is so dear that other methods do better.
MANY_PRODUCTS = 10  # Fewer leave the rest of the plant too little to trade with.
FEW_SETUPS = 40
FEW_ORDERS = 120  # Beyond this, single orders matter less than setups, so those are settled first.


def is_fractional(x: Vector) -> Mask:
    return np.asarray(np.abs(x - np.rint(x)) > WHOLE)


class Row(NamedTuple):
    """values·x[columns] ≤ upper. A column may stand in it more than once."""

    columns: NDArray[np.int64]
    values: Vector
    upper: float = 0.0

    @staticmethod
    def sum(rows: "Sequence[Row]") -> "Row":
        columns, values, uppers = zip(*rows, strict=True)
        return Row(np.concatenate(columns), np.concatenate(values), sum(uppers))

    def less(self, columns: NDArray[np.int64], values: Vector | float = 1.0) -> "Row":
        return Row.sum([self, Row(columns, -np.ones(len(columns)) * values)])

    def times(self, factor: float) -> "Row":
        return Row(self.columns, factor * self.values, factor * self.upper)


@dataclass(frozen=True)
class SparseRows:
    """Compressed rows. With SciPy's, Pyomo would load all of scipy.stats, and a worker would start a second later."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: Vector

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Self:
        distinct = [np.unique(row.columns, return_inverse=True) for row in rows]
        values = [np.bincount(places, row.values) for (_, places), row in zip(distinct, rows, strict=True)]
        starts = np.cumsum([0, *map(len, values)])
        return cls(starts, np.concatenate([columns for columns, _ in distinct]), np.concatenate(values))

    def above(self, other: Self) -> "SparseRows":
        starts = np.concatenate([self.starts, self.starts[-1] + other.starts[1:]])
        return SparseRows(starts, np.append(self.columns, other.columns), np.append(self.values, other.values))

    @cached_property
    def row(self) -> NDArray[np.int64]:
        """Of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def times(self, x: Vector | Mask, *, absolute: bool = False) -> Vector:
        terms = (np.abs(self.values) if absolute else self.values) * x[self.columns]
        return np.bincount(self.row, terms, minlength=len(self.starts) - 1).astype(float)


@dataclass(frozen=True)
class Matrix:
    """Maximise gain·x, with row_lower ≤ rows·x ≤ row_upper and lower ≤ x ≤ upper."""

    data: Data
    rows: SparseRows
    row_lower: Vector
    row_upper: Vector
    rule: NDArray[np.str_]  # of each row
    gain: Vector
    lower: Vector
    upper: Vector
    whole: Mask
    variable: NDArray[np.str_]  # of each column
    index: list[Any]
    part_of: "Matrix | None" = None  # the whole model, if this has only some products
    _masks: dict[tuple[str, ...], Mask] = field(default_factory=dict)

    def columns(self, *variables: str) -> Mask:
        if variables not in self._masks:
            self._masks[variables] = np.isin(self.variable, variables)
        return self._masks[variables]

    def by_period(self, variable: str, name: str) -> NDArray[np.int64]:
        """The columns of a product's or a material's variable. A part of the model may have none."""
        first = self.place.get((variable, (name, 1)))
        return np.arange(0) if first is None else first + np.arange(self.data.problem.horizon)

    def bound_from(self, prices: Vector) -> float:
        """Any prices on the rows give a true bound, by weak duality."""
        limit = np.where(prices > 0, self.row_upper, self.row_lower)
        prices, limit = (np.where(np.isinf(limit), 0, each) for each in (prices, limit))
        left = self.gain - np.bincount(self.rows.columns, self.rows.values * prices[self.rows.row], len(self.gain))
        return float(prices @ limit + left @ np.where(left > 0, self.most, self.lower))

    @cached_property
    def most(self) -> Vector:
        """The upper bounds, with those that the rows imply where the model states none."""
        data, most = self.data, self.upper.copy()
        for column in np.flatnonzero(np.isinf(most) & ~self.columns("slack", "room")):
            name = self.index[column][0]
            match self.variable[column]:
                case "shipped" | "paid_extra":
                    most[column] = data.batches[name].most
                case "collected" | "disposed" | "dismantled":
                    most[column] = data.big_m.returns[name]
                case "shortfall":
                    most[column] = data.problem.products[name].safety_stock
                case "stock_material":
                    most[column] = data.big_m.stock[name, "material"]
        return most

    def with_cuts(self, cuts: Sequence[Row]) -> "Matrix":
        if not cuts:
            return self
        return replace(
            self,
            rows=self.rows.above(SparseRows.of(cuts)),
            row_lower=np.concatenate([self.row_lower, np.full(len(cuts), -np.inf)]),
            row_upper=np.concatenate([self.row_upper, [cut.upper for cut in cuts]]),
            rule=np.concatenate([self.rule, ["cut"] * len(cuts)]),
        )

    def without_rows(self, dropped: Mask) -> "Matrix":
        rows, kept = self.rows, ~dropped
        starts, entries = np.cumsum([0, *np.diff(rows.starts)[kept]]), kept[rows.row]
        return replace(
            self,
            rows=SparseRows(starts, rows.columns[entries], rows.values[entries]),
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            rule=self.rule[kept],
        )

    def with_columns(self, variable: str, row: Any, value: Vector, gain: Vector, upper: Vector) -> "Matrix":
        """With more continuous columns, each of which stands in one row."""
        rows, added = self.rows, len(row)
        order = np.argsort(row := np.append(rows.row, row), kind="stable")
        columns = np.append(rows.columns, len(self.gain) + np.arange(added))
        starts = np.searchsorted(row[order], np.arange(len(rows.starts)))
        return replace(
            self,
            rows=SparseRows(starts, columns[order], np.append(rows.values, value)[order]),
            gain=np.append(self.gain, gain),
            lower=np.append(self.lower, np.zeros(added)),
            upper=np.append(self.upper, upper),
            whole=np.append(self.whole, np.zeros(added, dtype=bool)),
            variable=np.append(self.variable, [variable] * added),
            index=self.index + [None] * added,
            _masks={},
        )

    @cached_property
    def place(self) -> dict[tuple[str, Any], int]:
        return {key: column for column, key in enumerate(zip(self.variable.tolist(), self.index, strict=True))}

    @cached_property
    def machine_rows(self) -> Mask:
        return np.isin(self.rule, ("capacity", "capacity_hull"))

    @cached_property
    def setup_of(self) -> NDArray[np.int64]:
        """For the columns of units made, that of their setup; for any other, itself."""
        columns = np.arange(len(self.gain))
        for made in ("processed", "reprocessed"):
            columns[self.columns(made)] = np.flatnonzero(self.columns("set_up"))
        return columns

    @cached_property
    def choice_of(self) -> NDArray[np.int64]:
        """The same, and for units bought that of their purchase."""
        columns = self.setup_of.copy()
        columns[self.columns("ordered")] = np.flatnonzero(self.columns("buys"))
        return columns

    @cached_property
    def orders(self) -> Mask:
        return self.columns("accepted")

    @cached_property
    def few_orders(self) -> bool:
        return bool((self.orders & (self.lower < self.upper)).sum() <= FEW_ORDERS)

    @cached_property
    def quickly_proven(self) -> bool:
        """Whether it pays to go straight for the best orders and setups together."""
        return self.few_orders and bool(self.open_setups.sum() <= FEW_SETUPS)

    @cached_property
    def large(self) -> bool:
        """Too large for the simplex. With few products that comes later, and with no setups to choose hardly at all."""
        rows = MANY_ROWS if len(self.data.problem.products) >= MANY_PRODUCTS else 2 * MANY_ROWS
        return len(self.rule) > rows and bool(self.open_setups.any())

    @property
    def decomposes(self) -> bool:
        """Whether it is best taken a few products at a time."""
        return self.large and len(self.data.problem.products) >= MANY_PRODUCTS and not self.data.elastic

    @cached_property
    def setups(self) -> Mask:
        return self.columns("set_up", "buys")

    @cached_property
    def open_setups(self) -> Mask:
        return self.setups & (self.lower < self.upper)

    @cached_property
    def choices(self) -> Mask:
        """Whole columns that are not quantities."""
        return self.orders | self.setups | self.columns("slack", "room")

    @cached_property
    def counted(self) -> Mask:
        """Columns that a plan holds, and that must therefore end up whole."""
        counted = ~self.columns("overtime", "stock_material", "shortfall", "paid_extra", "excess", "behind")
        counted &= ~self.columns("traded")
        for name in self.data.problem.components:
            counted[self.by_period("stock_product", name)] = False
        return counted

    @cached_property
    def _places(self) -> list[tuple[str | None, int]]:
        """Each column's product, if it has one, and its period, or 0."""
        orders, batches = self.data.problem.book.orders, self.data.batches

        def place(variable: str, index: Any) -> tuple[str | None, int]:
            match variable:
                case "accepted":
                    return orders[index].product, orders[index].period
                case "shipped" | "behind":
                    return batches[index[0]].product, index[1]
                case "paid_extra":
                    return batches[index[0]].product, batches[index[0]].periods[0]
                case "buys" | "ordered" | "multiples_bought":  # A purchase counts when it arrives.
                    return None, index[1] + self.data.problem.materials[index[0]].lead_time
                case "excess":
                    return place(index[0], index[1:])
                case "stock_material" | "overtime":
                    return None, index[1]
            return index if isinstance(index, tuple) else (None, 0)

        return list(map(place, self.variable.tolist(), self.index))

    @cached_property
    def period(self) -> NDArray[np.int64]:
        return np.array([period for _, period in self._places])

    @cached_property
    def product(self) -> NDArray[np.int64]:
        """The number of each column's product, or -1."""
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(self.data.problem.products)}
        return np.array([numbers.get(name, -1) for name, _ in self._places])

    @cached_property
    def level(self) -> NDArray[np.int64]:
        """The low-level code of each column's product. With levels or multiples, purchases come after them all."""
        problem = self.data.problem
        codes = np.array([*map(problem.levels.__getitem__, problem.products), 0])
        bought = self.columns("buys", "ordered", "multiples_bought") & problem.has_levels_or_multiples
        return np.where(bought, codes.max() + 1, codes[self.product])

    @cached_property
    def multiple(self) -> Vector:
        """For the columns of units made or bought, the multiple that they come in; for any other, 1."""
        problem, sizes = self.data.problem, np.ones(len(self.gain))
        for name, product in problem.products.items():
            for flow in ("processed", "reprocessed"):
                sizes[self.by_period(flow, name)] = product.batch_multiple or 1
        for name, material in problem.materials.items():
            sizes[self.by_period("ordered", name)] = material.order_multiple or 1
        return sizes

    @cached_property
    def unit(self) -> float:
        """How many units the relaxations count as one. Above 1, HiGHS is trusted with whole units only in a box."""
        if self.part_of:
            return self.part_of.unit
        quantities = self.columns("delivered", "processed", "reprocessed", "ordered")
        largest = likely = self.upper[quantities].max(initial=0)
        if self.data.problem.components:
            # Big-M values multiply by level. They do no harm where no choice hangs on them, and give no sense of scale.
            behind_a_choice = quantities & self.open_setups[self.choice_of]
            likely = min(largest, largest_need(self.data.problem, self.data.batches))
            largest = self.upper[behind_a_choice | self.columns("delivered")].max(initial=0)
        return 1.0 if largest <= LARGEST_SAFE_QUANTITY else float(2 ** max(1, round(np.log2(likely / SCALED_QUANTITY))))

    def plan(self, x: Vector) -> Plan:
        values: dict[str, dict[Any, Any]] = {}
        for variable, index, value in zip(self.variable.tolist(), self.index, np.rint(x).tolist(), strict=True):
            values.setdefault(variable, {})[index] = int(value)
        accepted = {index for index, value in values.get("accepted", {}).items() if value}
        served = {
            decision.key: decision
            for number, batch in enumerate(self.data.batches)
            for decision in batch.share_out(accepted, {t: values["shipped"][number, t] for t in batch.periods})
        }
        problem = self.data.problem
        plan = Plan(
            tuple(served.get(key) or Decision.on(key, accepted=False) for key in problem.book.by_key),
            tuple(
                Activity(t, **{flow: values.get(flow, {}).get((name, t), 0) for flow in FLOWS}, product=name)
                for name, t in values["processed"]
            ),
            tuple(Purchase(name, t, units) for (name, t), units in values.get("ordered", {}).items()),
            owed=tuple(served[key] for key in problem.owed),
        )
        return with_component_stocks(problem, with_firm_orders_first(problem, plan))

    def whole_columns_of(self, plan: Plan) -> Vector:
        """A plan's values in the whole columns, moved inside their bounds. It may come from other settings."""
        problem, accepted = self.data.problem, {decision.key for decision in plan.accepted}
        known: dict[tuple[str, Any], int] = {
            ("accepted", index): order.key in accepted for index, order in enumerate(problem.book.orders)
        }
        for now in plan.periods:
            run = now.product, now.period
            flows = {flow: getattr(now, flow) for flow in FLOWS} | {"delivered": plan.delivered[run]}
            known |= {(flow, run): value for flow, value in (flows | {"set_up": now.output > 0}).items()}
        for purchase, units in plan.ordered.items():
            known |= {("ordered", purchase): units, ("buys", purchase): units > 0}
        for variable, index in zip(self.variable.tolist(), self.index, strict=True):
            if variable == "multiples_made" and index in plan.activity:
                known[variable, index] = plan.activity[index].output // problem.products[index[0]].batch_multiple
            elif variable == "multiples_bought":
                known[variable, index] = plan.ordered[index] // (problem.materials[index[0]].order_multiple or 1)
        x = np.array([known.get(key, 0) for key in zip(self.variable.tolist(), self.index, strict=True)], dtype=float)
        return np.asarray(np.clip(x, self.lower, self.upper))


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    lower, upper = np.array(pairs, dtype=float).T  # None becomes NaN.
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _members(model: Model, kind: type) -> tuple[NDArray[np.str_], list[Any], list[Any]]:
    """Of all its variables or constraints: the name that each has, its index, and itself."""
    groups = [each for each in model.component_objects(kind) if len(each)]
    names = np.repeat([each.local_name for each in groups], list(map(len, groups)))
    indices, members = zip(*(pair for each in groups for pair in each.items()), strict=True)
    return names, list(indices), list(members)


def _compiled(data: Data) -> Matrix:
    model = build_model(data)
    if not data.elastic:
        add_rows(model, "capacity_hull", capacity_hull(model, data))
    (variable, index, columns), (rule, _, constraints) = _members(model, pyo.Var), _members(model, pyo.Constraint)
    place = {id(column): number for number, column in enumerate(columns)}
    starts, ids, coefficients, limits, constants = [0], list[int](), list[float](), [], []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression()
        constants.append(add_terms(body, 1, terms := dict[int, float]()))
        limits.append((lower, upper))
        ids += terms
        coefficients += terms.values()
        starts.append(len(ids))
    add_terms(model.aim.expr, 1, aim := dict[int, float]())
    gain, values = np.zeros(len(columns)), np.array(coefficients, dtype=float)
    gain[[place[each] for each in aim]] = list(aim.values())
    kept, entries = np.flatnonzero(values), np.array([place[each] for each in ids])
    row_lower, row_upper = (each - constants for each in _limits(limits))
    lower, upper = _limits([column.bounds for column in columns])
    return Matrix(
        data=data,
        rows=SparseRows(np.searchsorted(kept, starts), entries[kept], values[kept]),
        row_lower=row_lower,
        row_upper=row_upper,
        rule=rule,
        gain=gain,
        lower=lower,
        upper=upper,
        whole=np.array([column.is_integer() for column in columns]),
        variable=variable,
        index=index,
    )


def compile_matrix(data: Data) -> Matrix:
    with PauseGC():  # Nothing is garbage until the end, and looking for some would double the time.
        return _compiled(data)
