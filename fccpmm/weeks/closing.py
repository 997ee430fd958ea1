"""Closing a plan's first periods, which leaves a shorter case that starts where they ended."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor
from typing import Any

from fccpmm.calendar.labels import complete_labels
from fccpmm.core import limits
from fccpmm.core.checker import violations
from fccpmm.core.earnings import Sales, costs_of
from fccpmm.core.errors import Faults
from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook, OrderKey, Pin
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.core.text import Money, cents, count, listing
from fccpmm.results.plan_data import lines_data
from fccpmm.weeks.actuals import Placed, Reported, Shipment, Stock, reported_in
from fccpmm.weeks.backorders import Backorders
from fccpmm.weeks.closed_lines import claims_after
from fccpmm.weeks.forecasts import with_forecasts
from fccpmm.weeks.matching import Line, Match, line_changes, lines_in
from fccpmm.weeks.only_product import factory_for_products
from fccpmm.weeks.outcome import Outcome, PeriodRecord, returns_from
from fccpmm.weeks.pins import carried_pins, with_offers_carried
from fccpmm.weeks.real_demand import come_true, history_after, lapse_notices, revenue_from_forecasts
from fccpmm.weeks.renames import find_renames


@dataclass(frozen=True)
class Closing:
    problem: Problem  # the case that is left
    periods: int
    profit: Fraction  # of the closed periods, as planned
    rest: Plan  # of the old plan, in the new numbering. It keeps the rules if all went to plan.
    record: tuple[PeriodRecord, ...]
    notices: tuple[str, ...]

    def sentence(self) -> str:
        owed, money = self.problem.owed.total(), Money(self.problem.factory.currency)
        still_owed = f", and {count(owed, 'unit')} still owed" if owed else ""
        return (
            f"Closed {count(self.periods, 'period')}, with a planned profit of {money(self.profit)}. "
            f"The case now has {count(self.problem.horizon, 'period')}, from {self.problem.period_name(1)}{still_owed}."
        )

    def data(self) -> dict[str, Any]:
        problem = self.problem
        return {
            "closed_periods": self.periods,
            "closed_profit": cents(self.profit),
            "periods": problem.horizon,
            "owed": [
                problem.owed_data(key) | {"quantity": units} | lines_data(problem, key)
                for key, units in problem.owed.items()
            ],
            "record": [each.data() for each in self.record],
        }


def _part(plan: Plan, periods: range) -> Plan:
    """What happens in these periods, numbered from the first of them."""
    shift = periods.start - 1

    def cut(each: Decision) -> Decision:
        parts = tuple(Delivery(t - shift, units) for t, units in each.deliveries if t in periods)
        return each._replace(period=each.period - shift, deliveries=parts)

    earlier = [cut(each) for each in (*plan.owed, *plan.accepted) if each.period < periods.start]
    return Plan(
        tuple(cut(each) for each in plan.decisions if each.period in periods),
        tuple(now._replace(period=now.period - shift) for now in plan.periods if now.period in periods),
        tuple(each._replace(period=each.period - shift) for each in plan.purchases if each.period in periods),
        owed=tuple(each for each in earlier if each.supply),
    )


def _arrivals(expected: Sequence[int], more: Counter[int], last: int) -> list[int]:
    """A list by period without its closed ones. No horizon reaches past the limit of periods."""
    units = Counter(dict(enumerate(expected, 1))) + more
    return [units[t] for t in range(last + 1, min(max(units, default=0), last + limits.PERIODS) + 1)]


def _on_the_way(name: str, arriving: list[int], overdue: int, notices: list[str]) -> list[int]:
    """What has not come is expected in the first open period. What came besides was the next to come."""
    if overdue > 0:
        notices.append(f"{overdue:,} of {name} did not come, and are still on their way for the first open period.")
        return [sum(arriving[:1]) + overdue, *arriving[1:]]
    if early := min(-overdue, sum(arriving)):
        notices.append(f"{early:,} of {name} are taken to have come early, so that many fewer are on their way.")
    left = []
    for units in arriving:
        left.append(units - min(units, early))
        early -= min(units, early)
    return left


def _supplies(problem: Problem, last: int) -> Counter[Stock]:
    """What each store gets in periods 1 to `last` whatever the plan: its opening stock, and what is expected."""
    units: dict[Stock, Any] = {}
    for name, product in problem.products.items():
        units["product", name] = product.opening_stock["product"]
        units["returned", name] = product.opening_stock["returned"] + sum(product.expected[:last])
    for name, material in problem.materials.items():
        units["material", name] = material.opening_stock + sum(material.expected[:last])
    return Counter(units)


def _with_stocks(latest: Problem, outcome: Outcome) -> Factory:
    factory, plan, last, products, materials = latest.factory, outcome.plan, outcome.last, {}, {}
    for name, product in (outcome.problem.products | latest.products).items():
        sold = {t: outcome.delivered[name, t] for t in range(1, last + 1) if name in outcome.problem.products}
        coming = {t + product.lifespan - 1: returns_from(product, t, units, plan) for t, units in sold.items()}
        stocks = {store: outcome.stocks[store, name] for store in STORES}
        products[name] = {
            "opening_stock": stocks if name in latest.components else {s: floor(n) for s, n in stocks.items()},
            "returns": {"expected": _arrivals(product.expected, Counter(coming), last)},
        }
    for name, material in factory.materials.items():
        bought = Counter({t + material.lead_time: plan.ordered[name, t] for t in range(1, last + 1)})
        arriving, overdue = _arrivals(material.expected, bought, last), floor(outcome.overdue.get(name, 0))
        arriving = _on_the_way(name, arriving, overdue, outcome.notices)
        materials[name] = material.changed(opening_stock=outcome.stocks["material", name], expected=arriving)
    # The common material has no list of arrivals. To come in period 1 is as good as to be there.
    common = outcome.stocks.get(("material", COMMON), 0) + max(0, outcome.overdue.get(COMMON, 0))
    emptied = factory.changed(
        opening_stock={"material": common}, returns=factory.returns.changed(expected=[]), materials=materials
    )
    return latest.factory_with(products, emptied)


def opening_after(problem: Problem, happened: Plan) -> Factory:
    """The factory with the stocks and arrivals that period 1 leaves, given all that happened in it."""
    return _with_stocks(problem, Outcome(problem, happened, 1, Reported(), {}))


def _with_promises_kept(factory: Factory, outcome: Outcome, renames: Mapping[str, str]) -> Factory:
    """Each retailer's closed orders, added to its record."""
    problem, plan = outcome.problem, outcome.plan
    for name, orders in problem.book.firm.by_retailer.items():
        if closed := [plan.by_key[order.key].accepted for order in orders if order.period <= outcome.last]:
            terms = problem.terms[name]
            factory = factory.with_terms(
                renames.get(name, name),
                orders_before=terms.orders_before + len(closed),
                accepted_before=terms.accepted_before + sum(closed),
            )
    return factory


def _moved_on(problem: Problem, factory: Factory, last: int) -> Problem:
    """The case without its first periods. Those that are left keep their dates, names and numbers."""
    book, calendar = problem.book, problem.calendar and problem.calendar.after(last)
    # A case that was closed before periods kept their numbers goes on counting from its first open one.
    numbered = problem.numbering or (book.orders and not book.labels and not factory.closed_periods)
    first_label = complete_labels(problem.numbering, last + 1)[last + 1] if numbered else None
    labels = {t - last: label for t, label in problem.labels.items() if t > last}
    orders = tuple(each._replace(period=each.period - last) for each in book.orders if each.period > last)
    factory = factory.with_calendar(calendar).merged(
        periods=problem.horizon - last,
        closed_periods=(factory.closed_periods or 0) + last,
        calendar={"first_label": first_label},
        machines=[machine.after(last) for machine in factory.machines],
        owed=[],
        fixed=[row.changed(period=row.period - last) for row in factory.fixed if row.period > last],
    )
    return Problem(OrderBook(orders, labels if book.labels or numbered else {}), factory, problem.settings)


def _shifted(matches: Sequence[Match], last: int) -> list[Match]:
    """In the numbering after the close, where a closed line is none."""
    moved = (
        [line._replace(period=line.period - last) if line and line.period > last else None for line in each]
        for each in matches
    )
    return [Match(old, new) for old, new in moved if old or new]


def _require_closable(problem: Problem, plan: Plan, last: int, confirm: int, horizon: int) -> None:
    faults = Faults(
        f"The plan breaks the {rule} rule at {where}: {cause}." for rule, where, cause in violations(problem, plan)
    )
    if not (isinstance(last, int) and 1 <= last < horizon and last <= problem.horizon):
        faults.append(f"The periods to close must be at least 1 and fewer than the horizon of {horizon}, not {last}.")
    if not (isinstance(confirm, int) and confirm >= 0):
        faults.append(f"The periods to confirm must be a whole number from 0, not {confirm}.")
    faults.raise_any()


def close_periods(
    problem: Problem,
    plan: Plan,
    last: int = 1,
    actuals: Iterable[Placed] = (),
    confirm: int = 0,
    latest: Problem | None = None,
    *,
    rolling: bool = False,
) -> Closing:
    """Closes periods 1 to `last`, and pins the accepted orders of the `confirm` periods after them.

    `latest` is the case as it has become since the plan was made, with the same first period. What happened follows
    from the plan, and all that lies ahead from `latest`. If `rolling`, a case with a history keeps its horizon.
    """
    latest = (latest or problem).firm
    _require_closable(problem, plan, last, confirm, latest.horizon)
    closed = _part(plan, problem.periods[:last])
    profit = Sales(problem, (plan.by_key[each.key] for each in closed.firm.accepted)).planned()
    profit -= sum(costs_of(problem, closed).values())
    if list(problem.products) == [""] and len(latest.products) == 1:  # It has been given a name since.
        problem, plan = _with_product_named(problem, plan, *latest.products)
    latest = latest.with_factory(factory_for_products(latest.factory, [*problem.products, *latest.products])[0])
    corrections = _supplies(latest, last)
    corrections.subtract({stock: units for stock, units in _supplies(problem, last).items() if stock in corrections})
    new_orders = come_true(problem, plan, latest, last)
    outcome = Outcome(problem, plan, last, reported_in(problem, last, actuals), corrections, new_orders)

    renames = find_renames(lines_in(problem.book.orders), lines_in(latest.book.orders), latest.book.by_retailer)
    matches = line_changes(problem, latest)
    confirmed: dict[OrderKey, Pin] = {
        each.key: "accept" for each in plan.firm.accepted if last < each.period <= last + confirm
    }
    pinned = latest.with_book(latest.book.with_pins(carried_pins(confirmed, matches) | latest.book.pins))
    left = _moved_on(pinned, _with_promises_kept(_with_stocks(latest, outcome), outcome, renames), last)
    backorders = Backorders(claims_after(outcome, latest, renames), left.book, _shifted(matches, last), replaced=())
    book = replace(left.book, orders=tuple(backorders.orders_left()))
    left = backorders.settled_in(left.with_book(book.with_pins(backorders.pins())))
    left = with_offers_carried(latest, left)
    notices = [*outcome.notices, *lapse_notices(outcome), *backorders.notices]
    if history := history_after(outcome, latest):
        left = _forecast_anew(left, history, latest.factory.periods, notices, rolling=rolling)
        profit += revenue_from_forecasts(outcome)
    late = [new for old, new in matches if new and new.period <= last and not (old and old.period <= last)]
    if unplanned := [line for line in late if line.quantity > outcome.unordered[_shipment(line)] or not history]:
        names = listing(dict.fromkeys(latest.order_words(line.key) for line in unplanned), 4)
        notices.append(f"These came after the plan was made, and are closed unplanned: {names}.")
    return Closing(left, last, profit, _part(plan, problem.periods[last:]), outcome.record(), tuple(notices))


def _shipment(line: Line) -> Shipment:
    return Shipment(line.retailer, line.product, line.period)


def _forecast_anew(
    left: Problem, history: OrderHistory, periods: int | None, notices: list[str], *, rolling: bool
) -> Problem:
    """`periods` is the factory's horizon before the close. One that was left open stays so."""
    if periods and not rolling:
        notices.append(
            f"The factory gives its periods, so the forecasts now fill only {left.horizon}. "
            f"Raise that figure, or leave it empty to keep {limits.USUAL_HORIZON} ahead."
        )
        periods = left.horizon
    factory = left.factory.changed(periods=periods).with_horizon(periods or 1)
    return with_forecasts(replace(left, factory=factory, history=history))


def _with_product_named(problem: Problem, plan: Plan, name: str) -> tuple[Problem, Plan]:
    parts: dict[str, Any] = {
        part: tuple(each._replace(product=name) for each in getattr(plan, part))
        for part in ("decisions", "periods", "owed")
    }
    return problem.with_factory(problem.factory.changed(only_product=name or None)), replace(plan, **parts)
