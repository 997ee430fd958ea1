"""What was really asked for in closed periods, as against what was forecast for them."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from fccpmm.core.fuzzy import ZERO
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderKey, name_key
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.forecast.netting import forecast_for
from fccpmm.weeks.actuals import Shipment
from fccpmm.weeks.outcome import Outcome


def _ordered(problem: Problem, last: int) -> Counter[Shipment]:
    firm = (order for order in problem.book.firm.orders if order.period <= last)
    return Counter({Shipment(each.retailer, each.product, each.period): each.demand.likely for each in firm})


def _forecast_orders(problem: Problem, shipments: Counter[Shipment]) -> dict[Shipment, Order]:
    """The one that each shipment counts under, if there is one."""
    if not problem.history:
        return {}
    forecast = forecast_for(problem)
    orders = {(name_key(each.retailer), each.product, each.period): each for each in problem.book.forecasts}
    series = {each: forecast.series_of(each.retailer, each.product) for each in shipments}
    found = {each: own and orders.get((name_key(own.retailer), *each[1:])) for each, own in series.items()}
    return {each: order for each, order in found.items() if order}


def come_true(problem: Problem, plan: Plan, latest: Problem, last: int) -> Counter[Shipment]:
    """The units of firm orders that came after the plan was made, as far as it held units ready for their forecast."""
    new, served = _ordered(latest, last) - _ordered(problem, last), Counter[Shipment]()
    taken = Counter[OrderKey]()
    for shipment, order in _forecast_orders(problem, new).items():
        served[shipment] = min(new[shipment], plan.by_key[order.key].supply - taken[order.key])
        taken[order.key] += served[shipment]
    return +served


def revenue_from_forecasts(outcome: Outcome) -> Fraction:
    """On the units that left for no order of the plan, at the price of their forecast."""
    problem, sold = outcome.problem, outcome.unordered
    return sum((problem.price(order) * sold[each] for each, order in _forecast_orders(problem, sold).items()), ZERO)


def lapse_notices(outcome: Outcome) -> list[str]:
    left = outcome.lapsed.copy()
    for shipment, units in outcome.unordered.items():
        left[shipment.product] -= units
    if not (unsold := (+left).total()):
        return []
    return [
        f"Nobody is known to have ordered {count(unsold, 'forecast unit')}, so they lapse: nothing is owed, and they "
        "stay in stock unless it was counted. If they were sold, give the units delivered or a newer history."
    ]


def history_after(outcome: Outcome, latest: Problem) -> OrderHistory | None:
    """With each closed period's firm orders, served or not, and what was delivered besides. No forecast goes in."""
    if not (history := latest.history):
        return None
    ordered = _ordered(latest, outcome.last)
    ordered += outcome.unordered - (ordered - _ordered(outcome.problem, outcome.last))
    closed = [
        {SeriesKey(each.retailer, each.product): units for each, units in ordered.items() if each.period == period}
        for period in range(1, outcome.last + 1)
    ]
    # With no firm order and no delivery given, nothing says that there was no demand.
    told = {each.period for each in (*ordered, *outcome.reported.shipments)}
    silent = (history.periods + t for t in range(1, outcome.last + 1) if t not in told)
    return replace(history.extended(*closed), unknown=history.unknown.union(silent))
