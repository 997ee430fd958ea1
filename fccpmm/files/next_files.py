"""Order files for a case that has closed periods."""

from collections.abc import Sequence
from dataclasses import replace

from fccpmm.calendar.labels import calendars_of
from fccpmm.core.orders import OrderBook
from fccpmm.files.orders import Found, ReadingError, ReadOptions, TableFiles, read_book
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import read_sheets


def book_left_in(workbook: Source) -> OrderBook:
    """Closing may have left no orders, only stocks and owed units."""
    return OrderBook(()) if len(read_sheets(workbook).get("Orders", [])) == 1 else read_book([workbook]).book


def on_calendar(book: OrderBook, options: ReadOptions, found: Found) -> ReadOptions:
    """Dates go into the book's own periods, whatever their spacing in the files suggests."""
    calendars = calendars_of(book.labels)
    if not found.dated or len(calendars) != 1:
        return options
    unit, origin = calendars[0].unit, calendars[0].origin
    return replace(options, bucket=None if unit == "quarter" else unit, start=origin)


def read_next_book(book: OrderBook, sources: Sequence[Source], options: ReadOptions) -> OrderBook:
    files = TableFiles(sources)
    try:
        found = read_book(files, options).found
    except ReadingError as error:  # It may be asking for the very bucket that the book settles.
        found = error.found
    return read_book(files, on_calendar(book, options, found)).book
