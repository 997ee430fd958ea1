"""Order files, in the forms that planners have them.

A file becomes tables (`tables`, `delimited`), a table gets a layout (`layout`, `columns`, `grids`), its rows become
lines (`rows`, `cells`), and all files' lines go on one calendar (`timeline`) and into a book (`book`).
"""

from fccpmm.files.orders.clean import clean_rows, orders_csv
from fccpmm.files.orders.options import ROLES, Found, Reading, ReadingError, ReadOptions
from fccpmm.files.orders.reader import book_from_frame, book_from_rows, read_book

__all__ = [
    "ROLES",
    "Found",
    "ReadOptions",
    "Reading",
    "ReadingError",
    "book_from_frame",
    "book_from_rows",
    "clean_rows",
    "orders_csv",
    "read_book",
]
