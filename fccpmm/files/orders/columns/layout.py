"""Where everything is in an order table."""

from dataclasses import dataclass, field

from fccpmm.files.tables.table import Cell


@dataclass(frozen=True)
class Slot:
    """The columns of one order's quantities: one, or low, likely and high. In a grid they have a heading."""

    columns: tuple[int, ...]
    heading: Cell = ""


@dataclass(frozen=True)
class Layout:
    """`across` is the role of a grid's headings, and None for a long table.

    `price_seen` is a column of unit prices that was not chosen as the orders' own.
    """

    header_rows: tuple[int, ...]
    headers: list[str]
    columns: dict[str, int]
    slots: list[Slot]
    across: str | None = None
    clean: bool = False
    notices: list[str] = field(default_factory=list)
    price_seen: int | None = None
    references: dict[str, int] = field(default_factory=dict)  # by role; they stay among the spare columns
    open_only: bool = False  # the quantity is what is left to deliver, so a line with none is closed
    bucket: str | None = None  # the period that the file's own columns suggest for its dates
