"""The rows below a header that hold data, as against ruled lines, the header again and another table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from fccpmm.core.errors import InputError
from fccpmm.core.text import listing, quoted
from fccpmm.files.tables.headers import Recogniser, header_texts
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import BLANKS, is_quantity
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.table import Cell, Row, Table, is_empty, text_of, words_in

Skipped = defaultdict[str, list[int]]  # rows, by the reason


def data_rows(
    table: Table, header_rows: Sequence[int], figure_columns: Sequence[int], meaning_of: Recogniser, skipped: Skipped
) -> Iterator[int]:
    """Totals and footnotes are among them. What is passed over is added to `skipped`."""
    headers = [_header_words(table.rows[row]) for row in header_rows]
    first = table.rows[header_rows[-1]]
    is_figure = cache(is_quantity)
    # Where the headers are numbers, as a grid's periods may be, only the first tells a header from data.
    numbered = all(is_figure(table.cell(header_rows[-1], column)) for column in figure_columns)
    corner = meaning_of(text_of(first[0]))
    if titles := [row for row in table.top if row < header_rows[0]]:
        skipped["above the header"] = titles
    for index in range(header_rows[-1] + 1, len(table.rows)):
        row = table.rows[index]
        if is_empty(row):
            continue
        has_figures = bool(figure_columns) and is_figure(table.cell(index, figure_columns[0]))
        if has_figures and not (numbered and corner and row[0] == first[0]):
            yield index
        elif _header_words(row) in headers:
            skipped["the header again"].append(index)
        elif _is_rule(row):
            skipped["a ruled line"].append(index)
        elif not table.typed and (has_figures or _is_another_header(table, index, headers[-1], meaning_of)):
            _refuse_another_table(table, index, figure_columns, skipped)
            return
        else:
            yield index


def _header_words(row: Row) -> list[str]:
    words = [words_in(text_of(cell)) for cell in row]
    while words and not words[-1]:
        words.pop()
    return words


def _is_rule(row: Row) -> bool:
    return not any(text_of(cell).strip("-=:_ ") for cell in row)


def _is_another_header(table: Table, index: int, header: list[str], meaning_of: Recogniser) -> bool:
    """Distinct words, over a row with figures: either known headers, or so many that they are no note."""
    cells = [cell for cell in table.rows[index] if cell not in BLANKS]
    if len(cells) < 2 or len(set(cells)) < len(cells) or any(map(_is_value, cells)):
        return False
    known = sum(words_in(cell) in header or bool(meaning_of(text_of(cell))) for cell in cells)
    below = table.rows[index + 1] if index + 1 < len(table.rows) else ()
    above = next(filter(any, (table.rows[row] for row in range(index - 1, -1, -1))))
    reshaped = len(cells) > 2 and _value_columns(below) != _value_columns(above) and len(_value_columns(below)) > 1
    return any(map(_is_value, below)) and (
        (known > 1 and known * 2 >= len(cells)) or (reshaped and len(cells) * 3 >= len(header) * 2)
    )


def _is_value(cell: Cell) -> bool:
    return is_quantity(cell) or bool(any_when(text_of(cell)))


def _value_columns(row: Row) -> set[int]:
    return {column for column, cell in enumerate(row) if _is_value(cell)}


def _refuse_another_table(table: Table, start: int, figure_columns: Sequence[int], skipped: Skipped) -> None:
    """It may be more of the same, a summary or another report. It is passed over only if it is too narrow for data."""
    below = [row for row in range(start, len(table.rows)) if not is_empty(table.rows[row])]
    headers = list(filter(None, header_texts(table.rows[start])))
    if len(headers) > 2 or any(table.cell(row, column) != "" for row in below for column in figure_columns):
        raise InputError(
            f"{table.place(start)}: another table begins here, with the columns {listing(map(quoted, headers), 6)}. "
            "Give it a file of its own, or delete it."
        )
    skipped["another table"] = below


def fits_the_header(table: Table, index: int, width: int, log: Log) -> bool:
    """A figure beyond the last column is a fault: a delimiter inside a cell has shifted the row."""
    beyond = table.rows[index][width:] if table.delimiter else ()
    if beyond and (figure := next(filter(is_quantity, beyond), None)):
        log.fault(
            f"{table.place(index)}: {quoted(figure)} is beyond the last column. "
            "Put quotation marks around any name or number that has the delimiter in it."
        )
        return False
    return True
