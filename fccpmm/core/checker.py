"""Every rule, recomputed exactly from a problem and a plan.

Nothing here is shared with the solver's rows: supplies are tested against the definition of m_λ, not against the
windows that the model uses. Each rule has the same name here, in the model, in docs/model.md and in the tests.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import ceil, floor
from typing import NamedTuple, TypeVar

from fccpmm.core.balances import component_flows, machine_loads, material_balances, stock_levels
from fccpmm.core.fuzzy import coverage
from fccpmm.core.nervousness import VERBS, Work, work_of
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import FLOWS, Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import joined, number

Findings = Iterator[tuple[str, str]]
Key = TypeVar("Key")
Rule = Callable[[Problem, Plan], Findings]


class Violation(NamedTuple):
    rule: str
    where: str
    message: str


def _order(problem: Problem, key: OrderKey) -> str:
    kind = "forecast" if key.forecast else ""
    return joined(":", f"{key.retailer}:{key.period}", problem.spoken_name(key.product), kind)


def _when(problem: Problem, name: str, period: int) -> str:
    """A product's or a material's period."""
    return joined(", ", problem.spoken_name(name), f"period {period}")


def _miscounts(wanted: Iterable[Key], listed: Iterable[Key]) -> Iterator[tuple[Key, int, int]]:
    needs, entries = Counter(wanted), Counter(listed)
    if needs.items() != entries.items():
        yield from ((key, entries[key], needs[key]) for key in {**needs, **entries} if entries[key] != needs[key])


def completeness(problem: Problem, plan: Plan) -> Findings:
    """The plan has one entry for each order, and for each product and material in each period, and no others."""
    for key, entries, wanted in _miscounts(list(problem.book.by_key), (decision.key for decision in plan.decisions)):
        yield _order(problem, key), f"the plan has {entries} entries for this order, and the order book has {wanted}"
    for key, entries, wanted in _miscounts(list(problem.owed), (each.key for each in plan.owed)):
        yield _order(problem, key), f"the plan has {entries} entries for these owed units, and the factory has {wanted}"
    miscounts = [
        *_miscounts(product(problem.products, problem.periods), ((now.product, now.period) for now in plan.periods)),
        *_miscounts(product(problem.materials, problem.periods), (each[:2] for each in plan.purchases)),
    ]
    # With one product, a period and its purchase are one entry of the file, and so one finding.
    yield from dict.fromkeys(
        (_when(problem, *key), f"the plan has {entries} entries for this period, and needs {wanted}")
        for key, entries, wanted in miscounts
    )


def whole_units(problem: Problem, plan: Plan) -> Findings:
    for decision in (*plan.decisions, *plan.owed):
        for period, quantity in decision.deliveries:
            if quantity < 0 or quantity % 1:
                fault = f"{number(quantity)} delivered in period {period} is not a whole number ≥ 0"
                yield _order(problem, decision.key), fault
    in_parts = {(name, "stock_product") for name in problem.components}
    flows = [(now.product, now.period, flow, getattr(now, flow)) for now in plan.periods for flow in FLOWS]
    flows += [(each.material, each.period, "material_ordered", each.ordered) for each in plan.purchases]
    for name, period, flow, quantity in flows:
        if (quantity < 0 or quantity % 1) and (name, flow) not in in_parts:
            yield _when(problem, name, period), f"{flow} is {number(quantity)}, not a whole number ≥ 0"


def delivery_time(problem: Problem, plan: Plan) -> Findings:
    for key, order in problem.book.by_key.items():
        first, last = order.period, min(problem.horizon, order.period + problem.max_delay(order))
        if key in problem.offers:
            first = last = problem.offers[key]
        for period, quantity in plan.by_key[key].deliveries:
            if quantity and not first <= period <= last:
                yield _order(problem, key), f"delivered in period {period}, outside periods {first} to {last}"


def owed(problem: Problem, plan: Plan) -> Findings:
    for each in plan.owed:
        first, last = 1, min(problem.horizon, max(1, each.period + problem.all_terms[each.retailer].max_delay))
        if each.key in problem.offers:
            first = last = problem.offers[each.key]
        in_time = sum(quantity for period, quantity in each.deliveries if first <= period <= last)
        units = problem.owed[each.key]
        if not in_time == each.supply == units:
            when, then = ("by", "by then") if first == 1 else ("in", "then")
            fault = f"{units:,} are owed {when} period {last}, but {number(in_time)} are delivered {then}"
            yield _order(problem, each.key), f"{fault}, and {number(each.supply)} in all"


def supply(problem: Problem, plan: Plan) -> Findings:
    for key, order in problem.book.by_key.items():
        decision = plan.by_key[key]
        if not decision.accepted:
            fault = "is not the 0 that a rejected order gets" if decision.supply else None
        elif order.forecast:
            fault = (_supply_fault if order.pin == "accept" else _forecast_fault)(problem, order, decision.supply)
        elif problem.takes_parts(order.retailer) and key not in problem.offers:
            fault = _part_fault(problem, order, decision.supply)
        else:
            fault = _supply_fault(problem, order, decision.supply)
        if fault:
            yield _order(problem, key), f"the supply of {number(decision.supply)} {fault}"


def _forecast_fault(problem: Problem, order: Order, units: int) -> str | None:
    """No supply is too small for a forecast order."""
    covered = coverage(units, order.demand, problem.settings.optimism)
    in_part = units <= 0 or covered < problem.terms[order.retailer].alpha_lower
    return None if in_part else _supply_fault(problem, order, units)


def _part_fault(problem: Problem, order: Order, units: int) -> str | None:
    """A part order is a share of the least full supply, so that must be allowed too."""
    demand, terms, optimism = order.demand, problem.terms[order.retailer], problem.settings.optimism
    supplies = range(demand.low, demand.high + 1)
    full = supplies[bisect_left(supplies, terms.alpha_lower, key=lambda each: coverage(each, demand, optimism))]
    if units < terms.min_fill * full:
        return f"is below {ceil(terms.min_fill * full):,}, the least part of {full:,} that the retailer takes"
    fault = _supply_fault(problem, order, max(units, full))
    return fault and (fault if units >= full else f"is part of a supply of {full:,} that {fault}")


def _supply_fault(problem: Problem, order: Order, units: int) -> str | None:
    demand, terms, optimism = order.demand, problem.terms[order.retailer], problem.settings.optimism
    if not demand.low <= units <= demand.high:
        return f"is outside the order's range of {demand.low:,} to {demand.high:,}"
    if demand.firm:
        return None
    covered = coverage(units, demand, optimism)
    if covered < terms.alpha_lower:
        return f"covers the order with m_λ {number(covered)}, below α_lower {number(terms.alpha_lower)}"
    if covered > terms.alpha_upper and (
        problem.settings.strict_alpha or coverage(units - 1, demand, optimism) >= terms.alpha_lower
    ):
        return f"covers the order with m_λ {number(covered)}, above α_upper {number(terms.alpha_upper)}"
    return None


def _stock_before(problem: Problem, plan: Plan, now: Activity, store: str) -> Fraction | int:
    before = plan.activity.get((now.product, now.period - 1))
    return before.stock(store) if before else problem.products[now.product].opening_stock[store]


def _balance(problem: Problem, plan: Plan, store: str, change: Callable[[Activity], Fraction | int]) -> Findings:
    for now in sorted(plan.periods):
        stated, derived = now.stock(store), _stock_before(problem, plan, now, store) + change(now)
        if stated != derived:
            fault = f"the {store} stock is {number(stated)}, but the flows leave {number(derived)}"
            yield _when(problem, now.product, now.period), fault


def product_stock(problem: Problem, plan: Plan) -> Findings:
    flows = component_flows(problem, plan)

    def change(now: Activity) -> Fraction | int:
        return now.output - plan.delivered[now.product, now.period] + flows.net(now.product, now.period)

    yield from _balance(problem, plan, "product", change)
    for name, period in product(problem.components, problem.periods):
        if (stock := plan.activity[name, period].stock_product) < 0:
            yield _when(problem, name, period), f"the product stock is {number(stock)}: more is used than there is"


def returned_stock(problem: Problem, plan: Plan) -> Findings:
    return _balance(
        problem, plan, "returned", lambda now: now.collected - now.disposed - now.reprocessed - now.dismantled
    )


def material_stock(problem: Problem, plan: Plan) -> Findings:
    for now in material_balances(problem, plan):
        where, stock = _when(problem, now.material, now.period), plan.stated_stock.get((now.material, now.period))
        if stock is not None and float(stock) != float(now.stock):  # A file holds no more than a float.
            yield where, f"the material stock is {number(stock)}, but the flows leave {number(now.stock)}"
        elif now.stock < 0:
            yield where, f"the flows leave a material stock of {number(now.stock)}"


def returns(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        item = problem.products[now.product]
        share = item.return_rate * plan.delivered[now.product, now.period - item.lifespan + 1]
        due = floor(share) + item.expected_returns(now.period)
        one_fewer_allowed = item.rounding == "paper" and share > 0 and share % 1 == 0
        if now.collected != due and not (one_fewer_allowed and now.collected == due - 1):
            fault = f"{number(now.collected)} are collected, but {due:,} come back"
            yield _when(problem, now.product, now.period), fault


def dismantling(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        if now.dismantled and not problem.products[now.product].can_be_dismantled:
            fault = f"{number(now.dismantled)} are dismantled, but the product recovers no material"
            yield _when(problem, now.product, now.period), fault


def purchase(problem: Problem, plan: Plan) -> Findings:
    for name, period, ordered in plan.purchases:
        material, where = problem.materials[name], _when(problem, name, period)
        if 0 < ordered < material.min_order:
            yield where, f"{number(ordered)} are bought, below the minimum order of {material.min_order:,}"
        if ordered > 0 and (arrival := period + material.lead_time) > problem.horizon:
            yield where, f"the purchase arrives in period {arrival}, after the last period, {problem.horizon}"


def min_batch(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        if 0 < now.output < (least := problem.products[now.product].min_batch):
            fault = f"{number(now.output)} are made or remade, below the minimum batch of {least:,}"
            yield _when(problem, now.product, now.period), fault


def batch_multiple(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        if (multiple := problem.products[now.product].batch_multiple) and now.output % multiple:
            fault = f"{number(now.output)} are made or remade, which is no multiple of {multiple:,}"
            yield _when(problem, now.product, now.period), fault


def order_multiple(problem: Problem, plan: Plan) -> Findings:
    for name, period, ordered in plan.purchases:
        if (multiple := problem.materials[name].order_multiple) and ordered % multiple:
            yield _when(problem, name, period), f"{number(ordered)} are bought, which is no multiple of {multiple:,}"


def capacity(problem: Problem, plan: Plan) -> Findings:
    machines = {machine.name: machine for machine in problem.factory.machines}
    for now in sorted(machine_loads(problem, plan), key=lambda now: now.period):
        if now.load > (limit := machines[now.machine].time_in(now.period)):
            yield f"period {now.period}", f"{now.machine} is loaded with {number(now.load)}, above {number(limit)}"


def storage(problem: Problem, plan: Plan) -> Findings:
    for name, period, store, stock, limit in stock_levels(problem, plan):
        if stock > limit:
            where = _when(problem, name, period)
            yield where, f"the {store} stock is {number(stock)}, above its limit of {number(limit)}"


def reprocessing(problem: Problem, plan: Plan) -> Findings:
    for now in sorted(plan.periods):
        if (taken := now.reprocessed + now.dismantled) > (held := _stock_before(problem, plan, now, "returned")):
            work = "reprocessed or dismantled" if now.dismantled else "reprocessed"
            fault = f"{number(taken)} are {work}, but {number(held)} returns were in stock"
            yield _when(problem, now.product, now.period), fault


def acceptance(problem: Problem, plan: Plan) -> Findings:
    for retailer, orders in problem.book.firm.by_retailer.items():
        accepted, terms = plan.accepted_per_retailer[retailer], problem.terms[retailer]
        no_more_open = terms.orders_before and accepted >= sum(order.pin != "reject" for order in orders)
        promised = terms.min_acceptance * (terms.orders_before + len(orders))
        if terms.accepted_before + accepted < promised and not no_more_open:
            yield (
                retailer,
                f"{accepted} of {len(orders)} orders are accepted, but {problem.quota(retailer)} are promised",
            )


def pins(problem: Problem, plan: Plan) -> Findings:
    for key, pin in problem.book.pins.items():
        accepted = plan.by_key[key].accepted
        if accepted != (pin == "accept"):
            yield _order(problem, key), f"the order is {'accepted' if accepted else 'rejected'}, but pinned to {pin}"
    yield from _quantities(problem, plan, problem.pinned_work, "fixed")


def frozen(problem: Problem, plan: Plan) -> Findings:
    fence = {work: units for work, units in problem.frozen.items() if work not in problem.pinned_work}
    return _quantities(problem, plan, fence, "frozen")


def _quantities(problem: Problem, plan: Plan, wanted: Mapping[Work, int], held: str) -> Findings:
    done = work_of(plan) if wanted else {}
    for work, units in wanted.items():
        if done[work] != units:
            fault = f"{number(done[work])} are {VERBS[work.flow]}, but the quantity is {held} at {units:,}"
            yield _when(problem, work.name, work.period), fault


RULES: tuple[Rule, ...] = (
    whole_units,
    delivery_time,
    supply,
    owed,
    product_stock,
    material_stock,
    returned_stock,
    returns,
    dismantling,
    purchase,
    order_multiple,
    min_batch,
    batch_multiple,
    capacity,
    storage,
    reprocessing,
    acceptance,
    pins,
    frozen,
)


def violations(problem: Problem, plan: Plan) -> list[Violation]:
    def broken(rule: Rule) -> list[Violation]:
        return [Violation(rule.__name__, where, message) for where, message in rule(problem, plan)]

    # The other rules look entries up, so they mean nothing for a plan of another case.
    return broken(completeness) or [violation for rule in RULES for violation in broken(rule)]
