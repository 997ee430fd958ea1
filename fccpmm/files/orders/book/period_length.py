"""What the gaps between dates and months say about the periods."""

from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import pairwise

from fccpmm.calendar.dates import Unit


def regular_unit(days: Iterable[date]) -> Unit | None:
    """The week or month, if each date stands for one of its own."""
    ordered = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    if not gaps:
        return None
    if len({day.day for day in ordered}) == 1 or all((day + timedelta(1)).day == 1 for day in ordered):
        return "month"
    own_months = len({(day.year, day.month) for day in ordered}) == len(ordered)
    if all(gap % 7 == 0 for gap in gaps):
        # The first Monday of each month is a month apart; every fourth Monday is not.
        return "month" if own_months and len(gaps) > 2 and set(gaps) == {28, 35} else "week"
    # Holidays and weekends move a date by a day or two.
    if own_months and min(gaps) >= 26:
        return "month"
    if min(gaps) >= 5 and len({day.isocalendar()[:2] for day in ordered}) == len(ordered):
        return "week"
    return None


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
