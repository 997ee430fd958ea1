"""The hours that a machine table gives each machine in a period."""

import re
from collections import defaultdict
from fractions import Fraction
from statistics import multimode

from fccpmm.core import limits
from fccpmm.core.text import number, quoted
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.exported.measures import hours, share
from fccpmm.files.factory.exported.units import DAYS_IN
from fccpmm.files.factory.exported.vocabulary import plain_words
from fccpmm.files.factory.overlay.timing import Timing
from fccpmm.files.tables.figures import Measure
from fccpmm.files.tables.questions import TO_FILL_IN

_SPANS = ("week", "day", "month", "period", "shift")


def _span(line: Line) -> str:
    """What the line's time is for: a week, a day and so on."""
    export, cell = line.export, line.cells.get("time")
    words = plain_words(
        f"{export.header('time')} {line.text('time_unit')} {cell.unit if isinstance(cell, Measure) else ''}"
    ).split()
    if said := export.answer("time_per", among=_SPANS) or next((span for span in _SPANS if span in words), None):
        return said
    if export.has("date"):
        return next((span for span in _SPANS if export.says("date", span)), "period")
    if export.has("shifts") and max(export.figures("time"), default=0) <= 12:
        return "shift"
    choices = (export.choice(f"a {span}", "time_per", span) for span in _SPANS[:4])
    export.ask(f"is {quoted(export.header('time'))} for a day, a week, a month or a period?", *choices, about="time")
    return "period"


def _days_a_week(line: Line) -> Fraction:
    export = line.export
    if days := line.figure("days") or export.answers.figure(f"{export.label}.days_a_week", "machines.days_a_week"):
        return days
    choices = [export.choice(f"{days} days", "days_a_week", days) for days in ("5", "6", "7", TO_FILL_IN)]
    export.ask("it gives the time for a day. How many days a week do the machines work?", *choices)
    return Fraction(5)


def _hours_on(line: Line, timing: Timing) -> Fraction | None:
    if "time" not in line.cells:
        return None
    export, cell, span = line.export, line.cells.get("time"), _span(line)
    # In '40 h/week' and 'hours per day', what comes first is the unit of the time itself.
    if isinstance(cell, Measure):
        line.cells["time"] = cell._replace(unit=re.split(r"/| per | a ", cell.unit)[0])
    if line.text("time_unit"):
        line.cells["time_unit"] = re.split(r"/| per ", line.text("time_unit"))[0]
    if (time := hours(line, "time", "time_unit")) is None:
        return None
    time *= (line.figure("count") or 1) * (share(line, "efficiency") or 1)
    for key in (key for key in ("count", "efficiency") if key in line.cells):
        export.tell(f"each machine's time is multiplied by {quoted(export.header(key))}.")
    if span == "shift":
        time, span = time * (line.figure("shifts") or 1), "week" if export.says("shifts", "week") else "day"
    if span == "period" or span == timing.unit or (span == "day" and export.has("date")):
        return time
    if span == "day":
        time, span = time * _days_a_week(line), "week"
    if span != timing.unit:
        export.tell(f"the time for a {span} is spread evenly over the calendar, at {number(DAYS_IN[span])} days.")
    return round(time * timing.days / DAYS_IN[span], 4)


def hours_by_period(export: Export, lines: list[Line], timing: Timing) -> Fraction | list[Fraction] | None:
    """Of one machine's lines. Those for the same period add up, and a period with none has the usual hours."""
    by_period: dict[int, Fraction] = defaultdict(Fraction)
    for line in lines:
        if (time := Fraction(0) if line.flag("inactive") else _hours_on(line, timing)) is not None:
            period = line.by_date("date", timing.period_of)
            by_period[0 if period is None else period if period > 0 else period - 1] += time
    if len(lines) > 1 and not export.has("date"):
        export.tell("the lines of one machine add up.")
    if not by_period or set(by_period) == {0}:
        return by_period.get(0)
    usual = by_period.get(0, max(multimode(by_period.values())))
    last = min(max(1, *by_period), limits.PERIODS)
    return [*(by_period.get(period, usual) for period in range(1, last + 1)), usual]
