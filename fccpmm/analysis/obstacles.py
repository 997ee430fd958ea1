"""The limits that might stand in the way of an order, each with the problem in which it is eased."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.factory import Factory, Machine
from fccpmm.core.orders import Order
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing
from fccpmm.results.story import STORE_TITLES

MOST_PROMISES = 2
LOOK_BACK = 2  # periods before an order in which a full store can stop the factory from preparing for it


class Obstacle(NamedTuple):
    name: str
    easing: str
    factory: Factory


def _machines(problem: Problem, plan: Plan, order: Order, units: int) -> Iterator[Obstacle]:
    now = sorted(plan.periods)[order.period - 1]

    def room(machine: Machine) -> Fraction:
        return (machine.capacity_in(now.period) - machine.load(now.processed, now.reprocessed)) / machine.processing

    def eased(machine: Machine) -> Machine:
        extra = {now.period: machine.processing * units}
        return machine.changed(capacity=[machine.capacity_in(t) + extra.get(t, 0) for t in problem.periods])

    tight = sorted((each for each in problem.factory.machines if each.processing and room(each) < units), key=room)
    for chosen in [tight[:size] for size in sorted({1, len(tight)}) if tight]:
        names = f"machine{'s' * (len(chosen) > 1)} {listing(machine.name for machine in chosen)}"
        machines = [eased(each) if each in chosen else each for each in problem.factory.machines]
        yield Obstacle(
            f"The capacity of {names} in {problem.period_name(now.period)}",
            f"room for {units:,} more units there",
            problem.factory.changed(machines=machines),
        )


def _stores(problem: Problem, plans: list[Plan], order: Order, units: int) -> Iterator[Obstacle]:
    near = range(order.period - LOOK_BACK, problem.delivery_periods(order).stop)
    storage = problem.factory.storage
    for store, limit in storage:
        if any(now.stock(store) == limit for plan in plans for now in plan.periods if now.period in near):
            larger = problem.factory.changed(storage=storage.changed(**{store: limit + units}))
            yield Obstacle(f"{STORE_TITLES[store]} ({limit:,} units)", f"room for {units:,} more", larger)


def _promises(problem: Problem, plan: Plan, retailers: list[str]) -> Iterator[Obstacle]:
    binding = [name for name in retailers if 0 < problem.quota(name) == plan.accepted_per_retailer[name]]
    for name in binding[:MOST_PROMISES]:
        orders = len(problem.book.by_retailer[name])
        yield Obstacle(
            f"The promise to accept {problem.quota(name)} of the {orders} orders of {name}",
            "one order fewer promised",
            problem.factory.with_terms(name, min_acceptance=Fraction(problem.quota(name) - 1, orders)),
        )


def suspects(problem: Problem, order: Order, plan: Plan, reversed_plan: Plan) -> list[Obstacle]:
    """Limits that are tight near the order. Only a re-solve can tell which of them matter."""
    if plan.by_key[order.key].accepted:
        return list(_promises(problem, reversed_plan, [order.retailer]))
    units = reversed_plan.by_key[order.key].supply
    rivals = [each for each in reversed_plan.accepted if each.period == order.period and each.key != order.key]
    rivals.sort(key=lambda decision: -decision.supply)
    return [
        *_machines(problem, plan, order, units),
        *_stores(problem, [plan, reversed_plan], order, units),
        *_promises(problem, reversed_plan, [decision.retailer for decision in rivals]),
    ]
