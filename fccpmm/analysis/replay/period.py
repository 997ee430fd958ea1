"""One replayed period: the plan's runs and purchases are carried out, and the real demand is met from stock."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from fccpmm.core.earnings import costs_of
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import Order
from fccpmm.core.plan import Activity, Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.weeks.closing import opening_after
from fccpmm.weeks.outcome import returns_from


class Played(NamedTuple):
    happened: Plan  # of this one period
    profit: Fraction  # revenue on the units delivered, less all costs
    factory: Factory  # as the period leaves it
    stock_value: Fraction
    proven: bool  # whether the plan that was carried out was proven best


def _sales(plan: Plan, real: Sequence[Order]) -> Iterator[tuple[Order, int]]:
    """Where stock is short, those who pay most are served first."""
    first = (now for now in plan.periods if now.period == 1)
    left = Counter({now.product: floor(now.stock_product) + plan.delivered[now.product, 1] for now in first})
    for order in sorted(real, key=lambda order: order.own_price or ZERO, reverse=True):
        if units := min(order.demand.likely, left[order.product]):
            left[order.product] -= units
            yield order, units


def _with_units_sold(problem: Problem, plan: Plan, name: str, sold: int) -> Activity:
    product, now = problem.products[name], plan.activity[name, 1]
    now = now._replace(stock_product=now.stock_product + plan.delivered[name, 1] - sold)
    if product.lifespan > 1:
        return now
    collected = returns_from(product, 1, sold, plan) + product.expected_returns(1)
    held = now.stock_returned + collected - now.collected
    return now._replace(collected=collected, disposed=now.disposed + min(0, held), stock_returned=max(0, held))


def _scrapped(now: Activity, store: str, units: int) -> Activity:
    if store == "product":
        return now._replace(stock_product=max(0, now.stock_product - units))
    return now._replace(stock_returned=now.stock_returned - units, disposed=now.disposed + units)


def _within_storage(problem: Problem, activities: Sequence[Activity]) -> tuple[Activity, ...]:
    """What was not sold may not fit. It is scrapped, the cheapest first."""
    kept = sorted(activities, key=lambda now: -problem.unit_costs[now.product])
    for store in STORES:
        room = getattr(problem.factory.storage, store)
        for place, now in enumerate(kept):
            limits = (now.stock(store), problem.products[now.product].storage.get(store), room)
            fitting = min(limit for limit in limits if limit is not None)
            kept[place] = _scrapped(now, store, ceil(now.stock(store) - fitting))
            room = room and room - kept[place].stock(store)
    return tuple(kept)


def _stock_value(problem: Problem) -> Fraction:
    """Opening stocks at cost. Material on its way has been paid for, so it counts too."""
    made = (each.opening_stock["product"] * problem.unit_costs[name] for name, each in problem.products.items())
    bought = ((each.opening_stock + sum(each.expected)) * each.cost for each in problem.materials.values())
    return sum((*made, *bought), ZERO)


def play(problem: Problem, plan: Plan, real: Sequence[Order], *, proven: bool) -> Played:
    """Period 1 of the plan, against the real orders, each of which has its own price. Unmet demand is lost."""
    sales = list(_sales(plan, real))
    decisions = tuple(Decision(order.retailer, 1, True, (Delivery(1, units),), order.product) for order, units in sales)
    sold = Plan(decisions, (), ()).delivered
    activities = [_with_units_sold(problem, plan, name, sold[name, 1]) for name in problem.products]
    purchases = tuple(each for each in plan.purchases if each.period == 1)
    happened = Plan(decisions, _within_storage(problem, activities), purchases)
    revenue = sum(((order.own_price or ZERO) * units for order, units in sales), ZERO)
    factory = opening_after(problem, happened)
    profit = revenue - sum(costs_of(problem, happened).values())
    return Played(happened, profit, factory, _stock_value(problem.with_factory(factory)), proven)
