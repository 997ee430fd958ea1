"""The rows below a header that hold data, as against ruled lines, the header again and another table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fccpmm.core.errors import InputError
from fccpmm.core.text import listing, quoted
from fccpmm.files.tables.headers import Recogniser, header_texts
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import BLANKS, is_quantity
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.table import Row, Table, is_empty, text_of, words_in

Skipped = defaultdict[str, list[int]]  # rows, by the reason
_DIGITS = frozenset("0123456789")


def data_rows(
    table: Table, header_rows: Sequence[int], figure_columns: Sequence[int], meaning_of: Recogniser, skipped: Skipped
) -> Iterator[int]:
    """Totals and footnotes are among them. What is passed over is added to `skipped`."""
    header = table.rows[header_rows[-1]]
    headers = [_header_words(table.rows[row]) for row in header_rows]
    side = max(1, min(figure_columns, default=1))
    corner = str(header[0]).casefold()
    has_periods = any(any_when(text_of(cell)) for cell in header)
    if titles := [row for row in table.top if row < header_rows[0]]:
        skipped["above the header"] = titles
    for index in range(header_rows[-1] + 1, len(table.rows)):
        row = table.rows[index]
        if is_empty(row):
            continue
        # A header has no figures, unless its columns are periods. This test is quick, and most rows end here.
        like_a_grids = has_periods and row[:side] == header[:side]
        if _has_figures(row) and not like_a_grids and row != header:
            yield index
        elif _is_rule(row):
            skipped["a ruled line"].append(index)
        elif str(row[0]).casefold() == corner and _header_words(row) in headers:
            if all(is_quantity(table.cell(index, at)) for at in figure_columns) and not meaning_of(text_of(row[0])):
                yield index
            else:
                skipped["the header again"].append(index)
        elif not table.typed and (
            _heads_other_periods(row, side, figure_columns, meaning_of)
            if like_a_grids
            else _heads_other_columns(table, index, headers[-1], meaning_of)
        ):
            _refuse_another_table(table, index, figure_columns, skipped)
            return
        else:
            yield index


def _has_figures(row: Row) -> bool:
    return not _DIGITS.isdisjoint([str(cell)[:1] for cell in row])


def _header_words(row: Row) -> list[str]:
    words = [words_in(text_of(cell)) for cell in row]
    while words and not words[-1]:
        words.pop()
    return words


def _is_rule(row: Row) -> bool:
    return not "".join(map(str, row)).strip("-=:_` ")


def _heads_other_periods(row: Row, side: int, figure_columns: Sequence[int], meaning_of: Recogniser) -> bool:
    whens = [any_when(text_of(row[at])) for at in figure_columns if at < len(row) and row[at] != ""]
    headed = any(meaning_of(text_of(cell)) for cell in row[:side])
    return bool(whens) and all(when and (when.label or headed) for when in whens)


def _heads_other_columns(table: Table, index: int, header: list[str], meaning_of: Recogniser) -> bool:
    """Distinct words over a row with figures: either known headers, or as many over figures in other places."""
    if index + 1 == len(table.rows) or not _has_figures(table.rows[index + 1]):
        return False
    below = _figure_columns(table.rows[index + 1])
    cells = [text_of(cell) for cell in table.rows[index] if cell not in BLANKS]
    if len(cells) < 2 or len(set(cells)) < len(cells):
        return False
    known = sum(words_in(cell) in header or bool(meaning_of(cell)) for cell in cells)
    if known > 1 and known * 3 >= len(cells) * 2:
        return True
    above = next(filter(any, (table.rows[row] for row in range(index - 1, -1, -1))))
    is_wide = len(cells) > 3 and len(cells) * 3 >= len(header) * 2
    return is_wide and len(below) > 1 and len(earlier := _figure_columns(above)) > 1 and below != earlier


def _figure_columns(row: Row) -> set[int]:
    return {column for column, cell in enumerate(row) if str(cell)[:1] in _DIGITS}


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
            f"{table.place(index)}: {quoted(figure)} is beyond the last column, so the row has more cells than the "
            "header. Put quotation marks around any name or number that has the delimiter in it."
        )
        return False
    return True
