"""Order files, in the forms that planners have them.

A file becomes tables (`opening`, `delimited`). A table gets a layout from its headers (`layout`, `columns`, `words`,
`grids`) and from its values (`long_table`, `key_columns`, `quantity_column`). Its rows are narrowed down (`rows`,
`blanks`, `filters`, `kinds`) and become lines (`cells`). All files' lines go on one calendar (`timeline`), are checked
for what tells them apart (`sums`), and are added up into a book (`book`). Any step may stop to ask (`questions`).
"""

from fccpmm.files.orders.clean import clean_rows, orders_csv
from fccpmm.files.orders.found import Found
from fccpmm.files.orders.opening import OrderFiles
from fccpmm.files.orders.options import ROLES, Reading, ReadingError, ReadOptions
from fccpmm.files.orders.reader import book_from_frame, book_from_rows, read_book

__all__ = [
    "ROLES",
    "Found",
    "OrderFiles",
    "ReadOptions",
    "Reading",
    "ReadingError",
    "book_from_frame",
    "book_from_rows",
    "clean_rows",
    "orders_csv",
    "read_book",
]
