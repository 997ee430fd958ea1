"""What a factory holds because time passes: its calendar, what closed periods left, and the planner's decisions."""

from datetime import date, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from fccpmm.calendar.dates import DATE_ORDERS, YEARS, Unit, parse_moment
from fccpmm.calendar.periods import LAST_DAY_OF_ALL_MONTHS, Calendar
from fccpmm.core import limits
from fccpmm.core.master_data import optional
from fccpmm.core.schema import Record, Units, described, within

_SPREADSHEET_DAYS, _SPREADSHEET_ZERO = range(36_526, 73_051), date(1899, 12, 30)  # its 2000 to 2099


def _day(value: object) -> date:
    if isinstance(value, int | float) and value in _SPREADSHEET_DAYS:
        return _SPREADSHEET_ZERO + timedelta(value)
    days = {moment.day for order in DATE_ORDERS if (moment := parse_moment(str(value), order))}
    if len(days) != 1:
        raise ValueError(f"must be a date such as 2027-01-04, from {YEARS[0]} to {YEARS[-1]}")
    return days.pop()


_KEYWORD = BeforeValidator(lambda word: str(word).strip().lower())
Day = Annotated[date, PlainValidator(_day), PlainSerializer(date.isoformat, when_used="json")]
Text = Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)]
Due = Annotated[int, PlainValidator(within(-limits.FACTORY_FIGURE, 0, whole=True))]
Period = Annotated[int, PlainValidator(within(1, limits.PERIODS, whole=True))]
Evidence = Literal["declined", "assumed", "inferred", "known"]


class CaseCalendar(Record):
    unit: Annotated[Unit, _KEYWORD] | None = optional(
        "Length of a period", "day, week, month or quarter", "The dates in order files go into periods of this length."
    )
    start: Day | None = optional("First day", "date", "The first day of period 1. Each close moves it on.")
    first_label: Text | None = optional(
        "First period's name", "such as Week 2", "Where your files number their periods: what they call period 1."
    )

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.unit is None) != (self.start is None):
            raise ValueError('give both unit and start, as in { unit = "week", start = 2027-01-04 }')
        if self.start and self.unit in ("month", "quarter") and self.start.day > LAST_DAY_OF_ALL_MONTHS:
            raise ValueError(f"a {self.unit} cannot start on day {self.start.day}, which not every month has")
        return self

    @property
    def dates(self) -> Calendar | None:
        return Calendar(self.unit, self.start) if self.unit and self.start else None


def _retailer() -> Any:
    return described("Retailer", "name", "As in the orders.", min_length=1, coerce_numbers_to_str=True)


_PRODUCT = "Product", "name", "Needed where there are several."
_DUE = "Due", "period, 0 or less", "0 is the period just closed, and -1 the one before."
_REFERENCE = "Reference", "name", "The order number, and the line number if there is one."


class Owed(Record):
    """Units of an order in a closed period that have yet to be delivered."""

    retailer: str = _retailer()
    product: str | None = described(*_PRODUCT, default=None, coerce_numbers_to_str=True)
    quantity: Units = described("Quantity", "units", "Still to deliver. They earn nothing more.")
    due: Due = described(*_DUE)
    reference: Text | None = optional(*_REFERENCE)


class ClosedLine(Record):
    """An order line of a closed period, kept until the next order file shows what became of it."""

    retailer: str = _retailer()
    product: str | None = described(*_PRODUCT, default=None, coerce_numbers_to_str=True)
    reference: Text = described(*_REFERENCE)
    due: Due = described(*_DUE)
    quantity: Units = described("Ordered", "units", "As the line stood when its period was closed.")
    delivered: Units = described("Delivered", "units", "As far as the case knows.")
    evidence: Annotated[Evidence, _KEYWORD] = described(
        "Evidence",
        "name",
        "declined; assumed, as planned; inferred, from short production; or known, from actuals or a count.",
    )


class FixedQuantity(Record):
    """A pin on a run or a purchase."""

    what: Annotated[Literal["made", "remade", "bought"], _KEYWORD] = described(
        "What", "name", "made, remade or bought."
    )
    name: Text | None = optional("Product or material", "name", "Needed where there are several.")
    period: Period = described("Period", "period, from 1", "In which it is made, or the purchase is placed.")
    quantity: Units = described("Quantity", "units", "Just so many. 0 forbids the run or purchase.")


class OfferedDate(Record):
    """An order that is to be delivered whole in another period than the retailer asked for."""

    retailer: str = _retailer()
    product: str | None = described(*_PRODUCT, default=None, coerce_numbers_to_str=True)
    due: Annotated[int, PlainValidator(within(-limits.FACTORY_FIGURE, limits.PERIODS, whole=True))] = described(
        "Due", "period", "The order's own. 0 is the period just closed."
    )
    period: Period = described("Offered", "period, from 1", "In which all of it is delivered.")

    @model_validator(mode="after")
    def _not_early(self) -> Self:
        if self.period < self.due:
            raise ValueError(f"the offered period, {self.period}, is before the order's own, {self.due}")
        return self
