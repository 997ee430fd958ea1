"""The names of periods: those that a calendar gives, and what the planner's own say of their calendar."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from fccpmm.calendar.dates import DATE_ORDERS, MONTHS, UNITS, DateOrder, Moment, Unit, month_number, parse_moment
from fccpmm.calendar.periods import Calendar

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})(st|nd|rd|th)?(\D*)")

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


def standard_label(calendar: Calendar, period: int) -> str:
    """Such as 2027-W01 or Jan 2027. A week from Sunday, which has no such name, goes by its first day."""
    return _spelt(calendar.first_day(period), _STYLES[calendar.unit if calendar.is_standard else "day"][0])


def are_dates(labels: Mapping[int, str]) -> bool:
    return bool(labels) and all(any(parse_moment(each, order) for order in DATE_ORDERS) for each in labels.values())


def number_in(label: str) -> int | None:
    """The 3 of 'Week 3', 'P03' or '3rd'."""
    return int(parts[2]) if (parts := _NUMBERED.fullmatch(label)) else None


def certain_calendar(labels: Mapping[int, str]) -> Calendar | None:
    """The one calendar that these labels can stand for. A row of Sundays may begin its weeks or end them."""
    fits = dict(_fits(labels, DATE_ORDERS))
    if len(fits) != 1:
        return None
    [(calendar, moments)] = fits.items()
    begin = all(moment.day == calendar.first_day(period) for period, moment in moments.items())
    return calendar if begin or calendar.unit != "week" else None


def calendars_of(labels: Mapping[int, str], orders: tuple[DateOrder, ...] = DATE_ORDERS) -> list[Calendar]:
    """The calendars that put every label in its period. A lone date fits several, and so may 01/02/2027."""
    return list(dict.fromkeys(calendar for calendar, _ in _fits(labels, orders)))


def first_month(labels: Mapping[int, str]) -> int | None:
    """The month of period 1, if the labels are the names of months in step with their periods."""
    months = {period: month_number(label) for period, label in labels.items()}
    starts = {month and (month - period) % 12 + 1 for period, month in months.items()}
    return starts.pop() if len(starts) == 1 else None


def complete_labels(labels: Mapping[int, str], horizon: int, calendar: Calendar | None = None) -> dict[int, str]:
    """A label for every period: the given ones, and others in their style where they have one."""
    missing = [period for period in range(1, horizon + 1) if period not in labels]
    made = _by_calendar(labels, missing, calendar) or _by_month_name(labels, missing) or _by_pattern(labels, missing)
    if calendar and not made:
        made = {period: standard_label(calendar, period) for period in missing}
    return {period: labels.get(period) or made.get(period, str(period)) for period in range(1, horizon + 1)}


def moments_on(calendar: Calendar, labels: Mapping[int, str]) -> dict[int, Moment]:
    """What the labels stand for, if each is a date in its own period of this calendar."""
    for order in DATE_ORDERS:
        moments = {period: moment for period, label in labels.items() if (moment := parse_moment(label, order))}
        in_place = (
            calendar.period_of(each) == t and each.unit in ("day", calendar.unit) for t, each in moments.items()
        )
        if len(moments) == len(labels) and all(in_place):
            return moments
    return {}


def periods_on(calendar: Calendar, labels: Mapping[int, str]) -> dict[int, int]:
    """Where each labelled period lies on this calendar. 01/02/2027 is read so that periods keep step."""
    readings = []
    for order in DATE_ORDERS:
        periods = {t: calendar.period_of(each) for t, label in labels.items() if (each := parse_moment(label, order))}
        shifts = {ours - theirs for theirs, ours in periods.items()}
        readings.append(((-len(periods), not calendars_of(labels, (order,)), len(shifts), any(shifts)), periods))
    return min(readings, key=lambda reading: reading[0])[1]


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


def _by_calendar(labels: Mapping[int, str], missing: list[int], known: Calendar | None) -> dict[int, str]:
    fits = {known: moments_on(known, labels)} if known else dict(_fits(labels, DATE_ORDERS))
    if len(fits) != 1 or not all(fits.values()):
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
        if not (parts := _NUMBERED.fullmatch(label)):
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
