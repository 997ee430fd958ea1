"""Order files as a history: the same lines as for a book, summed without a plan's limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from fccpmm.calendar.periods import Calendar
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.files.orders.book.names import settle_names
from fccpmm.files.orders.book.timeline import build_timeline
from fccpmm.files.orders.columns.detection import OrderTables
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.orders.lines.repeated_files import without_repeated_files
from fccpmm.files.orders.lines.unlike_lines import ask_about_unlike_lines
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.reader import NO_OPTIONS, lines_of, refuse_no_orders
from fccpmm.files.source import Source
from fccpmm.files.tables.all_questions import with_all_questions
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import Amount, rounded
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.periods import regular_unit
from fccpmm.files.tables.table import Table

MISSING_SHARE = 0.05  # of a period's usual units, past which it counts as only partly covered


class HistoryReading(NamedTuple):
    history: OrderHistory
    found: Found


def read_history(
    sources: Sequence[Source] | TableFiles, options: ReadOptions = NO_OPTIONS, calendar: Calendar | None = None
) -> HistoryReading:
    """With a plan's calendar, its periods are that one's, and it ends where the plan begins. Raises ReadingError."""
    files = sources if isinstance(sources, TableFiles) else TableFiles(sources)

    def read(options: ReadOptions) -> HistoryReading:
        log = Log()
        return history_in(files.tables(OrderTables(), options, log), options, calendar, log)

    return with_all_questions(read, for_history(options, calendar))


def for_history(options: ReadOptions, calendar: Calendar | None) -> ReadOptions:
    options = replace(options, past=True, case=None, spread=None)
    if not calendar:
        return options
    # The start is the plan's then, and no limit to the past.
    return replace(options, start=None, bucket=None if calendar.unit == "quarter" else calendar.unit)


def history_in(tables: list[Table], options: ReadOptions, plan: Calendar | None, log: Log) -> HistoryReading:
    files = without_repeated_files(lines_of(tables, options, log), log)
    if log.needs_choice:
        log.raise_any()
    sums: dict[SeriesKey, dict[int, Amount]] = defaultdict(lambda: defaultdict(int))
    with log.gathering():
        timeline = build_timeline(files, None, options, log)
        names = settle_names(files, None, options, log)
        for file, periods in zip(files, timeline.periods, strict=True):
            ask_about_unlike_lines(file, periods, names, options)
            for line in file.lines:
                if (period := periods[line.when]) >= 1:
                    sums[SeriesKey(names.retailers[line.retailer], names.products[line.product])][period] += line.likely
    log.raise_any()
    whole = {key: {t: n for t in sorted(units) if (n := rounded(units[t])) > 0} for key, units in sums.items()}
    if not (series := {key: units for key, units in whole.items() if units}):
        refuse_no_orders(tables, options, log)
    history = OrderHistory(series, max(max(units) for units in sums.values()), timeline.calendar)
    if history.calendar and _ends_early(files, history.calendar):
        log.decide(file_names(files), f"the {history.calendar.words(history.periods)} is only partly covered.")
        history = history.before(history.periods)
    return HistoryReading(replace(history.up_to(plan), notices=tuple(dict.fromkeys(log.notices))), log.found)


def _ends_early(files: list[Lines], calendar: Calendar) -> bool:
    by_day: dict[date, float] = defaultdict(float)
    for line in (line for file in files for line in file.lines):
        if line.when.moment:
            by_day[line.when.moment.day] += max(0, float(line.likely))
    if not by_day or regular_unit(by_day) == calendar.unit:
        return False

    def into(day: date) -> timedelta:
        return day - calendar.first_day(calendar.period(day))

    later = sum(units for day, units in by_day.items() if into(day) > into(max(by_day)))
    return later > MISSING_SHARE * sum(by_day.values())
