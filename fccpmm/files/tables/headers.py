"""The rows that may be a table's header."""

from collections.abc import Callable, Iterator
from itertools import zip_longest

from fccpmm.core.orders import name_key
from fccpmm.files.tables.numbers import is_quantity
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.table import Row, Table, column_letters, text_of

Recogniser = Callable[[str], object]  # what a header means to a kind of table, or None


def header_texts(row: Row) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in row]


def distinct_names(headers: list[str]) -> list[str]:
    """A name for each column by which a user can choose it, though its header is blank or repeated."""
    seen: set[str] = set()
    names = []
    for column, header in enumerate(headers):
        usable = header and name_key(header) not in seen
        names.append(header if usable else f"{header} ({column_letters(column)})".strip())
        seen.add(name_key(header))
    return names


def possible_headers(table: Table, meaning_of: Recogniser) -> Iterator[tuple[tuple[int, ...], list[str]]]:
    """The rows and the texts of each: every top row alone, and then each with the row below."""
    for row in table.top:
        yield (row,), header_texts(table.rows[row])
    for row in table.top:
        lower = table.rows[row + 1] if row + 1 < len(table.rows) else ()
        if any(lower) and not any(is_quantity(cell) or any_when(text_of(cell)) for cell in lower):
            yield (row, row + 1), _stacked(table.rows[row], lower, meaning_of)


def _stacked(upper: Row, lower: Row, meaning_of: Recogniser) -> list[str]:
    """One header from two rows: 'Delivery' over 'date', or 'Demand' over 'Low'."""
    headers = []
    for above, below in zip_longest(header_texts(upper), header_texts(lower), fillvalue=""):
        both = f"{above} {below}".strip()
        headers.append(next((text for text in (both, below) if meaning_of(text)), both))
    return headers
