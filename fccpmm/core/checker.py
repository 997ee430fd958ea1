"""Every rule, recomputed exactly from a problem and a plan.

Nothing here is shared with the solver's rows: supplies are tested against the definition of m_λ, not against the
windows that the model uses. Each rule has the same name here, in the model, in docs/model.md and in the tests.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from math import floor
from typing import NamedTuple

from fccpmm.core.factory import STORES
from fccpmm.core.fuzzy import coverage
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import number

Findings = Iterator[tuple[str, str]]
Rule = Callable[[Problem, Plan], Findings]


class Violation(NamedTuple):
    rule: str
    where: str
    message: str


def _order(key: OrderKey) -> str:
    return f"{key[0]}:{key[1]}"


def completeness(problem: Problem, plan: Plan) -> Findings:
    """The plan has one entry for each order and each period, and no others."""
    entries = Counter(decision.key for decision in plan.decisions)
    for key in {**problem.book.by_key, **entries}:
        wanted = int(key in problem.book.by_key)
        if entries[key] != wanted:
            yield _order(key), f"the plan has {entries[key]} entries for this order, and the order book has {wanted}"
    rows = Counter(activity.period for activity in plan.periods)
    for period in sorted({*problem.periods, *rows}):
        wanted = int(period in problem.periods)
        if rows[period] != wanted:
            yield f"period {period}", f"the plan has {rows[period]} entries for this period, and needs {wanted}"


def whole_units(_: Problem, plan: Plan) -> Findings:
    for decision in plan.decisions:
        for period, quantity in decision.deliveries:
            if quantity < 0 or quantity % 1:
                yield _order(decision.key), f"{number(quantity)} delivered in period {period} is not a whole number ≥ 0"
    for activity in plan.periods:
        for flow, quantity in activity._asdict().items():
            if quantity < 0 or quantity % 1:
                yield f"period {activity.period}", f"{flow} is {number(quantity)}, not a whole number ≥ 0"


def delivery_time(problem: Problem, plan: Plan) -> Findings:
    for order in problem.book.orders:
        last = min(problem.horizon, order.period + problem.max_delay(order))
        for period, quantity in plan.by_key[order.key].deliveries:
            if quantity and not order.period <= period <= last:
                yield _order(order.key), f"delivered in period {period}, outside periods {order.period} to {last}"


def supply(problem: Problem, plan: Plan) -> Findings:
    for order in problem.book.orders:
        decision = plan.by_key[order.key]
        if not decision.accepted:
            fault = "is not the 0 that a rejected order gets" if decision.supply else None
        else:
            fault = _supply_fault(problem, order, decision.supply)
        if fault:
            yield _order(order.key), f"the supply of {number(decision.supply)} {fault}"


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


def _with_previous(problem: Problem, plan: Plan) -> Iterator[tuple[Activity, Activity]]:
    opening = Activity(0, **{f"stock_{store}": units for store, units in problem.factory.opening_stock})
    periods = sorted(plan.periods)
    return zip([opening, *periods], periods, strict=False)


def _balance(problem: Problem, plan: Plan, store: str, change: Callable[[Activity], int]) -> Findings:
    for before, now in _with_previous(problem, plan):
        stated, derived = getattr(now, f"stock_{store}"), getattr(before, f"stock_{store}") + change(now)
        if stated != derived:
            yield (
                f"period {now.period}",
                f"the {store} stock is {number(stated)}, but the flows leave {number(derived)}",
            )


def product_stock(problem: Problem, plan: Plan) -> Findings:
    return _balance(problem, plan, "product", lambda now: now.processed + now.reprocessed - plan.delivered[now.period])


def material_stock(problem: Problem, plan: Plan) -> Findings:
    return _balance(problem, plan, "material", lambda now: now.material_ordered - now.processed)


def returned_stock(problem: Problem, plan: Plan) -> Findings:
    return _balance(problem, plan, "returned", lambda now: now.collected - now.disposed - now.reprocessed)


def returns(problem: Problem, plan: Plan) -> Findings:
    terms = problem.factory.returns
    for now in plan.periods:
        share = terms.rate * plan.delivered[now.period - terms.lifespan + 1]
        due = floor(share) + problem.expected_returns(now.period)
        one_fewer_allowed = terms.rounding == "paper" and share > 0 and share % 1 == 0
        if now.collected != due and not (one_fewer_allowed and now.collected == due - 1):
            yield f"period {now.period}", f"{number(now.collected)} are collected, but {due:,} come back"


def capacity(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        for machine in problem.factory.machines:
            load, limit = machine.load(now.processed, now.reprocessed), machine.capacity_in(now.period)
            if load > limit:
                yield f"period {now.period}", f"{machine.name} is loaded with {number(load)}, above {number(limit)}"


def storage(problem: Problem, plan: Plan) -> Findings:
    for now in plan.periods:
        for store in STORES:
            limit = getattr(problem.factory.storage, store)
            if now.stock(store) > limit:
                yield f"period {now.period}", f"the {store} stock is {now.stock(store):,}, above its limit of {limit:,}"


def reprocessing(problem: Problem, plan: Plan) -> Findings:
    for before, now in _with_previous(problem, plan):
        if now.reprocessed > before.stock_returned:
            yield (
                f"period {now.period}",
                f"{number(now.reprocessed)} are reprocessed, but {number(before.stock_returned)} returns were in stock",
            )


def acceptance(problem: Problem, plan: Plan) -> Findings:
    for retailer, orders in problem.book.by_retailer.items():
        accepted = plan.accepted_per_retailer[retailer]
        if accepted < problem.terms[retailer].min_acceptance * len(orders):
            yield (
                retailer,
                f"{accepted} of {len(orders)} orders are accepted, but {problem.quota(retailer)} are promised",
            )


def pins(problem: Problem, plan: Plan) -> Findings:
    for key, pin in problem.book.pins.items():
        accepted = plan.by_key[key].accepted
        if accepted != (pin == "accept"):
            yield _order(key), f"the order is {'accepted' if accepted else 'rejected'}, but pinned to {pin}"


RULES: tuple[Rule, ...] = (
    whole_units,
    delivery_time,
    supply,
    product_stock,
    material_stock,
    returned_stock,
    returns,
    capacity,
    storage,
    reprocessing,
    acceptance,
    pins,
)


def violations(problem: Problem, plan: Plan) -> list[Violation]:
    def broken(rule: Rule) -> list[Violation]:
        return [Violation(rule.__name__, where, message) for where, message in rule(problem, plan)]

    # The other rules look entries up, so they mean nothing for a plan of another case.
    return broken(completeness) or [violation for rule in RULES for violation in broken(rule)]
