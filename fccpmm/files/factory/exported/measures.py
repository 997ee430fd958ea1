"""Times and shares, whose unit may stand in the cell, in another column, in the header or nowhere."""

import re
from fractions import Fraction
from functools import lru_cache

from fccpmm.core.text import number, quoted
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.exported.units import DAYS_IN, hours_in
from fccpmm.files.factory.exported.vocabulary import plain_words
from fccpmm.files.tables.figures import Measure
from fccpmm.files.tables.table import words_in

_CLOCK = re.compile(r"(?:(\d+)(?: days?,?)? )?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?")
_SPANS = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+)")
_RANGE = re.compile(r"\d+ ?(?:-|–|to) ?(\d+ ?[a-z ]*)")
_WORKING = re.compile(r"(?:working|business|work) ?days?|arbeitstage?n?|wd")
_STANDARD_FORMATS = {"hp": "hour", "mp": "minute", "ph": "/hour", "pm": "/minute"}  # hours a piece, pieces an hour
WORK_UNITS, WAIT_UNITS = ("minutes", "hours", "seconds"), ("days", "working days", "weeks", "months", "seconds")


def _hours(unit: str, *, waiting: bool) -> Fraction | None:
    """M is a month in a lead time, and a minute at a machine."""
    if _WORKING.fullmatch(unit := unit.strip().lower()):
        return Fraction(24 * 7, 5)
    return (24 * DAYS_IN["month"] if waiting else Fraction(1, 60)) if unit == "m" else hours_in(unit)


@lru_cache(maxsize=256)
def time_unit_in(header: str) -> str:
    """The shortest that it names, as in 'Weekly hours'."""
    if re.search(r"working day", plain_words(header)):
        return "working days"
    words = [*words_in(header).split(), *plain_words(header).split()]
    last = words_in(header).split()[-1:]
    units = [word for word in words if hours_in(word) and (word not in ("s", "d", "w", "std") or word in last)]
    return min(units, key=lambda word: hours_in(word) or 0, default="")


def hours(line: Line, key: str, unit_key: str, *, waiting: bool = False) -> Fraction | None:
    """A lead time is `waiting`: in days, unless something says otherwise."""
    cell, export = line.cells.get(key), line.export
    if isinstance(cell, str):
        return _spelt_out(line, key, cell.lower().strip("<>+"), waiting=waiting)
    if not (amount := line.amount(key)) or not amount.figure:
        return amount and amount.figure
    unit = cell.unit if isinstance(cell, Measure) else line.text(unit_key)
    unit = _STANDARD_FORMATS.get(unit.lower(), unit)
    if unit.startswith("/"):
        return (hours_in(unit[1:]) or 0) / amount.figure
    if (size := _hours(unit, waiting=waiting)) is None and isinstance(cell, Measure):
        line.fault(key, f"{quoted(unit)} is not a unit of time.")
        return None
    return amount.figure * (size or _hours(export.once(_unit_of_column, key, waiting), waiting=waiting) or 1)


def _unit_of_column(export: Export, key: str, waiting: bool) -> str:
    units, header = WAIT_UNITS if waiting else WORK_UNITS, export.header(key)
    named = time_unit_in(header)
    # At a machine, a day or a week in the header is what the time is for, as in 'Capacity per week'.
    if unit := export.answer(f"{key}_in", among=units) or (
        named if waiting or (_hours(named, waiting=False) or 1) <= 1 else ""
    ):
        return unit
    figures = export.figures(key) | (set() if waiting else export.figures("run"))
    step, least = (3600, 3600) if waiting else (60, 600)
    if figures and all(each % step == 0 and each >= least for each in figures):
        export.tell(f"{quoted(header)} names no unit, and is read in seconds, as its round figures suggest.")
        return "seconds"
    if waiting:
        export.tell(f"{quoted(header)} names no unit, and is read in days.")
    else:
        example = number(min(export.figures(key)))
        choices = (export.choice(f"{example} {unit}", f"{key}_in", unit) for unit in units)
        export.ask(f"{quoted(header)} names no unit of time. How long is {example}?", *choices, about=key)
    return units[0]


def _spelt_out(line: Line, key: str, text: str, *, waiting: bool) -> Fraction | None:
    """'1:30:00', '1h 30m', '1W+2D', or the longer end of '2-3 weeks'."""
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third = (Fraction(each or 0) for each in clock.groups())
        in_minutes = (
            not clock[4]
            and (
                re.search(r"m+:ss", header := line.export.header(key).lower())
                or hours_in(time_unit_in(header)) == Fraction(1, 60)
            )
            and not re.search(r"h+:mm", header)
        )
        if not clock[4]:
            line.export.tell(
                f"{quoted(line.export.header(key))} is read as {'minutes:seconds' if in_minutes else 'hours:minutes'}."
            )
        return 24 * days + (first + second / 60 + third / 3600) / (60 if in_minutes else 1)
    if longer := _RANGE.fullmatch(text):
        text = (
            longer[1]
            if not longer[1].strip().isdecimal()
            else f"{longer[1]} {line.export.once(_unit_of_column, key, waiting)}"
        )
    text = _WORKING.sub("wd", text)
    spans = [(Fraction(figure), _hours(unit, waiting=waiting)) for figure, unit in _SPANS.findall(text)]
    if spans and all(size for _, size in spans) and not _SPANS.sub("", text).strip(" +,"):
        return sum((figure * (size or 0) for figure, size in spans), Fraction(0))
    line.fault(key, f"{quoted(line.cells[key])} is not a length of time.")
    return None


def share(line: Line, key: str) -> Fraction | None:
    """Of a percentage, a plain share, or a factor such as 1.05 for 5% more."""
    if not (amount := line.amount(key)) or not amount.figure:
        return None
    way = "percent" if amount.unit == "%" or not line.plain(key) else line.export.once(_way_of_shares, key)
    return (
        amount.figure / 100
        if way == "percent"
        else max(amount.figure - 1, Fraction(0))
        if way == "factor"
        else amount.figure
    )


def _way_of_shares(export: Export, key: str) -> str:
    """A spreadsheet holds a cell that shows 5% as 0.05, whatever the header says."""
    if said := export.answer(f"{key}_as", among=("percent", "share", "factor")):
        return said
    least, most, says_percent = min(export.figures(key)), max(export.figures(key)), export.says(key, "percent")
    header, percent = quoted(export.header(key)), {"percent": most, "share": most * 100, "factor": most * 100 - 100}
    if key != "scrap":
        way = "percent" if most > 2 else "share"
    elif not says_percent and export.says(key, "factor") and 1 <= least <= most < 1.5:
        way = "factor"
    elif most > 1 or (says_percent and (export.table.delimiter or most == 1)):
        way = "percent"
    else:
        way, ways = "share", {each: f"{number(percent[each])}%" for each in ("percent", "share")}
        if says_percent or most == 1:
            export.ask_which(f"how much is {number(most)} under {header}?", f"{key}_as", ways, key)
    if way != "percent" or not says_percent:
        export.tell(f"{number(most)} under {header} is read as {number(percent[way])}%.")
    return way
