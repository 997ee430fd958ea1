"""What a user can say of how any table is to be read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, Self

from fccpmm.calendar.dates import DATE_ORDERS, DateOrder, parse_moment
from fccpmm.core.errors import Faults
from fccpmm.core.text import quoted
from fccpmm.files.tables.questions import Answer


@dataclass(frozen=True)
class TableOptions:
    """Whatever is left out is inferred. In `columns`, an empty header says that no column has that role.

    `only` lists the values to keep, by column.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    start: str | date | None = None
    dates: DateOrder | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    hidden: Literal["skip", "keep"] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "only", {str(column): _texts(values) for column, values in self.only.items()})
        Faults(self._faults()).raise_any()

    def _faults(self) -> Iterator[str]:
        yield from not_among(self.dates, DATE_ORDERS, "The date order (--dates)")
        yield from not_among(self.decimal, ("point", "comma"), "The decimal mark (--decimal)")
        yield from not_among(self.hidden, ("skip", "keep"), "What to do with hidden rows and columns (--hidden)")
        if self.start and not self.start_day:
            yield f"The start (--start) must be a date such as 2027-01-04, not {quoted(self.start)}."

    def answered(self, answers: Iterable[Answer]) -> Self:
        changes: dict[str, Any] = {}
        for option, value, key in answers:
            present = changes.get(option, getattr(self, option))
            if option == "columns" and value:  # a column has one role
                present = {role: header for role, header in present.items() if header != value}
            changes[option] = {**present, key: value} if key else value
        return replace(self, **changes)

    @property
    def date_orders(self) -> tuple[DateOrder, ...]:
        return (self.dates,) if self.dates in DATE_ORDERS else DATE_ORDERS

    @property
    def start_day(self) -> date | None:
        moments = (parse_moment(str(self.start), order) for order in self.date_orders)
        days = {moment.day for moment in moments if moment}
        return days.pop() if len(days) == 1 else None

    @property
    def day_near_start(self) -> date | None:
        """Where a day with no year is looked for."""
        return self.start_day

    @property
    def years_are_known(self) -> bool:
        """Whether something besides the table will tell which year a week 1 is of."""
        return False


def not_among(value: object, allowed: tuple[str, ...], option: str) -> Iterator[str]:
    """The fault, if an option has a value that is not allowed."""
    if value is not None and value not in allowed:
        yield f"{option} must be {', '.join(allowed[:-1])} or {allowed[-1]}, not {quoted(value)}."


def _texts(values: object) -> tuple[str, ...]:
    return tuple(map(str, values if isinstance(values, Iterable) and not isinstance(values, str) else [values]))
