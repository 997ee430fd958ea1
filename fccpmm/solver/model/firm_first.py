"""Among plans of equal profit, a firm order is not declined for a forecast."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache

from fccpmm.core.earnings import Sales
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem


def _served(key: OrderKey, units: int) -> Decision:
    deliveries = (Delivery(key.period, units),) if units else ()
    return Decision.on(key, deliveries, accepted=units > 0 or not key.forecast)


def with_firm_orders_first(problem: Problem, plan: Plan) -> Plan:
    """Declined orders get the units of their product's and period's forecasts, wherever that earns no less."""
    if not problem.book.forecasts:
        return plan
    decisions, givers = dict(plan.by_key), defaultdict[tuple[str, int], list[Order]](list)
    for order in sorted((each for each in problem.book.forecasts if each.is_open), key=problem.price):
        if decisions[order.key].accepted:
            givers[order.product, order.period].append(order)

    @cache
    def revenue(decision: Decision) -> Fraction:
        return Sales(problem, [decision]).planned()

    declined = [each for each in problem.book.firm.orders if not (decisions[each.key].accepted or each.pin)]
    for order in sorted(declined, key=lambda each: (-problem.price(each), -each.demand.likely)):
        if order.key in problem.offers or not (window := problem.windows[order.key]):
            continue
        changed, missing = [_served(order.key, window.least)], window.least
        for giver in givers[order.product, order.period]:
            if units := min(missing, held := decisions[giver.key].supply):
                changed.append(_served(giver.key, held - units))
                missing -= units
        if not missing and sum(revenue(each) - revenue(decisions[each.key]) for each in changed) >= 0:
            decisions |= {each.key: each for each in changed}
    return replace(plan, decisions=tuple(decisions.values()))
