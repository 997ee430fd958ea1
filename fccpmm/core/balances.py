"""What follows from a plan's decisions: the stocks of parts, each machine's load, and how full the stores are."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.fuzzy import ONE, ZERO, weighted_sum
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES

_Terms = defaultdict[tuple[str, int], list[tuple[Fraction, int]]]  # by name and period: so much each, times units


class MaterialPeriod(NamedTuple):
    material: str
    period: int
    ordered: int
    arrived: int
    recovered: Fraction
    used: Fraction
    stock: Fraction


class ComponentFlows(NamedTuple):
    """By product and period, where there are any: units that go into other products, and units won from returns."""

    used: dict[tuple[str, int], Fraction]
    recovered: dict[tuple[str, int], Fraction]

    def net(self, product: str, period: int) -> Fraction | int:
        return self.recovered.get((product, period), 0) - self.used.get((product, period), 0)


class MachinePeriod(NamedTuple):
    machine: str
    period: int
    load: Fraction
    capacity: Fraction

    @property
    def overtime(self) -> Fraction:
        return max(ZERO, self.load - self.capacity)


class StockLevel(NamedTuple):
    name: str  # of the product or material; empty for the total over all products
    period: int
    store: str  # product, returned or material
    stock: Fraction | int
    limit: Fraction | int


def component_flows(problem: Problem, plan: Plan) -> ComponentFlows:
    """Units of each sub-assembly that parents use and that returns yield, by period."""
    flows = ComponentFlows({}, {})
    for now in plan.periods if problem.components else ():
        if product := problem.products.get(now.product):
            for totals, bill, units in (
                (flows.used, product.components, now.processed),
                (flows.recovered, product.recovers_components, now.dismantled),
            ):
                for name, amount in bill.items() if units else ():
                    totals[name, now.period] = totals.get((name, now.period), 0) + amount * units
    return flows


def with_component_stocks(problem: Problem, plan: Plan, *, only_if_stated: bool = False) -> Plan:
    """With each component's stock exactly as the flows leave it, since a float cannot hold every fraction.

    With `only_if_stated`, a stock that differs even as a float stays as it is, for the checker to find.
    """
    flows, stocks = component_flows(problem, plan), {}
    for name in problem.components:
        stock = problem.products[name].opening_stock["product"]
        for now in filter(None, (plan.activity.get((name, t)) for t in problem.periods)):
            stock += now.output - plan.delivered[name, now.period] + flows.net(name, now.period)
            if only_if_stated and float(stock) != float(now.stock_product):
                stock = now.stock_product
            stocks[name, now.period] = stock = stock if stock % 1 else int(stock)
    if not stocks:
        return plan
    exact = ((now, stocks.get((now.product, now.period), now.stock_product)) for now in plan.periods)
    return replace(plan, periods=tuple(now._replace(stock_product=stock) for now, stock in exact))


def material_balances(problem: Problem, plan: Plan) -> list[MaterialPeriod]:
    """Each material's periods in order. Where the plan states a closing stock, the next period starts from that."""
    uses, yields = _Terms(list), _Terms(list)
    for now in plan.periods:
        if product := problem.products.get(now.product):
            for name, amount in product.materials.items() if now.processed else ():
                uses[name, now.period].append((amount, now.processed))
            for name, amount in product.recovers.items() if now.dismantled else ():
                yields[name, now.period].append((amount, now.dismantled))
    rows = []
    for name, material in problem.materials.items():
        stock = material.opening_stock
        for t in problem.periods:
            arrived = material.expected_in(t) + plan.ordered[name, t - material.lead_time]
            recovered, used = (
                weighted_sum(terms) if (terms := each.get((name, t))) else ZERO for each in (yields, uses)
            )
            stock = weighted_sum(((stock, 1), (ONE, arrived), (recovered, 1), (used, -1)))
            rows.append(MaterialPeriod(name, t, plan.ordered[name, t], arrived, recovered, used, stock))
            stock = plan.stated_stock.get((name, t), stock)
    return rows


def machine_loads(problem: Problem, plan: Plan) -> list[MachinePeriod]:
    """Each machine's periods in order."""
    loads = _Terms(list)
    for now in plan.periods:
        if (now.processed or now.reprocessed) and (product := problem.products.get(now.product)):
            work = now.processed, now.reprocessed, int(now.output > 0)
            for name, use in product.uses.items():
                loads[name, now.period] += zip(use, work, strict=True)
    return [
        MachinePeriod(machine.name, t, weighted_sum(loads[machine.name, t]), machine.capacity_in(t))
        for machine in problem.factory.machines
        for t in problem.periods
    ]


def stock_levels(problem: Problem, plan: Plan) -> list[StockLevel]:
    """Every closing stock that has a limit."""
    levels = [
        StockLevel("", period, store, stock, limit)
        for store in STORES
        if (limit := getattr(problem.factory.storage, store)) is not None
        for period, stock in enumerate(plan.by_period(f"stock_{store}"), 1)
    ]
    levels += [
        StockLevel(now.product, now.period, store, now.stock(store), limit)
        for now in plan.periods
        for store, limit in problem.products[now.product].storage.items()
    ]
    return levels + [
        StockLevel(now.material, now.period, "material", now.stock, limit)
        for now in material_balances(problem, plan)
        if (limit := problem.materials[now.material].storage) is not None
    ]
