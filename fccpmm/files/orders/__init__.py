"""Order files, in the forms that planners have them: what their columns mean, and their lines as an order book.

`files.tables` opens the table. Its `columns` get their roles, its `rows` are narrowed down to orders, and those become
`lines`. The lines of all files go on one calendar, and are added up into a `book`. `reader` runs these steps.
"""

from fccpmm.files.orders.clean_form import clean_rows, orders_csv
from fccpmm.files.orders.options import REFERENCE_ROLES, ROLES, CasePeriods, Reading, ReadOptions
from fccpmm.files.orders.past.reader import HistoryReading, history_from_frame, read_history
from fccpmm.files.orders.reader import book_from_frame, book_from_rows, read_book
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.log import ReadingError
from fccpmm.files.tables.opening import TableFiles

__all__ = [
    "REFERENCE_ROLES",
    "ROLES",
    "CasePeriods",
    "Found",
    "HistoryReading",
    "ReadOptions",
    "Reading",
    "ReadingError",
    "TableFiles",
    "book_from_frame",
    "book_from_rows",
    "clean_rows",
    "history_from_frame",
    "orders_csv",
    "read_book",
    "read_history",
]
