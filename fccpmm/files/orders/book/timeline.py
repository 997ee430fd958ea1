"""Puts every file, and the book that they join, on one calendar."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from fccpmm.calendar.dates import DATE_ORDERS, MONTHS, UNITS, Moment, Unit
from fccpmm.calendar.labels import calendars_of, complete_labels, first_month, standard_label
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderBook
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.orders.book.period_length import begin_weeks, opening_month, unit_of_dates
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.orders.options import BUCKETS, ReadOptions
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.periods import When, regular_unit
from fccpmm.files.tables.questions import Choice, choice, plain_choices


@dataclass
class Timeline:
    """`periods` has one table for each file. A period below 1 is before the start."""

    periods: list[dict[When, int]] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    shift: int = 0
    calendar: Calendar | None = None  # that of the files' dates


def build_timeline(files: list[Lines], joining: OrderBook | None, options: ReadOptions, log: Log) -> Timeline:
    whens = [list(dict.fromkeys(line.when for line in file.lines)) for file in files]
    moments = {when: when.moment for each in whens for when in each if when.moment}
    # The joined book and any clean files have period numbers already, and their labels may tie those to dates.
    labelled = [dict(joining.labels) if joining else {}, *(file.labels for file in files)]
    fits = [calendars_of(labels, options.date_orders) or calendars_of(labels) for labels in labelled]
    calendar, stated, shifts = None, None, [0] * len(labelled)
    if moments or sum(map(bool, fits)) > 1:
        unit = _unit(files, set(moments.values()), labelled, fits, options, log)
        if unit == "week":
            moments = _weeks_aligned(moments)
        own = [_own_calendar(each, unit) for each in fits]
        calendar = _calendar(unit, set(moments.values()), [each for each in own if each], options)
        shifts = [calendar.period(each.middle(1)) - 1 if each else 0 for each in own]
        stated = _with_own_weekday(calendar, moments) if moments else None
        if moments or any(shifts):
            if not options.past:  # Its period 1 would be taken for that of the ranges.
                log.notices.append(f"Each period is a {unit}, and period 1 begins on {(stated or calendar).origin}.")
            _report_undated(files, whens, fits, joining, log)
        if shifts[0]:
            way = "later" if shifts[0] > 0 else "earlier"
            log.notices.append(f"The present orders are renumbered, {count(abs(shifts[0]), 'period')} {way}.")
    elif options.bucket or (options.start and not any(when.month for each in whens for when in each)):
        log.notices.append("The periods are not dates, so the bucket and the start have no effect.")
    if joining and any(not 1 <= order.period + shifts[0] <= limits.PERIODS for order in joining.orders):
        raise question(
            "",
            f"The present orders would not fall between period 1 and the limit of {limits.PERIODS} periods. "
            "Choose another start (--start), or replace the whole book.",
        )
    shifts[1:] = _from_one(files, whens, shifts[1:], log)
    anchor = calendar or (fits[0][0] if len(fits[0]) == 1 else None)
    opening = _opening(whens, anchor, labelled[0], options, log)
    timeline = Timeline(shift=shifts[0], calendar=stated)
    for each, shift in zip(whens, shifts[1:], strict=True):
        timeline.periods.append({when: _period(when, moments.get(when), shift, calendar, opening) for when in each})
    given = [{t + shift: label for t, label in each.items()} for each, shift in zip(labelled, shifts, strict=True)]
    timeline.labels = _labels(timeline, given, calendar)
    return timeline


def _from_one(files: list[Lines], whens: list[list[When]], shifts: list[int], log: Log) -> list[int]:
    """Where one file counts its periods from 0, the others' numbers mean the same, but for the clean form's."""
    zero = next((when for each in whens for when in each if when.number == 0), None)
    if zero is None:
        return shifts
    log.decide(file_names(files), f"the periods count from 0, so {quoted(zero.label or 0)} is period 1.")
    return [shift if file.body.layout.clean else shift + 1 for file, shift in zip(files, shifts, strict=True)]


def _with_own_weekday(calendar: Calendar, moments: dict[When, Moment]) -> Calendar:
    """Dates that are headed as the beginnings of their weeks say on which day weeks begin."""
    days = {moment.day for moment in moments.values()}
    if calendar.unit != "week" or len({day.weekday() for day in days}) > 1 or not begin_weeks(moments):
        return calendar
    return Calendar("week", min(days)).after(1 - calendar.period(min(days)))


def _weeks_aligned(moments: dict[When, Moment]) -> dict[When, Moment]:
    """Where some weeks begin on Sunday and others on Monday, each is placed by its middle."""
    if len({moment.day.weekday() for moment in moments.values()}) < 2 or not begin_weeks(moments):
        return moments
    return {when: Moment(each.day + timedelta(3)) if when.opens_week else each for when, each in moments.items()}


def _period(when: When, moment: Moment | None, shift: int, calendar: Calendar | None, opening: int) -> int:
    if moment and calendar:
        return calendar.period(moment.day)
    return (when.month - opening) % 12 + 1 if when.month else (when.number or 0) + shift


def _unit(
    files: list[Lines],
    moments: set[Moment],
    labelled: list[dict[int, str]],
    fits: list[list[Calendar]],
    options: ReadOptions,
    log: Log,
) -> Unit:
    fixed = {each[0].unit for each in fits if len(each) == 1}
    written = {moment.unit for moment in moments} - {"day"}
    if not options.bucket and not fixed and len(written) > 1:
        mixed = listing(sorted(unit + "s" for unit in written))
        raise question(
            "", f"The periods mix {mixed}. How long is one period?", *_buckets(max(written, key=UNITS.index))
        )
    unit = options.bucket or min(fixed or written, default=None)
    unit = unit or unit_of_dates(files, labelled, options.start_day, log)
    log.learn(dated=True, bucket=unit if unit in BUCKETS else None)
    if longer := [each for each in written if UNITS.index(each) > UNITS.index(unit)]:
        raise question("", f"Orders by the {longer[0]} cannot be split into {unit}s.", *_buckets(longer[0]))
    return unit


def _buckets(shortest: Unit) -> list[Choice]:
    return [choice(f"plan by the {each}", "bucket", each) for each in BUCKETS[UNITS.index(shortest) :]]


def _own_calendar(fits: list[Calendar], unit: Unit) -> Calendar | None:
    matching = [calendar for calendar in fits if calendar.unit == unit]
    if fits and not matching:
        raise question(
            "",
            f"Orders already in periods of a {fits[0].unit} cannot share a calendar with periods of a {unit}. "
            "Choose the same bucket (--bucket), or read them apart.",
        )
    if len(matching) > 1:
        raise question("", "The labels could have the day or the month first.", *plain_choices("dates", *DATE_ORDERS))
    return matching[0] if matching else None


def _calendar(unit: Unit, moments: set[Moment], own: list[Calendar], options: ReadOptions) -> Calendar:
    days = [*(moment.day for moment in moments), *(each.origin for each in own)]
    calendar = Calendar.around(unit, options.start_day or min(days))
    if options.start_day and unit == "week" and all(moment.unit == "day" for moment in moments):
        calendar = Calendar(unit, options.start_day)
    if (last := calendar.period(max(days))) > options.most_periods:
        raise question(
            "",
            f"From {calendar.origin} to {max(days)} is {last:,} {unit}s, past the limit of {options.most_periods:,} "
            "periods. It needs longer periods (--bucket), a later start (--start), or corrected dates.",
            *(each for each in _buckets(unit)[1:] if _fits(each, calendar.origin, max(days))),
        )
    return calendar


def _fits(bucket: Choice, first: date, last: date) -> bool:
    unit = next(unit for unit in UNITS if unit == bucket.answers[0].value)
    return Calendar.around(unit, first).period(last) <= limits.PERIODS


def _report_undated(
    files: list[Lines], whens: list[list[When]], fits: list[list[Calendar]], joining: OrderBook | None, log: Log
) -> None:
    if joining and joining.orders and not fits[0]:
        log.notices.append("The present orders have no dates, so they keep their period numbers.")
    for file, each, fit in zip(files, whens, fits[1:], strict=True):
        numbered = next((when for when in each if when.number), None)
        if numbered and any(when.moment for when in each):
            row = next(line.row for line in file.lines if line.when == numbered)
            shown = quoted(numbered.label or numbered.number)
            log.fault(f"{file.table.place(row)}: {shown} is a period number, but other periods are dates.")
        elif numbered and not fit:
            log.notices.append(f"{file.table.name}: its periods have no dates, so they keep their numbers.")


def _opening(
    whens: list[list[When]], calendar: Calendar | None, joined: Mapping[int, str], options: ReadOptions, log: Log
) -> int:
    """The month of period 1, for months that have no year."""
    months = list(dict.fromkeys(when.month for each in whens for when in each if when.month))
    if not months:
        return 1
    if calendar and calendar.unit != "month":
        raise InputError(f"{MONTHS[months[0] - 1]} has no year, so it cannot be placed among {calendar.unit}s.")
    start = calendar.origin if calendar else options.start_day
    opening = first_month(joined) or (start.month if start else opening_month(months))
    log.notices.append(f"The months have no year. Period 1 is {MONTHS[opening - 1]}, and the rest follow it.")
    return opening


def _labels(timeline: Timeline, given: list[dict[int, str]], calendar: Calendar | None) -> dict[int, str]:
    """The planner's own labels, unless they would not lead back to the calendar."""
    placed = [(when, period) for each in timeline.periods for when, period in each.items() if period >= 1]
    labels = {period: label for each in reversed(given) for period, label in each.items() if period >= 1}
    if not calendar and calendars_of(given[0]):
        return complete_labels(given[0], max([*labels, *(period for _, period in placed)]))
    for when, period in placed:
        if when.label and (when.moment or not calendar):
            labels.setdefault(period, when.label)
    if not calendar:
        return labels
    periods = {*labels, *(period for _, period in placed)}
    # A date stands for its whole week or month only if the dates are spaced that way.
    finer = {when.moment.day for when, _ in placed if when.moment and when.moment.unit != calendar.unit}
    sound = not finer or regular_unit(finer) == calendar.unit or (len(finer) == 1 and any(given))
    if sound and labels.keys() == periods and calendars_of(labels) == [calendar]:
        return labels
    standard = {period: standard_label(calendar, period) for period in periods}
    kept = standard | {period: label for period, label in given[0].items() if period >= 1}
    return kept if calendars_of(kept) == [calendar] else standard
