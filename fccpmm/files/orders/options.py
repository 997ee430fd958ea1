"""What goes into a reading, and what comes out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, Self

from fccpmm.calendar.dates import DATE_ORDERS, DateOrder, parse_moment
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.orders import OrderBook
from fccpmm.core.text import quoted
from fccpmm.files.orders.found import Found
from fccpmm.files.orders.questions import Answer, Question

ROLES = ("retailer", "period", "low", "likely", "high", "quantity", "product", "price", "delivered", "year")
KEY_ROLES = ("retailer", "period", "product")
GRIDS = ("retailers", "products")
BUCKETS = ("day", "week", "month")


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left out is inferred. In `columns`, an empty header says that no column has that role.

    `only` lists the values to keep, by column. `empty` says by role what to do with empty cells.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    product: str | None = None
    bucket: Literal["day", "week", "month"] | None = None
    start: str | date | None = None
    dates: DateOrder | None = None
    spread: float | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    grid: Literal["retailers", "products"] | None = None
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    empty: Mapping[str, str] = field(default_factory=dict)
    hidden: Literal["skip", "keep"] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "only", {str(column): _texts(values) for column, values in self.only.items()})
        choices: list[tuple[str, object, tuple[str, ...]]] = [
            ("The bucket (--bucket)", self.bucket, BUCKETS),
            ("The date order (--dates)", self.dates, DATE_ORDERS),
            ("The decimal mark (--decimal)", self.decimal, ("point", "comma")),
            ("A grid's names (--grid)", self.grid, GRIDS),
            ("What to do with hidden rows (--hidden)", self.hidden, ("skip", "keep")),
            *(("The role of empty cells (--empty)", role, KEY_ROLES) for role in self.empty),
            *(("A column's role (--map)", role, ROLES) for role in self.columns),
        ]
        faults = Faults(
            f"{subject} must be {', '.join(allowed[:-1])} or {allowed[-1]}, not {quoted(value)}."
            for subject, value, allowed in choices
            if value is not None and value not in allowed
        )
        if self.spread is not None and not (isinstance(self.spread, int | float) and 0 <= self.spread <= 100):
            faults.append(f"The spread (--spread) must be a percentage from 0 to 100, not {quoted(self.spread)}.")
        if self.start and not self.start_day:
            faults.append(f"The start (--start) must be a date such as 2027-01-04, not {quoted(self.start)}.")
        faults.raise_any()

    def answered(self, answers: Iterable[Answer]) -> Self:
        changes: dict[str, Any] = {}
        for option, value, key in answers:
            present = changes.get(option, getattr(self, option))
            if option == "columns" and value:  # a column has one role
                present = {role: header for role, header in present.items() if header != value}
            changes[option] = {**present, key: value} if key else value
        return replace(self, **changes)

    @property
    def pools_products(self) -> bool:
        return self.columns.get("product") == ""

    @property
    def date_orders(self) -> tuple[DateOrder, ...]:
        return (self.dates,) if self.dates in DATE_ORDERS else DATE_ORDERS

    @property
    def start_day(self) -> date | None:
        moments = (parse_moment(str(self.start), order) for order in self.date_orders)
        days = {moment.day for moment in moments if moment}
        return days.pop() if len(days) == 1 else None


def _texts(values: object) -> tuple[str, ...]:
    return tuple(map(str, values if isinstance(values, Iterable) and not isinstance(values, str) else [values]))


@dataclass(frozen=True)
class Reading:
    """`joined` is the book that the files join, moved `shift` periods onto the calendar that they now share."""

    book: OrderBook
    guessed: bool = False
    found: Found = field(default_factory=Found)
    joined: OrderBook | None = None
    shift: int = 0


class ReadingError(InputError):
    """`needs_choice` is true when an option can settle the matter, and false when the file must be mended.

    Each of the `questions` is among the faults too, as a sentence with the flags that answer it.
    """

    def __init__(
        self, *faults: str, found: Found | None = None, needs_choice: bool = False, questions: tuple[Question, ...] = ()
    ) -> None:
        super().__init__(*faults)
        self.found = found or Found()
        self.needs_choice = needs_choice
        self.questions = questions
