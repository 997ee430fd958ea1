"""Where a history really begins and ends. A wrong end would pass for a fall in demand."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from fccpmm.calendar.dates import UNITS
from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.text import count, quoted
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.periods import When, regular_unit
from fccpmm.files.tables.questions import choice

MISSING_SHARE = 0.05  # of a period's usual units, past which it counts as only partly covered
STRAY_SHARE, STRAY_GAP = 0.02, timedelta(120)  # So few lines, so far from the rest, are taken for mistyped.
THIN = 0.25  # of a usual period's units


def check_stray_dates(files: list[Lines], options: ReadOptions) -> None:
    """One mistyped year would add months with no orders."""
    lines = Counter(line.when.moment.day for file in files for line in file.lines if line.when.moment)
    days = sorted(day for day in lines if day >= (options.start_day or day))
    gaps = sorted(((later - earlier, earlier, later) for earlier, later in pairwise(days)), reverse=True)
    few = max(1, STRAY_SHARE * lines.total())
    for gap, earlier, later in gaps[:3] if len(gaps) >= 6 else ():
        if gap < max(STRAY_GAP, 4 * gaps[3][0]):
            return
        if sum(lines[day] for day in days if day >= later) <= few:
            raise InputError(f"{_line_on(later, files)} is {gap.days:,} days after the rest. Correct it, or delete it.")
        if gap.days > 365 and sum(lines[day] for day in days if day <= earlier) <= few:
            words = f"{_line_on(earlier, files)} is {gap.days:,} days before the rest. Correct it, or begin later."
            raise question("", words, choice(f"begin on {later}", "start", str(later)))


def _line_on(day: date, files: list[Lines]) -> str:
    return next(
        f"{file.table.place(line.row)}: the date {quoted(line.when.label)}"
        for file in files
        for line in file.lines
        if line.when.moment and line.when.moment.day == day
    )


def whole_periods_of(history: OrderHistory, files: list[Lines], log: Log) -> OrderHistory:
    """Without a last period that the files only partly cover. Such a first one becomes unknown."""
    whens = {line.when for file in files for line in file.lines}
    spacing = regular_unit(when.moment.day for when in whens if when.moment)
    if not (calendar := history.calendar) or spacing == calendar.unit:
        return history
    if not all(_is_part_of_a_period(when, calendar) for when in whens) or not (units := _units_by_day(files, calendar)):
        return history
    reach = timedelta(6 if spacing == "week" else 0)  # A weekly date stands for the days up to the next.
    first, last = min(units), max(units)

    def partly_covered(period: int, edge: date, is_missing: Callable[[int, int], bool]) -> bool:
        """By the other periods' units on the days that it lacks, counted from either end: months differ in length."""
        others, shares = {day: n for day, n in units.items() if calendar.period(day) != period}, []
        for from_end in (False, True):
            limit = _place(edge, calendar, from_end)
            shares.append(sum(n for day, n in others.items() if is_missing(_place(day, calendar, from_end), limit)))
        if calendar.period(edge) != period or min(shares) <= MISSING_SHARE * sum(others.values()):
            return False
        which = f"the {calendar.unit} from {calendar.first_day(period)}"
        log.decide(file_names(files), f"{which} is only partly covered, and is not learned from.")
        return True

    if partly_covered(history.periods, last + reach, int.__gt__):
        history = history.before(history.periods)
    if history.periods and partly_covered(opening := calendar.period(first), first - reach, int.__lt__):
        later = {key: {t: n for t, n in each.items() if t != opening} for key, each in history.series.items()}
        history = replace(history, series={k: each for k, each in later.items() if each}, unknown=frozenset([opening]))
    return history


def _is_part_of_a_period(when: When, calendar: Calendar) -> bool:
    unit = "week" if when.opens_week else when.moment and when.moment.unit
    return unit in UNITS[: UNITS.index(calendar.unit)]


def _units_by_day(files: list[Lines], calendar: Calendar) -> dict[date, float]:
    units: dict[date, float] = {}
    for line in (line for file in files for line in file.lines):
        if (moment := line.when.moment) and moment.day >= calendar.origin:
            units[moment.day] = units.get(moment.day, 0) + max(0, float(line.likely))
    return units


def _place(day: date, calendar: Calendar, from_end: bool) -> int:
    return (day - calendar.first_day(calendar.period(day) + from_end)).days


def tell_of_thin_end(history: OrderHistory, place: str, log: Log) -> None:
    """An export that runs on into the open orders thins out, since most of those have yet to come."""
    totals = Counter[int]()
    for units in history.series.values():
        totals.update(units)
    known = [totals[period] for period in range(1, history.periods + 1) if period not in history.unknown][-52:]
    usual = median(known) if known else 0
    thin = next((back for back, units in enumerate(reversed(known)) if units >= THIN * usual), 0)
    if thin > (4 if history.calendar and history.calendar.unit == "day" else 1):
        log.decide(
            place,
            f"the last {count(thin, 'period')} have under a quarter of the usual units, which lowers the ranges. "
            "If they are not over yet, export the history without them.",
        )
