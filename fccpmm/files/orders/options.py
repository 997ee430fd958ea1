"""What goes into a reading, and what comes out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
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
class CasePeriods:
    """Of the case that files are read for."""

    calendar: Calendar | None
    numbered: bool  # The planner numbers its periods, so that 'Week 2' need not be the second of a year.
    closed: bool  # Once it has closed periods, no option overrules its calendar.


@dataclass(frozen=True)
class ReadOptions(TableOptions):
    """`spread` is in percent. `empty` says by role what to do with empty cells."""

    product: str | None = None
    bucket: Literal["day", "week", "month"] | None = None
    spread: float | None = None
    grid: Literal["retailers", "products"] | None = None
    empty: Mapping[str, str] = field(default_factory=dict)
    case: CasePeriods | None = None
    past: bool = False  # The files are a history: delivered lines count, and a plan's limits do not apply.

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

    def differ_from(self, calendar: Calendar) -> bool:
        """Whether the bucket or the start asks for other periods. In a closed case, the start may be an earlier one."""
        if self.bucket not in (None, calendar.unit):
            return True
        if not (day := self.start_day):
            return False
        moved = calendar.period(day) > 1 or (calendar.period(day) < 1 and not (self.case and self.case.closed))
        return moved or (calendar.unit == "week" and day.weekday() != calendar.origin.weekday())

    @property
    def calendar(self) -> Calendar | None:
        """The case's, unless it is overruled."""
        if not (self.case and self.case.calendar):
            return None
        return self.case.calendar if self.case.closed or not self.differ_from(self.case.calendar) else None

    @property
    def day_near_start(self) -> date | None:
        return self.calendar.origin if self.calendar else self.start_day

    @property
    def years_are_known(self) -> bool:
        return bool(self.calendar or (self.case and self.case.numbered))

    @property
    def most_periods(self) -> int:
        return limits.PAST_PERIODS if self.past else limits.PERIODS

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
