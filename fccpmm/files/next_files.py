"""Order files for a case that has closed periods."""

from collections.abc import Sequence
from dataclasses import replace

from fccpmm.calendar.labels import calendars_of
from fccpmm.core.orders import OrderBook
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.sheets import read_sheets
from fccpmm.files.source import Source


def book_left_in(workbook: Source) -> OrderBook:
    """Closing may have left no orders, only stocks and owed units."""
    return OrderBook(()) if len(read_sheets(workbook).get("Orders", [])) == 1 else read_book([workbook]).book


def read_next_book(book: OrderBook, sources: Sequence[Source], options: ReadOptions) -> OrderBook:
    """Dates go into the book's own periods, whatever their spacing in the files suggests."""
    reading, calendars = read_book(sources, options), calendars_of(book.labels)
    if not reading.found.dated or len(calendars) != 1:
        return reading.book
    unit, origin = calendars[0].unit, calendars[0].origin
    return read_book(sources, replace(options, bucket=None if unit == "quarter" else unit, start=origin)).book
