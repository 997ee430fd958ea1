"""Puts files on the calendar of the case that they are read for, whatever their own dates suggest."""

from collections.abc import Mapping

from fccpmm.calendar.dates import UNITS, Moment, Unit
from fccpmm.calendar.labels import are_dates, calendars_of, moments_on, periods_on, standard_label
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.text import quoted
from fccpmm.files.orders.book.period_length import begin_weeks
from fccpmm.files.orders.book.timeline import Timeline
from fccpmm.files.orders.lines.order_line import Lines
from fccpmm.files.orders.options import BUCKETS, CasePeriods, ReadOptions
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.periods import When, regular_unit, unit_counted
from fccpmm.files.tables.questions import choice


def timeline_for_case(files: list[Lines], options: ReadOptions, log: Log) -> Timeline | None:
    """None if the case has no calendar, or the files nothing to put on one."""
    if not (options.case and (calendar := options.calendar)):
        return None
    placed = [_placed(file, calendar, options.case, log) for file in files]
    if not any(placed):
        return None
    timeline = Timeline(calendar=calendar)
    for file, periods in zip(files, placed, strict=True):
        numbered = {line.when: line for line in file.lines if line.when not in periods}
        if numbered and periods:
            when, line = next(iter(numbered.items()))
            shown = quoted(when.label or when.number)
            log.fault(f"{file.table.place(line.row)}: {shown} is a period number, but other periods are dates.")
        elif numbered:
            log.notices.append(f"{file.table.name}: its periods have no dates, so they keep their numbers.")
        timeline.periods.append(periods | {when: when.number or 0 for when in numbered})
        if late := next((line for line in file.lines if periods.get(line.when, 0) > limits.PERIODS), None):
            raise InputError(
                f"{file.table.place(late.row)}: {quoted(late.when.label or late.when.number)} is in {calendar.unit} "
                f"{periods[late.when]:,} of the case's calendar, past the limit of {limits.PERIODS} periods."
            )
    timeline.labels = _labels(files, timeline, calendar)
    if any(periods and not file.labels for file, periods in zip(files, placed, strict=True)):
        log.learn(dated=True, bucket=calendar.unit if calendar.unit in BUCKETS else None)
        log.notices.append(f"By the case's calendar, each period is a {calendar.unit}, from {calendar.origin}.")
    if options.differ_from(calendar):
        log.notices.append("The case has closed periods, so its calendar holds, and not the bucket or start given.")
    return timeline


def _placed(file: Lines, calendar: Calendar, case: CasePeriods, log: Log) -> dict[When, int]:
    whens = list(dict.fromkeys(line.when for line in file.lines))
    if are_dates(file.labels):
        _require_fit(
            file,
            min((each.unit for each in calendars_of(file.labels)), key=UNITS.index, default="day"),
            calendar,
            case,
            file.labels,
        )
        periods = periods_on(calendar, file.labels)
        shift = next(ours - theirs for theirs, ours in periods.items())
        return {when: periods.get(when.number, when.number + shift) for when in whens if when.number}
    moments = {when: when.moment for when in whens if when.moment}
    if calendar.unit == "week" and begin_weeks(whens):
        moments |= {when: Moment(moment.day, "week") for when, moment in moments.items() if when.opens_week}
    moments |= {when: month for when in whens if when.month and (month := calendar.numbered("month", when.month))}
    moments = moments or _in_their_years(file, whens, calendar, case, log)
    _require_fit(file, max((each.unit for each in moments.values()), key=UNITS.index, default="day"), calendar, case)
    return {when: calendar.period_of(moment) for when, moment in moments.items()}


def _require_fit(
    file: Lines, unit: Unit, calendar: Calendar, case: CasePeriods, labels: Mapping[int, str] = {}
) -> None:
    if UNITS.index(unit) > UNITS.index(calendar.unit) and not (labels and moments_on(calendar, labels)):
        words = f"orders by the {unit} cannot be split into the {calendar.unit}s of the case's calendar."
        if case.closed or unit not in BUCKETS:
            raise InputError(f"{file.table.name}: {words}")
        raise question(file.table.name, words, choice(f"plan by the {unit}", "bucket", unit))


def _in_their_years(
    file: Lines, whens: list[When], calendar: Calendar, case: CasePeriods, log: Log
) -> dict[When, Moment]:
    """Weeks and months that have a number but no year, unless the planner counts them from the start."""
    header = "" if file.body.layout.across == "period" else file.body.header("period")
    if (
        case.numbered
        or file.body.layout.clean
        or {unit_counted(when.label or header) for when in whens} != {calendar.unit}
    ):
        return {}
    moments = {when: each for when in whens if when.number and (each := calendar.numbered(calendar.unit, when.number))}
    first = next((moment for when, moment in moments.items() if when.number == 1), None)
    if len(moments) < len(whens) or (first and not case.closed and calendar.period_of(first) < 1):
        return {}
    when, moment = next(iter(moments.items()))
    label = standard_label(Calendar(moment.unit, moment.day), 1)
    log.notices.append(
        f"{file.table.name}: the {calendar.unit}s have no year. {quoted(when.label or when.number)} is {label}."
    )
    return moments


def _labels(files: list[Lines], timeline: Timeline, calendar: Calendar) -> dict[int, str]:
    """The planner's own, if each stands for its whole period."""
    own: dict[int, str] = {}
    days = set()
    for file, periods in zip(files, timeline.periods, strict=True):
        for when, period in periods.items():
            if period >= 1:
                own.setdefault(period, when.label if when.moment else file.labels.get(when.number or 0, ""))
                days |= {when.moment.day} if when.moment and when.moment.unit != calendar.unit else set()
    whole = not days or regular_unit(days) == calendar.unit
    if whole and moments_on(calendar, given := {period: label for period, label in own.items() if label}):
        return given
    return {period: standard_label(calendar, period) for period in own}
