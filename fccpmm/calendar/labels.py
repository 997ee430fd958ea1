"""How period numbers map to dates. A book's labels are its only record of this, so it is inferred from them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from fccpmm.calendar.dates import DATE_ORDERS, MONTHS, UNITS, DateOrder, Moment, Unit, month_number, parse_moment

_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3}

# The first style of each unit is the standard one.
_STYLES: dict[Unit, tuple[str, ...]] = {
    "day": (
        "{Y}-{m:02}-{d:02}",
        "{Y}/{m:02}/{d:02}",
        "{Y}{m:02}{d:02}",
        *(
            mark.join((*parts, year))
            for parts in (("{d:02}", "{m:02}"), ("{m:02}", "{d:02}"), ("{d}", "{m}"), ("{m}", "{d}"))
            for mark in "/.-"
            for year in ("{Y}", "{y:02}")
        ),
        *(
            style.replace("D", day).replace("M", month)
            for style in ("D M {Y}", "D-M-{Y}", "D-M-{y:02}", "M D, {Y}", "M D {Y}")
            for day in ("{d}", "{d:02}")
            for month in ("{b}", "{B}")
        ),
    ),
    "week": (
        *(f"{{G}}{mark}{{V:02}}" for mark in ("-W", "W", " W", "/W")),
        *(
            f"{word}{week}{mark}{{G}}"
            for word in ("W", "Week ", "Wk ", "KW ", "KW", "CW ", "CW")
            for week in ("{V}", "{V:02}")
            for mark in (" ", "/", "-", ", ")
        ),
    ),
    "month": (
        *(f"{month}{mark}{year}" for month in ("{b}", "{B}") for mark in " -" for year in ("{Y}", "{y:02}")),
        *(f"{{Y}}{mark}{{m:02}}" for mark in "-/M"),
        *(f"{month}{mark}{{Y}}" for month in ("{m:02}", "{m}") for mark in "/.-"),
    ),
    "quarter": ("Q{q} {Y}", "{Y}-Q{q}", "{Y} Q{q}", "{Y}Q{q}", "Q{q}/{Y}"),
}


@dataclass(frozen=True)
class Calendar:
    unit: Unit
    origin: date  # the first day of period 1

    @classmethod
    def around(cls, unit: Unit, day: date, period: int = 1) -> Self:
        """The calendar of ISO weeks, whole months and so on in which the day falls in that period."""
        if unit == "week":
            day -= timedelta(day.weekday())
        elif unit in _MONTHS:
            day = date(day.year, day.month - (day.month - 1) % _MONTHS[unit], 1)
        return cls(unit, cls(unit, day).first_day(2 - period))

    def period(self, day: date) -> int:
        if self.unit in _DAYS:
            return (day - self.origin).days // _DAYS[self.unit] + 1
        return ((day.year - self.origin.year) * 12 + day.month - self.origin.month) // _MONTHS[self.unit] + 1

    def first_day(self, period: int) -> date:
        if self.unit in _DAYS:
            return self.origin + timedelta((period - 1) * _DAYS[self.unit])
        year, month = divmod(self.origin.month - 1 + (period - 1) * _MONTHS[self.unit], 12)
        return date(self.origin.year + year, month + 1, 1)

    def label(self, period: int) -> str:
        unit = "day" if self.unit == "week" and self.origin.weekday() else self.unit
        return _spelt(self.first_day(period), _STYLES[unit][0])


def calendars_of(labels: Mapping[int, str], orders: tuple[DateOrder, ...] = DATE_ORDERS) -> list[Calendar]:
    """The calendars that put every label in its period. A lone date fits several, and so may 01/02/2027."""
    return list(dict.fromkeys(calendar for calendar, _ in _fits(labels, orders)))


def first_month(labels: Mapping[int, str]) -> int | None:
    """The month of period 1, if the labels are the names of months in step with their periods."""
    months = {period: month_number(label) for period, label in labels.items()}
    starts = {month and (month - period) % 12 + 1 for period, month in months.items()}
    return starts.pop() if len(starts) == 1 else None


def complete_labels(labels: Mapping[int, str], horizon: int) -> dict[int, str]:
    """A label for every period: the given ones, and others in their style where they have one."""
    missing = [period for period in range(1, horizon + 1) if period not in labels]
    made = _by_calendar(labels, missing) or _by_month_name(labels, missing) or _by_pattern(labels, missing)
    return {period: labels.get(period) or made.get(period, str(period)) for period in range(1, horizon + 1)}


def _fits(labels: Mapping[int, str], orders: tuple[DateOrder, ...]) -> Iterator[tuple[Calendar, dict[int, Moment]]]:
    for order in orders:
        moments = {period: moment for period, label in labels.items() if (moment := parse_moment(label, order))}
        if not moments or len(moments) < len(labels):
            continue
        coarsest = max((moment.unit for moment in moments.values()), key=UNITS.index)
        last = max(moments)
        for unit in UNITS[:3] if coarsest == "day" else (coarsest,):
            calendar = Calendar.around(unit, moments[last].day, last)
            if all(calendar.period(moment.day) == period for period, moment in moments.items()):
                yield calendar, moments
                if len(moments) > 1:
                    break


def _by_calendar(labels: Mapping[int, str], missing: list[int]) -> dict[int, str]:
    fits = dict(_fits(labels, DATE_ORDERS))
    if len(fits) != 1:
        return {}
    [(calendar, moments)] = fits.items()
    last = max(moments)
    styles = _STYLES[moments[last].unit]
    style = max(styles, key=lambda each: sum(_spelt(moments[t].day, each) == labels[t] for t in labels))

    def final_day(period: int) -> date:
        return calendar.first_day(period + 1) - timedelta(1)

    # Labels that are Fridays, or month ends, go on being so.
    at_end = all(moment.day == final_day(period) for period, moment in moments.items())
    offset = timedelta(366) if at_end else moments[last].day - calendar.first_day(last)
    return {period: _spelt(min(calendar.first_day(period) + offset, final_day(period)), style) for period in missing}


def _by_month_name(labels: Mapping[int, str], missing: list[int]) -> dict[int, str]:
    if not (start := first_month(labels)):
        return {}
    length = 3 if all(len(label) <= 4 for label in labels.values()) else None
    return {period: MONTHS[(start + period - 2) % 12][:length] for period in missing}


def _by_pattern(labels: Mapping[int, str], missing: list[int]) -> dict[int, str]:
    """'Week 3', 'P03' or '3rd': the same words around a number that keeps step with the period."""
    patterns, width = set(), 1
    for period, label in labels.items():
        if not (parts := re.fullmatch(r"(\D*)([0-9]{1,9})(st|nd|rd|th)?(\D*)", label)):
            return {}
        patterns.add((parts[1], int(parts[2]) - period, bool(parts[3]), parts[4]))
        width = max(width, len(parts[2]) if parts[2].startswith("0") else 1)
    if len(patterns) != 1:
        return {}
    [(before, lead, ordinal, after)] = patterns
    numbers = {period: period + lead for period in missing if period + lead >= 0}
    return {t: f"{before}{n:0{width}}{_ordinal_ending(n) if ordinal else ''}{after}" for t, n in numbers.items()}


def _ordinal_ending(number: int) -> str:
    return "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")


def _spelt(day: date, style: str) -> str:
    """Not strftime, whose month names follow the locale and whose padding flags differ by platform."""
    name, iso = MONTHS[day.month - 1], day.isocalendar()
    numbers = {"Y": day.year, "y": day.year % 100, "m": day.month, "d": day.day, "q": (day.month + 2) // 3}
    return style.format(**numbers, B=name, b=name[:3], G=iso.year, V=iso.week)
