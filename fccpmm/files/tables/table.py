"""A sheet, a text file or a DataFrame as plain rows."""

import numbers
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING

from fccpmm.calendar.dates import folded
from fccpmm.core import limits
from fccpmm.core.errors import InputError

if TYPE_CHECKING:
    import pandas

# Numbers that a workbook holds as numbers stay so, because their decimal mark is not in doubt.
Cell = str | float
Row = Sequence[Cell]
Position = tuple[int, int]

INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
TOP_ROWS, TOP_CELLS = 120, 50_000


@dataclass(frozen=True)
class Table:
    """`file_stem` is its file's bare name. `merged` lists the merged ranges by their corners."""

    name: str
    file_stem: str
    rows: list[Row]
    merged: Sequence[tuple[Position, Position]] = ()
    visible: bool = True
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    delimiter: str = ""
    typed: bool = False  # rows from a program or an editor: a blank is never a ditto, and no row is a total

    @cached_property
    def top(self) -> list[int]:
        """The first rows that are not empty, where the header must be."""
        filled = list(islice((index for index, row in enumerate(self.rows) if not is_empty(row)), TOP_ROWS))
        width = max((len(self.rows[index]) for index in filled), default=1)
        return filled[: max(8, TOP_CELLS // width)]

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, column: int, rows: Iterable[int]) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in map(self.rows.__getitem__, rows)]

    def place(self, row: int, header: str = "") -> str:
        return f"{self.name}, row {row + 1}" + (f", column {header}" if header else "")


def is_empty(row: Row) -> bool:
    return row.count("") == len(row)


def text_of(cell: Cell) -> str:
    """A whole number is written without its decimals, so that 7.0 is the name 7."""
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if cell.is_integer() else str(cell)


def trimmed(text: str) -> str:
    """Interned, because a long file repeats few values."""
    return sys.intern(text.strip().strip(INVISIBLE).strip())


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def plain_rows(name: str, rows: Iterable[Iterable[object]]) -> list[Row]:
    plain: list[Row] = [_plain(row) for row in islice(rows, limits.ROWS + 2)]
    if len(plain) > limits.ROWS + 1:
        raise too_many_rows(name)
    return plain


def _plain(row: Iterable[object]) -> Row:
    """A stray cell far down a sheet brings a million empty rows with it."""
    return () if isinstance(row, list) and set(map(type, row)) == {str} and not any(row) else tuple(map(_cell, row))


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name}: more rows than the limit of {limits.ROWS:,}.")


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, float):
        return "" if value != value else float(value)
    if value is None or str(value) in ("NaT", "<NA>", "nan", "NaN"):
        return ""
    if isinstance(value, date):
        return sys.intern(value.isoformat()[:10])
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool | numbers.Integral):
        return float(value)
    return str(value)


def words_in(cell: Cell) -> str:
    """'InvoiceDate', 'INVOICE_DATE' and 'Invoice date:' all give 'invoice date'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)[:200])
    return " ".join(re.findall(r"[^\W_]+", folded(spaced)))


def typed_table(name: str, rows: Iterable[Iterable[object]]) -> Table:
    """Rows from a program or an editor, header first. None and NaN are empty cells."""
    return Table(name, name, plain_rows(name, rows), typed=True)


def frame_rows(frame: "pandas.DataFrame") -> Iterator[Iterable[object]]:
    """Header first. An index that has a name, or holds anything but whole numbers, counts as a column."""
    keep_index = any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"
    labels = [*((name or "" for name in frame.index.names) if keep_index else ()), *frame.columns]
    header = [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in labels]
    flat = frame.reset_index(allow_duplicates=True) if keep_index else frame
    return chain([header], flat.itertuples(index=False, name=None))
