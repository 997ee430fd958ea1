"""The Python interface's functions on order history."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from fccpmm.calendar.periods import Calendar
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook
from fccpmm.files.case import FilePath, sources_at
from fccpmm.files.orders import ReadOptions, history_from_frame, read_history
from fccpmm.forecast.ranges import USUAL_HORIZON, forecast_of

if TYPE_CHECKING:
    import pandas as pd

    GivenHistory = FilePath | Sequence[FilePath] | pd.DataFrame


def history_from(source: "GivenHistory", options: ReadOptions, calendar: Calendar | None = None) -> OrderHistory:
    paths = [source] if isinstance(source, str | PathLike) else source
    if isinstance(paths, Sequence):
        return read_history(sources_at(paths), options, calendar).history
    return history_from_frame(paths, options, calendar)


def learn_ranges(history: "GivenHistory", periods: int = USUAL_HORIZON, **options: Any) -> OrderBook:
    """Learn ranges from a file, several files or a DataFrame of past orders. The options are those of `read_orders`."""
    reading = ReadOptions(**options)
    past = history_from(history, reading)
    book = forecast_of(past, periods, reading.spread).book
    return replace(book, notices=(*past.notices, *book.notices))
