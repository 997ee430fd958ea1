"""Days and dates on the case's calendar. What a case of numbered periods does not say is asked, once it is needed."""

import re
from datetime import date
from fractions import Fraction
from functools import cached_property
from math import ceil

from fccpmm.calendar.dates import UNITS, Moment, Unit
from fccpmm.calendar.labels import calendars_of, certain_calendar, number_in
from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.text import quoted
from fccpmm.files.factory.exported.answers import Answers, answer
from fccpmm.files.factory.exported.units import DAYS_IN
from fccpmm.files.factory.exported.vocabulary import plain_words
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.questions import TO_FILL_IN

PLACE = "The orders"


class Timing:
    def __init__(self, factory: Factory, book: OrderBook, answers: Answers, log: Log) -> None:
        self.answers, self.log = answers, log
        own = None if book.origin.overrules else factory.calendar.dates
        self.known = (
            own or book.calendar or certain_calendar(book.labels) or next(iter(calendars_of(book.labels)), None)
        )
        self.labels = dict(book.labels) or ({1: first} if (first := factory.calendar.first_label) else {})

    @cached_property
    def unit(self) -> Unit:
        if self.known:
            return self.known.unit
        said = self.answers.get("period", among=UNITS) or plain_words(next(iter(self.labels.values()), "")).split()[:1]
        if units := [unit for unit in UNITS if unit in said]:
            return units[0]
        choices = [answer(f"a {unit}", "period", unit) for unit in ("week", "day", "month", "quarter")]
        self.log.ask(PLACE, "they have no dates, but the tables count in days. How long is a period?", *choices)
        return "week"

    @property
    def days(self) -> Fraction:
        """In a period."""
        return DAYS_IN[self.unit]

    def periods_in(self, hours: Fraction) -> int:
        return ceil(hours / 24 / self.days) if hours else 0

    def period_of(self, moment: Moment) -> int:
        return self.calendar.period_of(moment)

    def period_named(self, text: str, *, is_week: bool) -> int | None:
        """For 'Week 3' or a bare 3. None for a date."""
        if not ((when := any_when(text)) and when.number and not when.moment):
            return None
        if self.known and (is_week or re.match(r"(?i)[kc]?w", text)):
            week = self.known.numbered("week", when.number)
            return week and self.known.period_of(week)
        if named := [period for period, label in self.labels.items() if name_key(label) == name_key(text)]:
            return named[0]
        period, label = (1, "1") if self.known else min(self.labels.items(), default=(1, "1"))
        return when.number - (number_in(label) or period) + period

    @cached_property
    def _said_start(self) -> date | None:
        if (said := self.answers.get("start")) is None:
            return None
        try:
            return TableOptions(start=said).start_day
        except InputError:
            raise InputError(
                f"The answer 'start' (--answer) must be a date such as 2027-01-04, not {quoted(said)}."
            ) from None

    @cached_property
    def first_day(self) -> date:
        """On which a line of a bill or a price list must hold."""
        if day := self.known.origin if self.known else self._said_start:
            return day
        self.log.decide(PLACE, "they have no dates, so the tables' lines count if they hold today.")
        return date.today()

    @cached_property
    def calendar(self) -> Calendar:
        if self.known:
            return self.known
        if not (day := self._said_start):
            typed = answer(f"on {TO_FILL_IN} (a date such as 2027-01-04)", "start", TO_FILL_IN)
            self.log.ask(PLACE, "they have no dates, but the tables do. When does period 1 begin?", typed)
        day = day or date.today()
        return Calendar(self.unit, day) if self.unit in ("day", "week") else Calendar.around(self.unit, day)
