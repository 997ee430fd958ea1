"""What goes into a reading, and what comes out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from fccpmm.core.orders import OrderBook
from fccpmm.core.text import quoted
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.options import TableOptions, not_among

ROLES = ("retailer", "period", "low", "likely", "high", "quantity", "product", "price", "delivered", "year")
REFERENCE_ROLES = ("reference", "line")
KEY_ROLES = ("retailer", "period", "product")
GRIDS = ("retailers", "products")
BUCKETS = ("day", "week", "month")


@dataclass(frozen=True)
class ReadOptions(TableOptions):
    """`spread` is in percent. `empty` says by role what to do with empty cells."""

    product: str | None = None
    bucket: Literal["day", "week", "month"] | None = None
    spread: float | None = None
    grid: Literal["retailers", "products"] | None = None
    empty: Mapping[str, str] = field(default_factory=dict)

    def _faults(self) -> Iterator[str]:
        yield from super()._faults()
        yield from not_among(self.bucket, BUCKETS, "The bucket (--bucket)")
        yield from not_among(self.grid, GRIDS, "A grid's names (--grid)")
        for role in self.empty:
            yield from not_among(role, KEY_ROLES, "The role of empty cells (--empty)")
        for role in self.columns:
            yield from not_among(role, (*ROLES, *REFERENCE_ROLES), "A column's role (--map)")
        if self.spread is not None and not (isinstance(self.spread, int | float) and 0 <= self.spread <= 100):
            yield f"The spread (--spread) must be a percentage from 0 to 100, not {quoted(self.spread)}."

    @property
    def pools_products(self) -> bool:
        return self.columns.get("product") == ""


@dataclass(frozen=True)
class Reading:
    """`joined` is the book that the files join, moved `shift` periods onto the calendar that they now share."""

    book: OrderBook
    guessed: bool = False
    found: Found = field(default_factory=Found)
    joined: OrderBook | None = None
    shift: int = 0
