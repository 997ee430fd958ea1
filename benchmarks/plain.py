"""The yardstick: the rules written out order by order, every quantity a whole variable, HiGHS at its defaults."""

import time
from collections import defaultdict
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple, cast

import highspy

from fccpmm.core.earnings import COST_OF_FLOW
from fccpmm.core.fuzzy import optimistic_value, pessimistic_value
from fccpmm.core.nervousness import Baseline, Work
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product


class PlainResult(NamedTuple):
    profit: float | None
    proven: bool
    seconds: float


class PlainModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.highs = problem, cast("Any", highspy).Highs()
        self.highs.silent()
        self.require, self.profit = self.highs.addConstr, self.highs.expr(0)
        self.shipments: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self.flow: dict[tuple[str, int], dict[str, Any]] = {}
        self.parts: dict[OrderKey, dict[int, Any]] = {}
        self.bought: dict[tuple[str, int], Any] = defaultdict(lambda: self._whole(0))
        self.most_new: dict[tuple[str, int], int] = {}
        taken = {order.key: self._order(order) for order in problem.book.orders}
        for retailer, orders in problem.book.by_retailer.items():
            self.require(self.highs.qsum(taken[order.key] for order in orders) >= problem.quota(retailer))
        for key, units in problem.owed.items():
            cost = problem.all_terms[key.retailer].backlog_cost
            parts = {t: self._whole(units, cost * (t - key.period)) for t in problem.owed_periods(key)}
            self.require(self.highs.qsum(parts.values()) == units)
            for period, part in parts.items():
                self.shipments[key.product, period].append(part)
        for name, product in problem.products.items():
            for period in problem.periods:
                self.flow[name, period] = self._flows(product)
        for name in problem.levels:
            for period in problem.periods:
                self._run(problem.products[name], period)
        for period in problem.periods:
            self._shared_limits(period)
        for name in problem.materials:
            self._material(name)
        self._released_plan(taken)
        self.highs.setObjective(self.profit, highspy.ObjSense.kMaximize)

    def _whole(self, most: int | None = None, cost: Fraction = Fraction(0)) -> Any:
        variable = self.highs.addIntegral(0, highspy.kHighsInf if most is None else most)
        self.profit -= float(cost) * variable
        return variable

    def _amount(self, most: Fraction | int | None, cost: Fraction) -> Any:
        variable = self.highs.addVariable(0, highspy.kHighsInf if most is None else float(most))
        self.profit -= float(cost) * variable
        return variable

    def _order(self, order: Order) -> Any:
        problem, terms, settings = self.problem, self.problem.terms[order.retailer], self.problem.settings
        least, most = problem.windows[order.key] or (0, 0)
        taken = self._whole(1)
        if order.pin:
            self.require(taken == int(order.pin == "accept"))
        if not most:
            self.require(taken == 0)
        self.parts[order.key] = parts = {period: self._whole(most) for period in problem.delivery_periods(order)}
        for period, part in parts.items():
            self.shipments[order.product, period].append(part)
            self.profit -= float(terms.backlog_cost) * (period - order.period) * part
        supply = self.highs.qsum(parts.values())
        self.require(supply >= least * taken)
        self.require(supply <= most * taken)
        for weight, value in ((settings.hurwicz, optimistic_value), (1 - settings.hurwicz, pessimistic_value)):
            paid_for = float(value(order.demand, settings.optimism, settings.beta)) * taken
            if weight and (settings.revenue == "delivered" or terms.min_fill < 1):
                wanted, paid_for = paid_for, self.highs.addVariable()
                self.require(paid_for <= wanted)
                self.require(paid_for <= supply)
            self.profit += float(weight * problem.price(order)) * paid_for
        return taken

    def _flows(self, product: Product) -> dict[str, Any]:
        limits = {f"stock_{store}": self.problem.storage_limit(product.name, store) for store in STORES}
        limits |= {} if product.can_be_dismantled else {"dismantled": 0}
        in_parts = {"stock_product": self._amount} if product.name in self.problem.components else {}
        now = {
            flow: in_parts.get(flow, self._whole)(limits.get(flow), product.costs[cost])
            for flow, cost in COST_OF_FLOW.items()
        }
        return now | {"runs": self._whole(1, product.costs["setup"])}

    def _run(self, product: Product, t: int) -> None:
        problem, name, now = self.problem, product.name, self.flow[product.name, t]
        before = {s: self.flow[name, t - 1][f"stock_{s}"] if t > 1 else float(product.opening_stock[s]) for s in STORES}
        new, remade, taken = now["processed"], now["reprocessed"], now["reprocessed"] + now["dismantled"]
        shipped = self.highs.qsum(self.shipments[name, t])
        used = self.highs.qsum(float(n) * self.flow[p, t]["processed"] for p, n in problem.parents[name].items())
        won = self.highs.qsum(float(n) * self.flow[p, t]["dismantled"] for p, n in problem.donors[name].items())
        self.require(now["stock_product"] == before["product"] + new + remade + won - shipped - used)
        self.require(now["stock_returned"] == before["returned"] + now["collected"] - now["disposed"] - taken)
        self.require(taken <= before["returned"])

        rate, back = product.return_rate, now["collected"] - product.expected_returns(t)
        sold = self.highs.qsum(self.shipments[name, t - product.lifespan + 1])
        self.require(back >= 0)
        self.require(rate.denominator * back <= rate.numerator * sold)
        self.require(rate.denominator * (back + 1) - (product.rounding == "down") >= rate.numerator * sold)

        demand = sum(order.demand.high for order in problem.book.orders if order.product == name)
        demand += problem.owed.total()
        held, later = problem.storage_limit(name, "product"), problem.periods[t - 1 :]
        most = demand + (self._leftovers(product) if held is None else held)
        most += ceil(sum(n * self.most_new[p, u] for p, n in problem.parents[name].items() for u in later))
        self.most_new[name, t] = most if (fits := problem.units_that_fit(name, t)) is None else min(most, fits)
        self.require(new <= self.most_new[name, t] * now["runs"])
        returns = problem.storage_limit(name, "returned")
        returns = demand + sum(product.expected) + product.opening_returns if returns is None else returns
        self.require(remade <= max(returns, product.opening_returns) * now["runs"])
        if product.min_batch:
            self.require(new + remade >= product.min_batch * now["runs"])
        if product.batch_multiple:
            self.require(new + remade == product.batch_multiple * self._whole())
        if product.safety_stock:
            self.require(self._amount(None, product.costs["shortfall"]) + now["stock_product"] >= product.safety_stock)

    def _leftovers(self, product: Product) -> int:
        """Generous room for what an unlimited store might hold: batches, reserves, and parts used up."""
        problem, units = self.problem, Fraction(product.min_batch + product.batch_multiple + product.safety_stock)
        units += sum(problem.fixed.values()) / min(
            [Fraction(1), *product.materials.values(), *product.components.values()]
        )
        for name, use in product.materials.items():
            material = problem.materials[name]
            lots = problem.horizon * (material.min_order + (material.order_multiple or 0))
            units += (material.opening_stock + sum(material.expected) + lots) / use
            if use % 1 or any(name in other.recovers for other in problem.products.values()):
                units += (problem.horizon + 4 * sum(order.demand.high for order in problem.book.orders)) / use
        for name, use in product.components.items():
            part = problem.products[name]
            returns = sum(each.opening_returns + sum(each.expected) for each in problem.products.values())
            returns += sum(order.demand.high for order in problem.book.orders) + problem.owed.total()
            units += (part.opening_stock["product"] + returns + self._leftovers(part) + problem.horizon) / use
        return ceil(units)

    def _shared_limits(self, t: int) -> None:
        products, factory = self.problem.products, self.problem.factory
        for store in STORES if len(products) > 1 else ():
            if (limit := getattr(factory.storage, store)) is not None:
                self.require(self.highs.qsum(self.flow[name, t][f"stock_{store}"] for name in products) <= limit)
        for machine in factory.machines:
            load = self.highs.qsum(
                float(time) * self.flow[name, t][flow]
                for name, product in products.items()
                for time, flow in zip(product.uses[machine.name], ("processed", "reprocessed", "runs"), strict=True)
            )
            if overtime := machine.overtime_in(t):
                load -= self._amount(overtime, machine.overtime_cost or Fraction(0))
            share = self.flow[next(iter(products)), t]["runs"] if len(products) == 1 else 1
            self.require(load <= float(machine.capacity_in(t)) * share)

    def _material(self, name: str) -> None:
        material, products = self.problem.materials[name], self.problem.products
        stock: Any = float(material.opening_stock)
        for t in self.problem.periods:
            stock = stock + material.expected_in(t)
            if t > material.lead_time:
                periods = self.problem.periods[t - 1 : None if material.storage is None else t]
                used = sum(
                    p.materials.get(name, 0) * self.most_new[p.name, u] for p in products.values() for u in periods
                )
                bought, buys = self._whole(cost=material.cost), self._whole(1, material.ordering)
                frozen = self.problem.fixed.get(Work("ordered", name, t - material.lead_time), 0)
                most = max(ceil(used + (material.storage or 0)), material.min_order, frozen)
                self.require(bought <= (most + (material.order_multiple or 0)) * buys)
                if material.order_multiple:
                    self.require(bought == material.order_multiple * self._whole())
                if material.min_order:
                    self.require(bought >= material.min_order * buys)
                stock, self.bought[name, t - material.lead_time] = stock + bought, bought
            for product in products.values():
                now = self.flow[product.name, t]
                stock = stock + float(product.recovers.get(name, 0)) * now["dismantled"]
                stock = stock - float(product.materials.get(name, 0)) * now["processed"]
            flows, stock = stock, self._amount(material.storage, material.holding)
            self.require(stock == flows)

    def _released_plan(self, taken: dict[OrderKey, Any]) -> None:
        def quantity(work: Work) -> Any:
            return self.bought[work[1:]] if work.flow == "ordered" else self.flow[work[1:]][work.flow]

        for work, units in self.problem.fixed.items():
            self.require(quantity(work) == units)
        targets, withdrawals, deliveries = self.problem.baseline or Baseline({}, {})
        for work, (units, cost, allowances) in targets.items():
            allowed = self.highs.qsum(more * taken[key] for key, more in allowances)
            self.require(quantity(work) - self._amount(None, cost) - allowed <= units)
        for confirmed, period, cost in deliveries:
            due = self.highs.qsum(units * taken[key] for key, units in confirmed.items())
            shipped = self.highs.qsum(part for key in confirmed for t, part in self.parts[key].items() if t <= period)
            self.require(shipped + self._amount(None, cost) - due >= 0)
        for key, cost in withdrawals.items():
            self.profit -= float(cost) * (1 - taken[key])

    def solve(self, seconds: float) -> PlainResult:
        for option, value in {"threads": 1, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
            self.highs.setOptionValue(option, value)
        started = time.perf_counter()
        self.highs.run()
        elapsed, info, statuses = time.perf_counter() - started, self.highs.getInfo(), highspy.HighsModelStatus
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        proven = self.highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        return PlainResult(info.objective_function_value if found else None, proven, elapsed)
