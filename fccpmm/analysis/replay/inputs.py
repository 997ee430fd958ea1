"""A history and a factory made ready for a replay: from files, or from a case."""

from collections.abc import Container
from dataclasses import replace

from fccpmm.analysis.replay.contenders import ANY_COVERAGE
from fccpmm.analysis.replay.rolling import Replay, last_periods, undated, unit_of
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderBook, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.files.case import NO_TABLES, Tables, problem_of
from fccpmm.files.orders import ReadOptions
from fccpmm.files.orders.reader import NO_OPTIONS
from fccpmm.forecast.ranges import forecast_of
from fccpmm.results.notices import notices_of


def _book(history: OrderHistory, horizon: int) -> OrderBook:
    """The ranges ahead, and one unit of each product that has none, so that the factory is made to cover that too."""
    book = forecast_of(history, horizon).book
    ended = {key.product: key.retailer for key in history.series if key.product not in book.products}
    tokens = (Order(retailer, 1, Triangle(1, 1, 1), product=product) for product, retailer in ended.items())
    return replace(book, orders=(*book.orders, *tokens), notices=())


def _priced(history: OrderHistory, factory: Factory, products: Container[str]) -> OrderHistory:
    """Of these products, the series that have a price. A history holds products that are long gone."""
    problem = Problem(OrderBook(()), factory, ANY_COVERAGE)
    spelling = {name: spelt_as_in(problem.products, name) or next(iter(problem.products)) for name in history.products}

    def is_sold(key: SeriesKey) -> bool:
        return key.product in products and problem.list_price(key.retailer, spelling[key.product]) is not None

    if not (series := {key: units for key, units in history.series.items() if is_sold(key)}):
        missing = listing(history.products) or "the product"
        raise InputError(f"The price is missing for {missing}. Give one in the factory.")
    return replace(history, series=series, overrules={})


def inputs_in(case: Problem, history: OrderHistory) -> tuple[OrderHistory, Factory]:
    """A product that has no price in the factory gets that of its forecast orders."""
    prices = {order.product: {"price": order.own_price} for order in case.book.forecasts if order.own_price is not None}
    factory = undated(case.factory_with(prices))
    return _priced(history, factory, case.products if case.factory.products else history.products), factory


def replay_of(
    history: OrderHistory,
    factory: Factory | None,
    periods: int | None,
    options: ReadOptions = NO_OPTIONS,
    tables: Tables = NO_TABLES,
) -> tuple[Replay, list[str]]:
    """With notices. Without a factory or tables, the paper's factory is used."""
    last_periods(history, periods)  # Too little to replay is told before too little to learn from.
    horizon, notices = undated(factory or Factory()).periods or 1, list(history.notices)
    if tables.paths:
        factory, named = tables.over(factory, book := _book(history, horizon), options)
        names = {old.product: new.product for old, new in zip(book.orders, named.orders, strict=True)}
        history, notices = history.with_products_renamed(names), [*notices, *named.notices]
    if factory:
        factory, everything = undated(factory), history.series.keys()
        history = _priced(history, factory, history.products)
        if unpriced := dict.fromkeys(key.product or key.retailer for key in everything if key not in history.series):
            notices.append(f"Left out, for want of a price: orders of {listing(unpriced)}.")
    book = replace(_book(history, horizon), narrowed=bool(options.product))
    problem = problem_of(book, factory, ANY_COVERAGE.changed(revenue="delivered"))
    replay = Replay(history, problem.factory, periods)
    extent = f"Replaying the last {count(len(replay.periods), unit_of(history))}, with a horizon of {replay.horizon}."
    return replay, [*notices, *notices_of(problem), extent]
