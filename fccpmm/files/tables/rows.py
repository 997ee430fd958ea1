"""The rows below a header that hold data, as against ruled lines and the header again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fccpmm.core.text import quoted
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import is_quantity
from fccpmm.files.tables.table import Row, Table, is_empty, text_of

Skipped = defaultdict[str, list[int]]  # rows, by the reason


def data_rows(
    table: Table, header_rows: Sequence[int], figure_columns: Sequence[int], skipped: Skipped
) -> Iterator[int]:
    """Totals and footnotes are among them. What is passed over is added to `skipped`."""
    header = table.rows[header_rows[-1]]
    if titles := [row for row in table.top if row < header_rows[0]]:
        skipped["above the header"] = titles
    for index in range(header_rows[-1] + 1, len(table.rows)):
        row = table.rows[index]
        if is_empty(row):
            continue
        if row == header and not all(is_quantity(table.cell(index, column)) for column in figure_columns):
            skipped["the header again"].append(index)
        elif isinstance(row[0], str) and row[0][:2] in ("", "--", ":-", "==") and _is_rule(row):
            skipped["a ruled line"].append(index)
        else:
            yield index


def _is_rule(row: Row) -> bool:
    return not any(text_of(cell).strip("-=:_ ") for cell in row)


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
