"""What follows from a plan's decisions: each material's stock, each machine's load, and how full the stores are."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.fuzzy import ZERO
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES


class MaterialPeriod(NamedTuple):
    material: str
    period: int
    ordered: int
    arrived: int
    recovered: Fraction
    used: Fraction
    stock: Fraction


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


def material_balances(problem: Problem, plan: Plan) -> list[MaterialPeriod]:
    """Each material's periods in order. Where the plan states a closing stock, the next period starts from that."""
    used: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
    recovered: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
    for now in plan.periods:
        if product := problem.products.get(now.product):
            for name, amount in product.materials.items() if now.processed else ():
                used[name, now.period] += amount * now.processed
            for name, amount in product.recovers.items() if now.dismantled else ():
                recovered[name, now.period] += amount * now.dismantled
    rows = []
    for name, material in problem.materials.items():
        stock = material.opening_stock
        for t in problem.periods:
            arrived = material.expected_in(t) + plan.ordered[name, t - material.lead_time]
            stock += arrived + recovered[name, t] - used[name, t]
            rows.append(
                MaterialPeriod(name, t, plan.ordered[name, t], arrived, recovered[name, t], used[name, t], stock)
            )
            stock = plan.stated_stock.get((name, t), stock)
    return rows


def machine_loads(problem: Problem, plan: Plan) -> list[MachinePeriod]:
    """Each machine's periods in order."""
    loads: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
    for now in plan.periods:
        if (now.processed or now.reprocessed) and (product := problem.products.get(now.product)):
            for name, use in product.uses.items():
                loads[name, now.period] += use.load(now.processed, now.reprocessed)
    return [
        MachinePeriod(machine.name, t, loads[machine.name, t], machine.capacity_in(t))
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
