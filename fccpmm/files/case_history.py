"""History files beside order files: read with the same options, as far as those fit, and into the same periods."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from fccpmm.calendar.dates import UNITS
from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.limits import USUAL_HORIZON
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook, name_key, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.next_files import for_factory
from fccpmm.files.orders import ReadOptions, TableFiles, read_history
from fccpmm.files.orders.columns.detection import OrderTables, header_names
from fccpmm.files.source import Source
from fccpmm.files.tables.log import Log
from fccpmm.forecast.learning import LEAST_PERIODS
from fccpmm.forecast.ranges import forecast_of
from fccpmm.weeks.forecasts import with_history

# For a calendar, or for the files' own periods if there is none.
HistoryReader = Callable[[Calendar | None], OrderHistory]
_OF_OPEN_ORDERS = re.compile(r"stat|open|clos|deliver|ship|complet", re.I)


def _headers(sources: Sequence[Source], options: ReadOptions) -> set[str]:
    tables = TableFiles(sources).tables(OrderTables(), options, Log())
    return {name for table in tables for name in header_names(table)}


def _without_columns(options: ReadOptions, absent: set[str]) -> ReadOptions:
    return replace(
        options,
        columns={role: name for role, name in options.columns.items() if name_key(name) not in absent},
        only={name: values for name, values in options.only.items() if name_key(name) not in absent},
    )


def for_the_past(options: ReadOptions) -> ReadOptions:
    """Those chosen for open orders, less what would leave no history, such as keeping only the open lines."""
    only = {name: values for name, values in options.only.items() if not _OF_OPEN_ORDERS.search(name)}
    return replace(options, start=None, sheet=None, spread=None, only=only, past=True)


def shared_options(
    orders: Sequence[Source], history: Sequence[Source], options: ReadOptions
) -> tuple[ReadOptions, ReadOptions]:
    """For the orders, and for the history. A chosen header applies to the files that have it."""
    if not (orders and history):
        return options, replace(options, start=None)
    past = for_the_past(options)
    if not (options.columns or options.only):
        return options, past
    now, then = _headers(orders, options), _headers(history, past)
    return _without_columns(options, then - now), _without_columns(past, now - then)


def history_reader(sources: Sequence[Source], options: ReadOptions) -> HistoryReader:
    """A case's workbook stands for the history that it keeps."""
    files = TableFiles(sources)

    def read(calendar: Calendar | None) -> OrderHistory:
        if len(sources) == 1 and (kept := workbook_inputs(sources[0]).history):
            return kept
        return read_history(files, options, calendar).history

    return read


def with_demand_of(history: OrderHistory | None, book: OrderBook, factory: Factory | None) -> OrderBook:
    """For laying tables, which cover only the products that are asked for, and go by the book's calendar."""
    if not history or history.known_periods < LEAST_PERIODS:
        return book
    ranges = forecast_of(history, (factory and factory.periods) or USUAL_HORIZON).book
    names = {name: spelt_as_in(book.products, name) for name in ranges.products}
    named = (each._replace(product=names[each.product], forecast=True) for each in ranges.orders if each.product)
    calendar = book.calendar if book.orders else ranges.calendar
    return replace(book, orders=(*book.firm.orders, *named), calendar=calendar)


def is_shorter(one: Calendar | None, other: Calendar | None) -> bool:
    """Whether both are given, and the first has the shorter periods."""
    return bool(one and other and UNITS.index(one.unit) < UNITS.index(other.unit))


def case_with_history(
    read_case: Callable[[ReadOptions, OrderHistory], Problem],
    read: HistoryReader,
    factory: Factory | None,
    options: ReadOptions,
) -> Problem:
    """Unless the factory or the options settle them, periods are the longer of the two, and follow the history."""
    calendar = for_factory(factory, options).calendar
    history = read(calendar)
    problem = read_case(options, history)
    if problem.history:
        return problem
    if not calendar and history.calendar and is_shorter(problem.calendar, history.calendar) and not options.bucket:
        with suppress(InputError):  # The history's periods may be quarters, which are no bucket.
            problem = read_case(replace(options, bucket=history.calendar.unit), history)  # type: ignore[arg-type]
    elif is_shorter(history.calendar, problem.calendar):
        history = read(problem.calendar)
    if history.calendar and options.start_day and not problem.calendar and not problem.book.orders:
        begun = history.calendar.after(history.calendar.period(options.start_day) - 1)
        problem = problem.with_factory(problem.factory.with_calendar(begun))
    return with_history(problem, history, sets_start=not (calendar or options.start))
