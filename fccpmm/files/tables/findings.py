"""What a reading saw in the files, so that a user can check it and correct it."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from fccpmm.files.tables.table import Table, text_of

GLIMPSE_ROWS, GLIMPSE_COLUMNS = 5, 60


class Glimpse(NamedTuple):
    """A table's first rows, by their numbers from 1, and the role of each column that has one."""

    name: str
    headers: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]
    roles: dict[int, str]

    @classmethod
    def of(cls, table: Table, header_row: int, headers: list[str], roles: dict[int, str]) -> Self:
        shown = range(min(len(headers), GLIMPSE_COLUMNS))
        first = [row for row in table.top if row > header_row][:GLIMPSE_ROWS]
        rows = {row + 1: tuple(text_of(table.cell(row, column)) for column in shown) for row in first}
        return cls(table.name, tuple(headers), rows, roles)


class Recognised(NamedTuple):
    """One of a factory's tables. `label` is its name in an answer's key, and `columns` has headers by role."""

    name: str
    label: str
    kind: str
    columns: dict[str, str]


class LeftOut(NamedTuple):
    what: str
    units: int | None = None  # None for rows that never were orders, such as titles and totals


class Values(NamedTuple):
    """Of a column by which rows were chosen."""

    every: tuple[str, ...]
    kept: tuple[str, ...]


@dataclass(frozen=True)
class Found:
    """Of several files, `headers` and `columns` are those of the one in question."""

    headers: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    products: tuple[str, ...] = ()
    senders: frozenset[str] = frozenset()  # the retailers in the files, or else the words of the files' names
    dated: bool = False
    bucket: str | None = None
    dates: str | None = None
    single_quantity: bool = False
    grid: str | None = None
    hides: bool = False  # a sheet has hidden rows or columns that matter
    values: dict[str, Values] = field(default_factory=dict)
    glimpses: tuple[Glimpse, ...] = ()
    tables: tuple[Recognised, ...] = ()
    lines_read: int = 0
    left_out: tuple[LeftOut, ...] = ()
    decisions: tuple[str, ...] = ()
