"""The one way in for a history, from files or a DataFrame."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from fccpmm.calendar.labels import are_dates, certain_calendar
from fccpmm.calendar.periods import Calendar
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.text import count
from fccpmm.files.orders.book.case_timeline import timeline_for_case
from fccpmm.files.orders.book.names import settle_names
from fccpmm.files.orders.book.timeline import Timeline, build_timeline
from fccpmm.files.orders.columns.detection import OrderTables
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.orders.lines.repeated_files import without_repeated_files
from fccpmm.files.orders.lines.unlike_lines import ask_about_unlike_lines
from fccpmm.files.orders.options import CasePeriods, ReadOptions
from fccpmm.files.orders.past.ends import check_stray_dates, tell_of_thin_end, whole_periods_of
from fccpmm.files.orders.reader import NO_OPTIONS, lines_of, refuse_no_orders
from fccpmm.files.source import Source
from fccpmm.files.tables.all_questions import with_all_questions
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.log import MOST_FAULTS, Log
from fccpmm.files.tables.numbers import Amount, rounded
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.table import Table, frame_rows, typed_table

if TYPE_CHECKING:
    import pandas

Sums = dict[tuple[str, str], dict[int, Amount]]  # by retailer and product, and then period


class HistoryReading(NamedTuple):
    history: OrderHistory
    found: Found


def read_history(
    sources: Sequence[Source] | TableFiles, options: ReadOptions = NO_OPTIONS, calendar: Calendar | None = None
) -> HistoryReading:
    """With a plan's calendar, its periods are that one's, continued into the past. Raises ReadingError."""
    files = sources if isinstance(sources, TableFiles) else TableFiles(sources)
    return _with_questions(lambda options, log: files.tables(OrderTables(), options, log), options, calendar)


def history_from_frame(
    frame: "pandas.DataFrame", options: ReadOptions = NO_OPTIONS, calendar: Calendar | None = None
) -> OrderHistory:
    table = typed_table("DataFrame", frame_rows(frame))
    return _with_questions(lambda *_: [table], options, calendar).history


def _with_questions(
    tables: Callable[[ReadOptions, Log], list[Table]], options: ReadOptions, plan: Calendar | None
) -> HistoryReading:
    def read(options: ReadOptions) -> HistoryReading:
        log = Log()
        return _read(tables(options, log), options, plan, log)

    options = replace(options, past=True, case=None, spread=None)
    # Beside a plan, the start and the bucket are the plan's own, and say nothing of the past.
    return with_all_questions(read, replace(options, start=None, bucket=None) if plan else options)


def _read(tables: list[Table], options: ReadOptions, plan: Calendar | None, log: Log) -> HistoryReading:
    files, sums, timeline = lines_of(tables, options, log), Sums(), Timeline()
    if not log.needs_choice and len(log.faults) < MOST_FAULTS:
        with log.gathering():
            files = without_repeated_files(files, log)
            check_stray_dates(files, options)
            timeline = _timeline(files, options, plan, log)
            sums = _sums(files, timeline, options, log)
    log.raise_any()
    if not (series := _in_whole_units(sums, file_names(files), log)):
        refuse_no_orders(tables, options, log)
    log.notices += [f"{file.table.name}: it has no orders." for file in files if not file.lines]
    last = max(max(units) for units in sums.values())
    history = OrderHistory(series, last, timeline.calendar or certain_calendar(timeline.labels))
    history = whole_periods_of(history, files, log)
    tell_of_thin_end(history.up_to(plan), file_names(files), log)
    if (calendar := history.calendar) and history.periods:
        end = calendar.first_day(history.periods + 1) - timedelta(1)
        log.notices.append(f"The history has {count(history.periods, calendar.unit)}, from {calendar.origin} to {end}.")
    return HistoryReading(replace(history, notices=tuple(dict.fromkeys(log.notices))), log.found)


def _timeline(files: list[Lines], options: ReadOptions, plan: Calendar | None, log: Log) -> Timeline:
    """Period 1 is the oldest. Periods with no year cannot be placed before a plan, and so are taken to end there."""
    dated = any(are_dates(file.labels) or any(line.when.moment for line in file.lines) for file in files)
    on_plan = replace(options, case=CasePeriods(plan, numbered=True, closed=True))
    if not (plan and dated and (timeline := timeline_for_case(files, on_plan, log))):
        return build_timeline(files, None, options, log)
    shift = 1 - min(period for periods in timeline.periods for period in periods.values())
    periods = [{when: period + shift for when, period in each.items()} for each in timeline.periods]
    return Timeline(periods, calendar=plan.after(-shift))


def _sums(files: list[Lines], timeline: Timeline, options: ReadOptions, log: Log) -> Sums:
    names = settle_names(files, None, options, log)
    sums: Sums = defaultdict(lambda: defaultdict(int))
    for file, periods in zip(files, timeline.periods, strict=True):
        ask_about_unlike_lines(file, periods, names, options)
        early = []
        for line in file.lines:
            if (period := periods[line.when]) >= 1:
                sums[names.retailers[line.retailer], names.products[line.product]][period] += line.likely
            else:
                early.append(line)
        if early:
            rows, units = list(dict.fromkeys(line.row for line in early)), round(sum(line.likely for line in early))
            log.leave_out(file.table.name, rows, f"{count(len(early), 'line')} before the start", units)
        if not file.single:
            log.decide(file.table.name, "its orders have ranges, of which the likely quantities count as the history.")
        log.learn(lines_read=log.found.lines_read + len(file.lines) - len(early))
    return sums


def _in_whole_units(sums: Sums, place: str, log: Log) -> dict[SeriesKey, dict[int, int]]:
    figures = [units for each in sums.values() for units in each.values()]
    if any(units != rounded(units) for units in figures):
        log.decide(place, "rounded each period's quantities to whole units.")
    if credited := sum(units < 0 for units in figures):
        log.decide(place, f"where credits outweigh a period's orders, it counts as 0: {count(credited, 'time')}.")
    whole = {key: {t: n for t in sorted(units) if (n := rounded(units[t])) > 0} for key, units in sums.items()}
    return {SeriesKey(*key): units for key, units in whole.items() if units}
