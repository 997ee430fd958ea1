"""The yardstick: the rules written out order by order, every quantity a whole variable, HiGHS at its defaults."""

import time
from typing import Any, NamedTuple, cast

import highspy

from fccpmm.core.earnings import COST_OF_FLOW
from fccpmm.core.factory import STORES
from fccpmm.core.fuzzy import optimistic_value, pessimistic_value
from fccpmm.core.orders import Order
from fccpmm.core.problem import Problem


class PlainResult(NamedTuple):
    profit: float | None
    proven: bool
    seconds: float


class PlainModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.highs = problem, cast("Any", highspy).Highs()
        self.highs.silent()
        self.require, self.profit = self.highs.addConstr, self.highs.expr(0)
        self.shipments: dict[int, list[Any]] = {t: [] for t in problem.periods}
        limits = {f"stock_{store}": limit for store, limit in problem.factory.storage}
        self.flow = {
            name: {t: self._whole(limits.get(name)) for t in problem.periods}
            for name in (*COST_OF_FLOW, "material_ordered")
        }
        taken = {order.key: self._order(order) for order in problem.book.orders}
        for retailer, orders in problem.book.by_retailer.items():
            self.require(self.highs.qsum(taken[order.key] for order in orders) >= problem.quota(retailer))
        for period in problem.periods:
            self._period(period)
        self.highs.setObjective(self.profit, highspy.ObjSense.kMaximize)

    def _whole(self, most: int | None = None) -> Any:
        return self.highs.addIntegral(0, highspy.kHighsInf if most is None else most)

    def _order(self, order: Order) -> Any:
        problem, terms, settings = self.problem, self.problem.terms[order.retailer], self.problem.settings
        least, most = problem.windows[order.key] or (0, 0)
        taken = self._whole(1)
        if order.pin:
            self.require(taken == int(order.pin == "accept"))
        if not most:
            self.require(taken == 0)
        parts = {period: self._whole(most) for period in problem.delivery_periods(order)}
        for period, part in parts.items():
            self.shipments[period].append(part)
            self.profit -= float(terms.backlog_cost) * (period - order.period) * part
        supply = self.highs.qsum(parts.values())
        self.require(supply >= least * taken)
        self.require(supply <= most * taken)
        for weight, value in ((settings.hurwicz, optimistic_value), (1 - settings.hurwicz, pessimistic_value)):
            paid_for = float(value(order.demand, settings.optimism, settings.beta)) * taken
            if weight and settings.revenue == "delivered":
                wanted, paid_for = paid_for, self.highs.addVariable()
                self.require(paid_for <= wanted)
                self.require(paid_for <= supply)
            self.profit += float(weight * terms.price) * paid_for
        return taken

    def _period(self, t: int) -> None:
        factory, now = self.problem.factory, {name: by_period[t] for name, by_period in self.flow.items()}
        before = {s: self.flow[f"stock_{s}"].get(t - 1, getattr(factory.opening_stock, s)) for s in STORES}
        new, remade, runs, buys = now["processed"], now["reprocessed"], self._whole(1), self._whole(1)
        self.require(now["stock_product"] == before["product"] + new + remade - self.highs.qsum(self.shipments[t]))
        self.require(now["stock_material"] == before["material"] + now["material_ordered"] - new)
        self.require(now["stock_returned"] == before["returned"] + now["collected"] - now["disposed"] - remade)

        rate, back = factory.returns.rate, now["collected"] - self.problem.expected_returns(t)
        sold = self.highs.qsum(self.shipments.get(t - factory.returns.lifespan + 1, []))
        self.require(back >= 0)
        self.require(rate.denominator * back <= rate.numerator * sold)
        self.require(rate.denominator * (back + 1) - (factory.returns.rounding == "down") >= rate.numerator * sold)

        most_new = sum(window.most for window in self.problem.windows.values() if window) + factory.storage.product
        most_new = min(most_new, fits) if (fits := factory.new_unit_capacity(t)) is not None else most_new
        for machine in factory.machines:
            load = float(machine.processing) * new + float(machine.reprocessing) * remade
            self.require(load <= float(machine.capacity_in(t)) * runs)
        self.require(new <= most_new * runs)
        self.require(remade <= max(factory.storage.returned, factory.opening_stock.returned) * runs)
        self.require(remade <= before["returned"])
        self.require(now["material_ordered"] <= (most_new + factory.storage.material) * buys)
        for name, cost in COST_OF_FLOW.items():
            self.profit -= float(getattr(factory.costs, cost)) * now[name]
        self.profit -= float(factory.costs.setup) * runs + float(factory.costs.ordering) * buys

    def solve(self, seconds: float) -> PlainResult:
        for option, value in {"threads": 1, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
            self.highs.setOptionValue(option, value)
        started = time.perf_counter()
        self.highs.run()
        elapsed, info, statuses = time.perf_counter() - started, self.highs.getInfo(), highspy.HighsModelStatus
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        proven = self.highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        return PlainResult(info.objective_function_value if found else None, proven, elapsed)
