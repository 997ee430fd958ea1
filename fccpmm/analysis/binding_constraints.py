"""The limits that might stand in the way of an order, each with the problem in which it is eased."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from math import ceil
from typing import NamedTuple

from fccpmm.core.balances import StockLevel, machine_loads, material_balances, stock_levels
from fccpmm.core.bills import explosion
from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.lot_rules import Minimum
from fccpmm.core.master_data import MachineTimes
from fccpmm.core.orders import Order
from fccpmm.core.plan import Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import covering_lot, lot_rules_of
from fccpmm.core.text import listing, number
from fccpmm.results.bottleneck import store_name

MOST_OF_A_KIND = 2
LOOK_BACK = 2  # periods before an order in which a full store can stop the factory from preparing for it


class BindingConstraint(NamedTuple):
    name: str
    easing: str
    factory: Factory


def _runs_for(problem: Problem, order: Order, units: int) -> dict[str, int]:
    """The units of its product and of each component, if none came from stock."""
    return {name: ceil(need) for name, need in explosion(problem.bills, {order.product: units}).items()}


def _machines(problem: Problem, plan: Plan, order: Order, units: int) -> Iterator[BindingConstraint]:
    needs: dict[str, Fraction] = defaultdict(Fraction)
    for product, made in _runs_for(problem, order, units).items():
        set_up = plan.activity[product, order.period].output > 0
        for name, use in problem.products[product].uses.items():
            needs[name] += use.load(made, 0) - (use.setup if set_up else 0)
    spare = {now.machine: now.capacity - now.load for now in machine_loads(problem, plan) if now.period == order.period}
    tight = [each for each in problem.factory.machines if needs[each.name] > max(Fraction(0), spare[each.name])]
    tight.sort(key=lambda machine: spare[machine.name] / needs[machine.name])
    for chosen in [tight[:size] for size in sorted({1, len(tight)}) if tight]:
        factory = problem.factory
        for machine in chosen:
            factory = factory.with_machine(machine.with_more({order.period: needs[machine.name]}, problem.periods))
        names = f"{'machines' if len(chosen) > 1 else 'machine'} {listing(machine.name for machine in chosen)}"
        name = f"The capacity of {names} in {problem.period_name(order.period)}"
        yield BindingConstraint(name, f"room for {units:,} more units there", factory)


def _with_room(factory: Factory, level: StockLevel, units: int) -> Factory:
    larger = {level.store: level.limit + units}
    if level.store == "material" and level.name != COMMON:
        return factory.with_material(level.name, factory.materials[level.name].changed(storage=larger["material"]))
    if level.store == "material" or not level.name:
        return factory.changed(storage=factory.storage.changed(**larger))
    return factory.with_product(level.name, storage=factory.products[level.name].storage.changed(**larger))


def _stores(problem: Problem, plans: list[Plan], order: Order, units: int) -> Iterator[BindingConstraint]:
    near = range(order.period - LOOK_BACK, problem.delivery_periods(order).stop)
    materials, products = problem.materials_in(order.product), _runs_for(problem, order, units)
    full = {
        (level.name, level.store): level
        for plan in plans
        for level in stock_levels(problem, plan)
        if level.period in near and level.stock == level.limit
        if level.name in (materials if level.store == "material" else ("", *products))
    }
    for level in full.values():
        name = f"{store_name(problem, level)} ({number(level.limit)} units)"
        yield BindingConstraint(name, f"room for {units:,} more", _with_room(problem.factory, level, units))


def _materials(problem: Problem, plan: Plan, order: Order, units: int) -> Iterator[BindingConstraint]:
    bill, listed = problem.materials_in(order.product), problem.factory.materials
    enough_for = {
        now.material: now.stock / bill[now.material]
        for now in material_balances(problem, plan)
        if now.period == order.period and now.material in bill and now.material in listed
        if listed[now.material].lead_time or covering_lot(listed[now.material])
    }
    scarce = sorted((name for name in enough_for if enough_for[name] < units), key=enough_for.__getitem__)
    for chosen in [scarce[:size] for size in sorted({1, len(scarce)}) if scarce]:
        factory, rules = problem.factory, lot_rules_of(listed[chosen[0]])
        rules = [rule for rule in rules if isinstance(rule, Minimum) or any(rule.figure(listed[n]) for n in chosen)]
        for name in chosen:
            freed = listed[name].changed(lead_time=0, **{rule.field: 0 for rule in rules})
            factory = factory.with_material(name, freed)
        easing = listing(["no lead time", *(f"no {rule.title}" for rule in rules)])
        yield BindingConstraint(f"The supply of {listing(chosen)}", easing, factory)


def _runs(problem: Problem, plan: Plan, order: Order, units: int) -> Iterator[BindingConstraint]:
    """Those of its own product, and of the first few components that have too little in stock."""
    own, *below = (
        _run(problem, plan.activity[name, order.period], made)
        for name, made in _runs_for(problem, order, units).items()
        if name == order.product or plan.activity[name, order.period].stock_product < made
    )
    yield from own
    yield from islice(chain(*below), MOST_OF_A_KIND)


def _run(problem: Problem, now: Activity, units: int) -> Iterator[BindingConstraint]:
    product = problem.products[now.product]
    if not now.output and (product.costs["setup"] or any(use.setup for use in product.uses.values())):
        times = {name: MachineTimes.of(use._asdict() | {"setup": 0}) for name, use in product.uses.items()}
        free = problem.factory_with({product.name: {"costs": {"setup": 0}, "machines": times}})
        yield BindingConstraint(problem.of("The setup", product.name), "no cost or time for setting up", free)
    for rule in lot_rules_of(product):
        if (figure := rule.figure(product)) and rule.covering(figure, now.output + units) > now.output + units:
            name = f"{problem.of(f'The {rule.title}', product.name)} ({figure:,} units)"
            yield BindingConstraint(name, rule.without, problem.factory_with({product.name: {rule.field: 0}}))


def _promises(problem: Problem, plan: Plan, retailers: list[str]) -> Iterator[BindingConstraint]:
    binding = [name for name in dict.fromkeys(retailers) if 0 < problem.quota(name) == plan.accepted_per_retailer[name]]
    for name in binding[:MOST_OF_A_KIND]:
        orders = len(problem.book.firm.by_retailer[name])
        yield BindingConstraint(
            f"The promise to accept {problem.quota(name)} of the {orders} orders of {name}",
            "one order fewer promised",
            problem.factory.with_terms(name, min_acceptance=problem.share_promising(name, problem.quota(name) - 1)),
        )


def suspects(problem: Problem, order: Order, plan: Plan, reversed_plan: Plan) -> list[BindingConstraint]:
    """Limits that are tight near the order. Only a re-solve can tell which of them matter."""
    if plan.by_key[order.key].accepted:
        return [] if order.forecast else list(_promises(problem, reversed_plan, [order.retailer]))
    units = reversed_plan.by_key[order.key].supply
    rivals = [each for each in reversed_plan.firm.accepted if each.period == order.period and each.key != order.key]
    rivals.sort(key=lambda decision: -decision.supply)
    return [
        *_machines(problem, plan, order, units),
        *_materials(problem, plan, order, units),
        *_runs(problem, plan, order, units),
        *_stores(problem, [plan, reversed_plan], order, units),
        *_promises(problem, reversed_plan, [decision.retailer for decision in rivals]),
    ]
