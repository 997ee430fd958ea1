"""What was ordered in the past, by retailer, product and period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from fccpmm.calendar.dates import Unit
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import OrderKey, name_key
from fccpmm.core.schema import Record, Units


class SeriesKey(NamedTuple):
    retailer: str
    product: str = ""


Series = Mapping[SeriesKey, Mapping[int, int]]


@dataclass(frozen=True)
class OrderHistory:
    """Units by period, from 1 to `periods`. A period with no entry had no order, unless it is `unknown`.

    `overrules` are the planner's own ranges, for periods ahead: their period 1 follows the history.
    """

    series: Series
    periods: int
    calendar: Calendar | None = None  # None where the periods were only numbered
    unknown: frozenset[int] = frozenset()
    overrules: Mapping[OrderKey, Triangle] = field(default_factory=dict)
    notices: tuple[str, ...] = field(default=(), compare=False)  # of its reading

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        sums = frozenset((key, sum(units.values())) for key, units in self.series.items())
        return hash((sums, self.periods, self.calendar, frozenset(self.overrules.items())))

    @property
    def calendar_ahead(self) -> Calendar | None:
        """The one whose period 1 follows the history."""
        return self.calendar and self.calendar.after(self.periods)

    @property
    def unit(self) -> Unit | None:
        return self.calendar.unit if self.calendar else None

    @property
    def known_periods(self) -> int:
        """From the first order on."""
        first = min((min(units) for units in self.series.values()), default=self.periods + 1)
        return self.periods - first + 1 - sum(period >= first for period in self.unknown)

    @property
    def products(self) -> list[str]:
        return list(dict.fromkeys(key.product for key in self.series))

    def ordered_in(self, period: int) -> dict[SeriesKey, int]:
        return {key: units[period] for key, units in self.series.items() if period in units}

    def before(self, period: int) -> Self:
        """As it stood when that period began, without overrules."""
        last = max(0, min(period - 1, self.periods))
        cut = {key: {t: n for t, n in units.items() if t <= last} for key, units in self.series.items()}
        series = {key: units for key, units in cut.items() if units}
        return type(self)(series, last, self.calendar, frozenset(t for t in self.unknown if t <= last))

    def extended(self, *closed: Mapping[SeriesKey, int]) -> Self:
        """With the units ordered in each of the periods that follow it. Their overrules lapse."""
        spelt = {_same(key): key for key in self.series}
        series = {key: dict(units) for key, units in self.series.items()}
        for period, ordered in enumerate(closed, self.periods + 1):
            for key, units in ordered.items():
                if units > 0:
                    own = series.setdefault(spelt.setdefault(_same(key), SeriesKey(*key)), {})
                    own[period] = own.get(period, 0) + units
        return replace(self, series=series, periods=self.periods + len(closed), overrules=self._later(len(closed)))

    def up_to(self, calendar: Calendar | None) -> Self:
        """Ending just before this calendar's period 1: cut there, or else with unknown periods until then."""
        if not (calendar and self.calendar):
            return self
        if calendar.unit != self.calendar.unit:
            raise InputError(
                f"The history is by the {self.calendar.unit}, but the plan is by the {calendar.unit}. "
                "Read both with the same bucket (--bucket)."
            )
        last = self.calendar.period(calendar.middle(1)) - 1
        if last == self.periods:
            return self
        moved = replace(self.before(last + 1), overrules=self._later(last - self.periods), notices=self.notices)
        gap = range(self.periods + 1, last + 1)
        return replace(moved, periods=max(0, last), unknown=moved.unknown.union(gap))

    def _later(self, periods: int) -> dict[OrderKey, Triangle]:
        moved = {key._replace(period=key.period - periods): own for key, own in self.overrules.items()}
        return {key: own for key, own in moved.items() if key.period >= 1}

    def overruled(self, ranges: Mapping[OrderKey, Triangle | None]) -> Self:
        """With these ranges in place of the learned ones, or the learned ones again where the value is None."""
        for key, own in ranges.items():
            if own and not 0 <= own.low <= own.likely <= own.high <= limits.UNITS_PER_ORDER:
                raise InputError(
                    f"The range of {key.retailer} in period {key.period} must rise from low to likely to high, "
                    f"within 0 to {limits.UNITS_PER_ORDER:,}, but is {own.low:,}, {own.likely:,} and {own.high:,}."
                )
        return replace(self, overrules={key: own for key, own in {**self.overrules, **ranges}.items() if own})

    def with_products_renamed(self, names: Mapping[str, str]) -> Self:
        """Series that get the same name add up."""
        series: dict[SeriesKey, dict[int, int]] = {}
        for key, units in self.series.items():
            own = series.setdefault(key._replace(product=names.get(key.product, key.product)), {})
            own.update({period: own.get(period, 0) + n for period, n in units.items()})
        overrules = {k._replace(product=names.get(k.product, k.product)): own for k, own in self.overrules.items()}
        return replace(self, series=series, overrules=overrules)

    def data(self) -> dict[str, Any]:
        """For JSON. `of` reads it back."""
        dates = {"unit": self.calendar.unit, "start": self.calendar.origin.isoformat()} if self.calendar else {}
        return dates | {
            "periods": self.periods,
            "unknown": sorted(self.unknown),
            "series": [
                {**key._asdict(), "periods": list(units), "units": list(units.values())}
                for key, units in self.series.items()
            ],
            "overrules": [
                {"retailer": key.retailer, "period": key.period, "product": key.product, **own._asdict()}
                for key, own in self.overrules.items()
            ],
        }

    @classmethod
    def of(cls, data: object) -> Self:
        """Raises InputError if the data are not as `data` gives them."""
        stored = _Stored.of(data, lambda _: "The order history: ")
        for each in stored.series:
            if not len(each.periods) == len(set(each.periods)) == len(each.units):
                raise InputError(f"The order history: {each.retailer} needs one quantity for each of its periods.")
            if max(each.periods) > stored.periods:
                raise InputError(f"The order history: {each.retailer} has orders after its last period.")
        history = cls(
            {SeriesKey(s.retailer, s.product): dict(zip(s.periods, s.units, strict=True)) for s in stored.series},
            stored.periods,
            Calendar(stored.unit, stored.start) if stored.unit and stored.start else None,
            frozenset(stored.unknown),
        )
        return history.overruled(
            {OrderKey(o.retailer, o.period, o.product): Triangle(o.low, o.likely, o.high) for o in stored.overrules}
        )


def _same(key: tuple[str, str]) -> tuple[str, str]:
    return name_key(key[0]), name_key(key[1])


_Period = Annotated[int, Field(ge=1)]


class _StoredSeries(Record):
    retailer: str
    product: str = ""
    periods: list[_Period] = Field(min_length=1)
    units: list[Annotated[int, Field(ge=0)]]


class _StoredRange(Record):
    retailer: str
    period: _Period
    product: str = ""
    low: Units
    likely: Units
    high: Units


class _Stored(Record):
    unit: Unit | None = None
    start: date | None = None
    periods: int = Field(ge=0, le=limits.PAST_PERIODS)
    unknown: tuple[_Period, ...] = ()
    series: tuple[_StoredSeries, ...]
    overrules: tuple[_StoredRange, ...] = ()
