"""A history and a factory made ready for a replay, where no order book joins them."""

from dataclasses import replace

from fccpmm.analysis.replay.rolling import Replay, undated, unit_of
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.settings import Settings
from fccpmm.core.text import count
from fccpmm.files.case import NO_TABLES, Tables, problem_of
from fccpmm.files.orders import ReadOptions
from fccpmm.files.orders.reader import NO_OPTIONS
from fccpmm.forecast.ranges import forecast_of
from fccpmm.results.notices import notices_of


def _book(history: OrderHistory, periods: int) -> OrderBook:
    """The ranges ahead, and one unit of each product that has none, so that the factory is made to cover that too."""
    book = forecast_of(history.before(history.periods + 1), periods).book
    ended = {key.product: key.retailer for key in history.series if key.product not in book.products}
    tokens = (Order(retailer, 1, Triangle(1, 1, 1), product=product) for product, retailer in ended.items())
    return replace(book, orders=(*book.orders, *tokens), notices=(*history.notices, *book.notices))


def replay_of(
    history: OrderHistory,
    factory: Factory | None,
    periods: int | None,
    options: ReadOptions = NO_OPTIONS,
    tables: Tables = NO_TABLES,
) -> tuple[Replay, list[str]]:
    """With notices. Without a factory or tables, the paper's factory is used."""
    book = replace(_book(history, undated(factory or Factory()).periods or 1), narrowed=bool(options.product))
    if tables.paths:
        factory, named = tables.over(factory, book, options)
        names = {old.product: new.product for old, new in zip(book.orders, named.orders, strict=True)}
        history, book = history.with_products_renamed(names), named
    problem = problem_of(book, factory and undated(factory), Settings(revenue="delivered"))
    replay = Replay(history, problem.factory, periods)
    replayed = count(len(replay.periods), unit_of(history))
    return replay, [*notices_of(problem), f"Replaying the last {replayed}, with a horizon of {replay.horizon}."]
