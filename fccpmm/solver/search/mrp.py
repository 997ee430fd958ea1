"""Material requirements planning with finite capacity: the runs and purchases for given deliveries, with no LP.

Parents come first. Each product's needs are netted against its stock and sized into lots at the machines' prices, with
the other products' loads in place, and its runs are then needs of its parts. Periods count from 0 here, and products
are rows, in the order of their levels.
"""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from fccpmm.core.plan import Activity, Plan, Purchase
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, covering_lot
from fccpmm.solver.model.matrix import Vector
from fccpmm.solver.search.items import Commitments, Item
from fccpmm.solver.search.lots import NOTHING, LotSizing
from fccpmm.solver.search.shop import UNLIMITED, Shop

NEW, REMADE, COLLECTED, DISPOSED, DISMANTLED, STOCK, HELD = range(7)  # as in an Activity


Kind = Literal["machine", "material", "product", "store", "deliveries"]


class Lack(NamedTuple):
    """What is missing in a period: a machine's time, units of a material or a product, or room in a store. Or
    deliveries up to then, for a fixed run to have its room or its returns."""

    kind: Kind
    row: int  # of the machine, material or product; -1 for the shared store
    period: int
    amount: float


class Mrp:
    def __init__(self, problem: Problem, start: Plan | None) -> None:
        """What the plan to `start` from dismantles is kept, since its runs may count on the parts."""
        self.problem, self.shop = problem, Shop(problem)
        self.rows = {name: row for row, name in enumerate(problem.levels)}
        self.items = [Item(problem, problem.products[name], self.rows, start) for name in self.rows]
        for item in reversed(self.items):
            for part, use in item.components:
                item.below += use * (self.items[part].per_new + self.items[part].below)
        shape = len(self.items), problem.horizon
        self.flows = np.zeros((7, *shape))
        self.source = np.tile(np.arange(problem.horizon), (shape[0], 1))  # the run that serves each period, or -1
        self.extra_cost = np.zeros(shape)  # of one unit more in each period, for the machines' time and for stock
        self._at_hand = np.zeros(shape)  # the same for the components of one new unit
        limits = {store: getattr(problem.factory.storage, store) for store in STORES}
        self._room = {store: np.full(shape[1], UNLIMITED if n is None else float(n)) for store, n in limits.items()}
        self.uses, self._yields = np.zeros((2, len(problem.materials), shape[0]))  # by material and product
        numbers = {name: number for number, name in enumerate(problem.materials)}
        for row, item in enumerate(self.items):
            for table, bill in ((self.uses, item.product.materials), (self._yields, item.product.recovers)):
                table[[numbers[name] for name in bill], row] = list(bill.values())
        self._bought = {name: Commitments.of(problem, "ordered", name) for name in problem.materials}
        self._unused = np.zeros(shape)  # the components' stocks, less what their parents have taken in this pass
        self._inputs = np.zeros((shape[0], 2, shape[1]))  # the needs and deliveries that each product was planned for
        self._purchases: dict[str, list[int]] = {}
        self.lacks: list[Lack] = []

    def explode(self, delivered: Vector, *, net_change: bool = False) -> None:
        """Plan each product again, and note what lacks. Purchases wait until nothing does.

        With `net_change`, a product stays as it is unless its needs have changed or it runs where time lacks.
        """
        net_change &= all(lack.kind == "machine" for lack in self.lacks)
        needs, self.lacks = delivered.copy(), []
        self._unused = self.flows[STOCK].copy()
        for row, item in enumerate(self.items):
            before, inputs = self.flows[NEW, row].copy(), (needs[row], delivered[row])
            if not (net_change and np.array_equal(inputs, self._inputs[row])) or self._overloads(row, item):
                self._make(row, item, *inputs)
                self._inputs[row] = inputs
            for part, use in item.components:
                self._unused[part] -= use * np.cumsum(self.flows[NEW, row] - before)
                needs[part] += use * self.flows[NEW, row]
            for part, units in item.recovers_components:
                needs[part] -= units * self.flows[DISMANTLED, row]
        self._note("store", -1, -self._room["product"])
        for machine, excess in enumerate(self.shop.load - self.shop.time):
            self._note("machine", machine, excess)
        used = self.uses @ self.flows[NEW] - self._yields @ self.flows[DISMANTLED]
        sizings = [self._sizing_of_purchases(row, name, used[row]) for row, name in enumerate(self.problem.materials)]
        for row, name in enumerate(self.problem.materials) if not self.lacks else ():
            self._buy(row, name, sizings[row])

    def _overloads(self, row: int, item: Item) -> bool:
        machines, runs = (
            item.per_new + item.per_remade + item.setup + item.below > 0,
            self.flows[[NEW, REMADE], row].any(axis=0),
        )
        return bool((self.shop.load > self.shop.time + 1e-7)[machines][:, runs].any())

    def _note(self, kind: Kind, row: int, amounts: Vector) -> None:
        self.lacks += [Lack(kind, row, t, amounts[t]) for t in np.flatnonzero(amounts > 1e-7).tolist()]

    def reprice(self) -> None:
        """Move the machines' prices on, and pass them up through the bills."""
        self.shop.prices = self.shop.marginal_prices()
        periods = np.arange(self.problem.horizon)
        for row, item in reversed(list(enumerate(self.items))):
            self._at_hand[row] = sum(use * self.extra_cost[part] for part, use in item.components)
            run = np.where(self.source[row] < 0, periods, self.source[row])
            made = self._at_hand[row] + item.per_new @ self.shop.prices
            self.extra_cost[row] = made[run] + item.costs["holding_product"] * (periods - run)

    def _make(self, row: int, item: Item, needs: Vector, delivered: Vector) -> None:
        shop, flows, product = self.shop, self.flows[:, row], item.product
        output, remade = flows[NEW] + flows[REMADE], flows[REMADE].copy()
        shop.load -= np.outer(item.per_new, output) + np.outer(item.setup, output > 0)
        self._room["product"] += np.maximum(0, flows[STOCK])
        self._room["returned"] += flows[HELD]
        short = np.cumsum(needs - item.fixed_output) - float(product.opening_stock["product"])
        sizing = self._sizing_of_runs(row, item, short)  # It expects to remake as much as in the last pass.
        fitting = shop.fitting(item.per_new, item.setup, shop.worthwhile_time()).astype(np.int64).tolist()
        lots = np.array(sizing.loaded_backwards(sizing.lots(), fitting), dtype=float)
        output = lots + item.fixed_output
        shop.load += np.outer(item.per_new, output) + np.outer(item.setup, output > 0)
        shop.load -= np.outer(item.per_remade - item.per_new, remade)
        flows[[REMADE, COLLECTED, DISPOSED, DISMANTLED, HELD]] = self._returns(row, item, output, delivered)
        if (unmet := np.nan_to_num(item.remade.fixed) - flows[REMADE]).max() > 0 and product.return_rate:
            self._note("deliveries", row, unmet[product.lifespan :] / float(product.return_rate))
            flows[REMADE] = np.fmax(flows[REMADE], item.remade.fixed)
        shop.load += np.outer(item.per_remade - item.per_new, flows[REMADE])
        flows[NEW], flows[STOCK] = output - flows[REMADE], np.cumsum(lots) - short
        self._room["product"] -= np.maximum(0, flows[STOCK])
        self._room["returned"] -= flows[HELD]
        self.source[row] = np.maximum.accumulate(np.where(lots > 0, np.arange(len(lots)), -1))
        self._note("product", row, -flows[STOCK])
        excess = flows[STOCK] - item.room["product"]
        self._note("store", row, np.where(self.source[row] < 0, 0, excess))
        self._note("deliveries", row, np.where(self.source[row] < 0, excess, 0))

    def _sizing_of_runs(self, row: int, item: Item, short: Vector) -> LotSizing:
        product, costs, time = item.product, item.costs, self.shop.cost_of_runs(item.per_new, item.setup)
        each = self._at_hand[row] + item.unit_cost
        per_unit: list[float] = each.tolist()
        setup = costs["setup"]
        released: list[float] = (item.new.released + item.remade.released).tolist()
        change_cost: list[float] = item.new.change_cost.tolist()

        @cache
        def cost(t: int, units: int) -> float:
            more = units - released[t]
            return setup + per_unit[t] * units + time(t, units) + (change_cost[t] * more if more > 0 else 0)

        room = np.minimum(self._room["product"], item.room["product"])
        room[: item.lean_until] = 0
        made = self.flows[NEW, row] + self.flows[REMADE, row] - item.fixed_output
        in_stock = [np.maximum(0, self._unused[part]) / use for part, use in item.components]
        return LotSizing(
            short.tolist(),
            cost,
            worth=(each + item.per_new @ self.shop.prices + item.new.change_cost / 2).tolist(),
            holding=costs["holding_product"],
            room=room.tolist(),
            barred=item.barred.tolist(),
            least=product.min_batch,
            multiple=product.batch_multiple or 1,
            usual=[covering_lot(product, int(units)) if units else 0 for units in released],
            safety_stock=product.safety_stock,
            shortfall=costs["shortfall"],
            ready=(np.cumsum(made) + np.min(in_stock, axis=0)).tolist() if in_stock else None,
            inertia=float(item.below**2 @ self.shop.slope[:, 0]),
        )

    def _most_remade(self, row: int, item: Item, output: Vector) -> Vector:
        """By period: as much as pays at the machines' prices, and as keeps to what was released or fixed."""
        slower = item.per_remade - item.per_new
        gain = item.unit_cost + self._at_hand[row] - item.costs["reprocessing"] - item.scrap_gain
        gain[: item.lean_until] = np.inf
        most = np.where(gain > slower @ self.shop.prices, output, 0)
        if (slower > 0).any():
            within = self.shop.fitting(slower, 0 * slower, self.shop.time)
            most = np.where(gain > slower @ self.shop.marginal_prices(), most, np.minimum(most, within))
        as_released = np.minimum(output, np.maximum(item.remade.released, output - item.new.released))
        most = np.where(item.remade.change_cost > 0, as_released, most)
        most = np.where(np.isnan(item.new.fixed), most, output - item.new.fixed)
        return np.where(np.isnan(item.remade.fixed), most, item.remade.fixed)

    def _returns(self, row: int, item: Item, output: Vector, delivered: Vector) -> Vector:
        """The units remade, collected, disposed of, dismantled and held. Only what will be used is held."""
        horizon, product = self.problem.horizon, item.product
        if not (product.return_rate or product.expected or product.opening_returns):
            return np.zeros((5, horizon))
        sold = [0] * (product.lifespan - 1) + delivered.astype(np.int64).tolist()
        share, whole = product.return_rate.as_integer_ratio()
        collected = [product.expected_returns(t + 1) + sold[t] * share // whole for t in range(horizon)]
        room = np.minimum(self._room["returned"], item.room["returned"]).tolist()
        remade, held, stock = self._most_remade(row, item, output).tolist(), [0.0] * horizon, product.opening_returns
        dismantled = item.dismantled.copy()
        for t in range(horizon):
            remade[t] = min(stock, remade[t])
            dismantled[t] = min(stock - remade[t], dismantled[t])
            stock = min(stock - remade[t] - dismantled[t] + collected[t], room[t])
        for t in reversed(range(horizon - 1)):
            held[t] = remade[t + 1] + dismantled[t + 1] + max(0, held[t + 1] - collected[t + 1])
        spare = np.array([product.opening_returns, *held[:-1]]) + collected - remade - dismantled - held
        waiting = np.zeros(horizon)  # for a period, to be dismantled instead of disposed of
        if item.dismantles:
            waiting[:-1] = np.minimum(spare, np.subtract(room, held))[:-1]
        return np.array([remade, collected, spare - waiting, np.roll(waiting, 1) + dismantled, waiting + held])

    def _sizing_of_purchases(self, row: int, name: str, used: Vector) -> LotSizing:
        """By the period of arrival."""
        material, horizon = self.problem.materials[name], self.problem.horizon
        fixed, released, change_cost = (
            np.concatenate([np.full(min(horizon, material.lead_time), before), each])[:horizon]
            for each, before in zip(self._bought[name], (0, 0, 0), strict=True)
        )
        coming = [material.expected_in(t) for t in self.problem.periods] + np.nan_to_num(fixed)
        short, barred = np.cumsum(used - coming) - float(material.opening_stock), ~np.isnan(fixed)
        self._note("material", row, np.where(np.cumsum(~barred), 0, short))
        price, ordering, usual = float(material.cost), float(material.ordering), released.astype(np.int64).tolist()
        return LotSizing(
            short.tolist(),
            lambda t, units: ordering + price * units + change_cost[t] * max(0, units - usual[t]),
            worth=(price + change_cost / 2).tolist(),
            holding=float(material.holding),
            room=[UNLIMITED if material.storage is None else float(material.storage)] * horizon,
            barred=barred.tolist(),
            least=material.min_order,
            multiple=material.order_multiple or 1,
            usual=[units and covering_lot(material, units) for units in usual],
        )

    def _buy(self, row: int, name: str, sizing: LotSizing) -> None:
        lots, lead_time = sizing.lots(), self.problem.materials[name].lead_time
        for t in np.flatnonzero(np.cumsum(lots) - sizing.short > sizing.room[0] + NOTHING)[:1].tolist():
            donors = [item for item, units in zip(self.items, self._yields[row], strict=True) if units]
            if lots[t] or any(item.yields_parts for item in donors):  # The least lot does not fit.
                self.lacks.append(Lack("material", row, t, max(0, sizing.short[t] - sum(lots[:t]))))
        ordered = (lots[lead_time:] + [0] * len(lots))[: len(lots)] + np.nan_to_num(self._bought[name].fixed)
        self._purchases[name] = ordered.astype(np.int64).tolist()

    def takes(self, lack: Lack, *, reach: int = 0) -> Vector:
        """How much of what lacks one delivered unit takes, by product and period, through all levels.

        With a `reach` of 1, and for a machine 2, it counts deliveries that have ever less to do with it.
        """
        source, periods = self.source, np.arange(self.problem.horizon)
        takes, so_far = np.zeros(source.shape), (source >= 0) & (source <= lack.period)
        match lack.kind:
            case "machine":
                times = np.array([item.per_new[lack.row] or item.setup[lack.row] for item in self.items])
                takes += times[:, None] * (source == lack.period, so_far, source >= 0)[reach]
            case "material":
                takes += self.uses[lack.row, :, None] * so_far
            case "product":
                takes[lack.row] = periods <= lack.period
            case "store":
                rows = slice(None) if lack.row < 0 else lack.row
                takes[rows] = (so_far & ((periods > lack.period) | (reach > 0)))[rows]
        for row in reversed(range(len(self.items))) if self.problem.components else ():
            for part, use in self.items[row].components:
                takes[row] += use * takes[part, source[row]] * (source[row] >= 0)
        if lack.kind in ("material", "product") and not reach:
            takes[:, lack.period + 1 :] = 0  # A later run could serve those.
        return takes

    def unavoidable_lacks(self) -> list[Lack]:
        """Those that orders must give way to. Where lots made ahead or dismantling may be the cause, those go first."""
        leaner = [self._stop_working_ahead(lack) | self._stop_dismantling(lack) for lack in self.lacks]
        return [lack for lack in self.lacks if lack.kind == "machine" or not any(leaner)]

    def _stop_working_ahead(self, lack: Lack) -> bool:
        rows = np.flatnonzero(self.takes(lack).any(axis=1)) if lack.kind in ("material", "product") else ()
        ahead = [item for row in rows if (item := self.items[row]).lean_until <= lack.period]
        for item in ahead:
            item.lean_until = lack.period + 1
        return bool(ahead)

    def _stop_dismantling(self, lack: Lack) -> bool:
        """What it yields may overfill a store."""
        donors = []
        if lack.kind == "material" and lack.period >= self._first_arrival(lack.row):
            donors = [item for item, units in zip(self.items, self._yields[lack.row], strict=True) if units]
        elif lack.kind in ("store", "deliveries"):
            donors = [
                item for item in self.items if any(lack.row in (-1, part) for part, _ in item.recovers_components)
            ]
        found = any(item.yields_parts for item in donors)
        for item in donors:
            item.dismantles, item.dismantled = False, [0] * self.problem.horizon
        return found

    def stock_to_spare(self, row: int) -> Vector:
        """By period. There is no end to it from the first period in which the product can run freely."""
        return np.asarray(np.where(np.cumsum(~self.items[row].barred), UNLIMITED, self.flows[STOCK, row]))

    def running_cost(self) -> float:
        """Of the setups, the products' stocks and overtime."""
        setup, holding = np.array([(item.costs["setup"], item.costs["holding_product"]) for item in self.items]).T
        runs = self.flows[NEW] + self.flows[REMADE] > 0
        return float((setup @ runs + holding @ self.flows[STOCK]).sum()) + self.shop.paid_for_overtime()

    def _first_arrival(self, row: int) -> int:
        name = list(self.problem.materials)[row]
        return self.problem.materials[name].lead_time + int(np.append(np.isnan(self._bought[name].fixed), 1).argmax())

    def periods(self) -> tuple[Activity, ...]:
        """A component's stock is only rounded here."""
        return tuple(
            Activity(t, *flows)._replace(product=name)
            for name in self.problem.products
            for t, flows in enumerate(np.rint(self.flows[:, self.rows[name]]).astype(np.int64).T.tolist(), 1)
        )

    def purchases(self) -> tuple[Purchase, ...]:
        return tuple(Purchase(name, t, n) for name, lots in self._purchases.items() for t, n in enumerate(lots, 1))
