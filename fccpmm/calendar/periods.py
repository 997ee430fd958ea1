"""A calendar: which days each period holds."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from fccpmm.calendar.dates import MONTHS, Moment, Unit

_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3}
LAST_DAY_OF_ALL_MONTHS = 28


@dataclass(frozen=True)
class Calendar:
    """Periods of one length, numbered from 1. Those before the first are 0, -1 and so on."""

    unit: Unit
    origin: date  # the first day of period 1

    @classmethod
    def around(cls, unit: Unit, day: date, period: int = 1) -> Self:
        """The calendar of ISO weeks, whole months and so on in which the day falls in that period."""
        if unit == "week":
            day -= timedelta(day.weekday())
        elif unit in _MONTHS:
            day = date(day.year, day.month - (day.month - 1) % _MONTHS[unit], 1)
        return cls(unit, day).after(1 - period)

    @property
    def is_standard(self) -> bool:
        """Whether its periods are ISO weeks, whole months and so on, which have names of their own."""
        return self == self.around(self.unit, self.origin)

    def after(self, periods: int) -> Self:
        """The same calendar with so many periods closed."""
        return type(self)(self.unit, self.first_day(1 + periods))

    def period(self, day: date) -> int:
        if self.unit in _DAYS:
            return (day - self.origin).days // _DAYS[self.unit] + 1
        months = (day.year - self.origin.year) * 12 + day.month - self.origin.month
        if day.day < self.origin.day:
            months -= 1
        return months // _MONTHS[self.unit] + 1

    def period_of(self, moment: Moment) -> int:
        """A week that starts on another day than ours goes where most of it lies, and so does a month."""
        return self.period(Calendar(moment.unit, moment.day).middle(1) if moment.unit == self.unit else moment.day)

    def first_day(self, period: int) -> date:
        if self.unit in _DAYS:
            return self.origin + timedelta((period - 1) * _DAYS[self.unit])
        year, month = divmod(self.origin.month - 1 + (period - 1) * _MONTHS[self.unit], 12)
        return date(self.origin.year + year, month + 1, self.origin.day)

    def middle(self, period: int) -> date:
        return self.first_day(period) + (self.first_day(period + 1) - self.first_day(period)) // 2

    def numbered(self, unit: Unit, number: int) -> Moment | None:
        """The ISO week, month or quarter with this number, in the year that puts it nearest. The past counts double."""
        days = []
        for year in range(self.origin.year - 1, self.origin.year + 2):
            with suppress(ValueError):  # Most years have no week 53, and none a month 13.
                if unit == "week":
                    days.append(date.fromisocalendar(year, number, 1))
                elif unit in _MONTHS:
                    days.append(date(year, (number - 1) * _MONTHS[unit] + 1, 1))

        def distance(day: date) -> timedelta:
            return day - self.origin if day >= self.origin else 2 * (self.origin - day)

        return Moment(min(days, key=distance), unit) if days else None

    def words(self, period: int) -> str:
        """As a planner would say it: 'week of 11 January 2027'."""
        day = self.first_day(period)
        month = f"{MONTHS[day.month - 1]} {day.year}"
        if self.unit == "month" and self.is_standard:
            return month
        return f"{day.day} {month}" if self.unit == "day" else f"{self.unit} of {day.day} {month}"
