"""Forecast consumption: firm orders use up a case's ranges, and what is left of them are its forecast orders."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import ZERO, Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderKey, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.forecast.learning import LEAST_PERIODS
from fccpmm.forecast.ranges import Forecast, forecast_of

MOST_NAMES = 8


@lru_cache(maxsize=4)
def _learned(history: OrderHistory, periods: int) -> Forecast:
    return forecast_of(history, periods)


def forecast_for(problem: Problem) -> Forecast:
    """The ranges of a case that has a history, over its horizon, before firm orders use them up."""
    history = problem.history
    assert history
    if history.known_periods < LEAST_PERIODS:
        known = count(history.known_periods, f"whole {history.unit or 'period'}")
        raise InputError(
            f"There is too little history to learn ranges from: {known} before the plan begins, where it takes "
            f"{LEAST_PERIODS}. Give a longer one, or leave it out and give ranges by a plain spread (--spread)."
        )
    return _learned(history, problem.horizon)


def _prices_paid(problem: Problem) -> dict[str, Fraction]:
    """The mean price of each product's firm orders, in cents, or else the one that its files showed."""
    money, units = dict[str, Fraction](), Counter[str]()
    for order in problem.book.firm.orders:
        money[order.product] = money.get(order.product, ZERO) + problem.price(order) * order.demand.likely
        units[order.product] += order.demand.likely
    return {**problem.book.prices_seen, **{name: round(money[name] / n, 2) for name, n in units.items() if n}}


def _is_made(problem: Problem, product: str) -> bool:
    """A history holds products that are long gone, which the factory's defaults would make for nothing."""
    factory = problem.factory
    return not factory.products or product in factory.products or product in problem.book.firm.products


def forecast_orders(problem: Problem) -> tuple[Order, ...]:
    """For a case whose history ends where it begins, and spells the products as it does."""
    forecast, firm, used = forecast_for(problem), problem.book.firm, Counter[OrderKey]()
    for order in firm.orders:
        if series := forecast.series_of(order.retailer, order.product):
            used[OrderKey(series.retailer, order.period, series.product)] += order.demand.likely
    spelling, paid = {name_key(name): name for name in firm.by_retailer}, _prices_paid(problem)
    pairs = {SeriesKey(order.retailer, order.product) for order in forecast.book.orders}
    unpriced = {pair for pair in pairs if problem.list_price(*pair) is None}
    orders = []
    for retailer, period, demand, _, product, *_ in forecast.book.orders:
        left = Triangle(*(max(0, units - used[OrderKey(retailer, period, product)]) for units in demand))
        own_price = paid.get(product) if (retailer, product) in unpriced else None
        if left.high and _is_made(problem, product) and (own_price is not None or (retailer, product) not in unpriced):
            name = spelling.get(name_key(retailer), retailer)
            orders.append(Order(name, period, left, product=product, own_price=own_price, forecast=True))
    return tuple(orders)


def netted(problem: Problem) -> Problem:
    """With the forecast orders that its history and firm orders now give: the very same case, if it has them."""
    orders = (*problem.book.firm.orders, *(forecast_orders(problem) if problem.history else ()))
    if orders == problem.book.orders:
        return problem
    for size, most, noun in (
        (len(orders), limits.ORDERS, "orders"),
        (len({order.retailer for order in orders}), limits.RETAILERS, "retailers"),
    ):
        if size > most:
            raise InputError(f"With the forecasts there are {size:,} {noun}, and the limit is {most:,}.")
    return problem.with_book(replace(problem.book, orders=orders))


def forecast_notices(problem: Problem) -> Iterator[str]:
    """What was forecast and what was not, in a case that has a history."""
    if not problem.history:
        return
    forecast, units = forecast_for(problem), sum(order.demand.likely for order in problem.book.forecasts)
    yield (
        f"From the history, {count(units, 'likely unit')} are forecast beside the firm orders, over "
        f"{count(problem.horizon, 'period')} from {problem.period_name(1)}."
    )
    yield from (notice for notice in forecast.book.notices if not notice.startswith("Period 1"))
    products = [name for name in forecast.book.products if name not in problem.book.products]
    if gone := [name for name in products if not _is_made(problem, name)]:
        yield f"The factory does not list {listing(gone, MOST_NAMES)}, so they get no forecast orders."
    if unpriced := [name or "the product" for name in products if name not in gone]:
        yield f"There is no price for {listing(unpriced, MOST_NAMES)}, so they get no forecast orders."
