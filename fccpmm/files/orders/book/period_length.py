"""How long a period is, and where months with no year begin, going by the gaps between the dates."""

from calendar import MONDAY, SATURDAY, SUNDAY
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from itertools import pairwise

from fccpmm.calendar.dates import UNITS, Unit, parse_moment
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.periods import When, regular_unit

LONG_GAP = 3 * 365  # days


def shared_unit(by_retailer: Collection[set[date]]) -> Unit | None:
    """The spacing of all the dates together, or else the one that retailers keep on days of their own."""
    if unit := regular_unit(day for days in by_retailer for day in days):
        return unit
    units = [regular_unit(days) for days in by_retailer if len(days) > 1]
    return units[0] if len(set(units)) == 1 and len(units) * 2 > len(by_retailer) else None


def opening_month(months: list[int]) -> int:
    """Where months with no year begin, given in the order first seen: Nov, Dec, Jan begins in November."""
    steps = [(later - earlier) % 12 for earlier, later in pairwise(months)]
    if sum(steps) < 12 and max(steps, default=0) <= 6:
        return months[0]
    ordered = sorted(months)
    gap, after = max((later - earlier, later) for earlier, later in pairwise(ordered))
    return after if gap > 8 and months != ordered else ordered[0]


def begin_weeks(whens: Iterable[When]) -> bool:
    """Whatever its header, a column with all sorts of weekdays holds days."""
    weekdays = {when.moment.day.weekday() for when in whens if when.moment and when.opens_week}
    return bool(weekdays) and weekdays <= {SATURDAY, SUNDAY, MONDAY}


def unit_of_dates(files: list[Lines], labelled: list[dict[int, str]], start: date | None, log: Log) -> Unit:
    """For dates that nothing else gives a period to. `labelled` are the labels of books that they join."""
    hints = {file.body.layout.bucket for file in files}
    if hinted := next((each for each in UNITS if hints == {each}), None):
        return hinted
    days: dict[object, set[date]] = defaultdict(set)
    for retailer, when in {(line.retailer, line.when) for file in files for line in file.lines}:
        if when.moment:
            days[retailer].add(when.moment.day)
    for index, labels in enumerate(labelled):
        days[index] = {moment.day for label in labels.values() if (moment := parse_moment(label))}
    if spacing := shared_unit([each for each in days.values() if each]):
        return spacing
    whens = {line.when for file in files for line in file.lines}
    if len(whens) > 1 and all(when.opens_week for when in whens) and begin_weeks(whens):
        return "week"
    planned = sorted(day for day in set().union(*days.values(), [start] if start else []) if not start or day >= start)
    if (unit := _shortest_that_fits(planned)) != "day":
        span = f"{(planned[-1] - planned[0]).days + 1:,} days, past the limit of {limits.PERIODS} periods"
        words = f"from {planned[0]} to {planned[-1]} is {span}, so each period is a {unit} (--bucket)."
        log.decide(file_names(files), words)
    return unit


def _shortest_that_fits(days: list[date]) -> Unit:
    """Days too where nothing fits. A gap of years that is most of the span is more likely a mistyped date."""
    gap = max(((later - earlier).days for earlier, later in pairwise(days)), default=0)
    if days and gap <= max(LONG_GAP, 0.75 * (days[-1] - days[0]).days):
        for unit in UNITS[:-1]:
            if Calendar.around(unit, days[0]).period(days[-1]) <= limits.PERIODS:
                return unit
    return "day"
