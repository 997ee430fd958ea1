"""The one way in for every order file, DataFrame and edited table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fccpmm.core.orders import Order, OrderBook, name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.book.aggregation import gather_orders, origin_of
from fccpmm.files.orders.book.case_timeline import timeline_for_case
from fccpmm.files.orders.book.names import product_key, settle_names
from fccpmm.files.orders.book.timeline import Timeline, build_timeline
from fccpmm.files.orders.columns.detection import OrderTables, find_layout, header_names
from fccpmm.files.orders.lines.order_line import Lines
from fccpmm.files.orders.lines.parsing import read_lines
from fccpmm.files.orders.lines.prices import prices_seen
from fccpmm.files.orders.lines.repeated_files import without_repeated_files
from fccpmm.files.orders.lines.unlike_lines import ask_about_unlike_lines
from fccpmm.files.orders.options import Reading, ReadOptions
from fccpmm.files.source import Source
from fccpmm.files.tables.all_questions import with_all_questions
from fccpmm.files.tables.log import MOST_FAULTS, Log
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.questions import capital, choice
from fccpmm.files.tables.table import Table, frame_rows, typed_table

if TYPE_CHECKING:
    import pandas

NO_OPTIONS = ReadOptions()


def read_book(
    sources: Sequence[Source] | TableFiles, options: ReadOptions = NO_OPTIONS, joining: OrderBook | None = None
) -> Reading:
    """The orders in these files, on a calendar shared with `joining`. Raises ReadingError with all faults."""
    files = sources if isinstance(sources, TableFiles) else TableFiles(sources)

    def read(options: ReadOptions) -> Reading:
        log = Log()
        return _read(files.tables(OrderTables(), options, log), options, joining, log)

    return with_all_questions(read, options)


def book_from_rows(name: str, rows: Iterable[Iterable[object]], options: ReadOptions = NO_OPTIONS) -> OrderBook:
    """The header row comes first. None and NaN are empty cells."""
    log, tables = Log(), []
    with log.gathering():
        tables.append(typed_table(name, rows))
    log.raise_any()
    return with_all_questions(lambda options: _read(tables, options, None, Log()), options).book


def book_from_frame(frame: "pandas.DataFrame", options: ReadOptions = NO_OPTIONS) -> OrderBook:
    return book_from_rows("DataFrame", frame_rows(frame), options)


def _options_for(tables: list[Table], options: ReadOptions) -> list[ReadOptions]:
    """Among several files, a chosen header applies to those that have it."""
    if len(tables) < 2 or not (options.columns or options.only):
        return [options] * len(tables)
    known = [header_names(table) for table in tables]
    elsewhere = [set().union(*known) - each for each in known]
    return [
        replace(
            options,
            columns={role: name for role, name in options.columns.items() if name_key(name) not in absent},
            only={name: values for name, values in options.only.items() if name_key(name) not in absent},
        )
        for absent in elsewhere
    ]


def lines_of(tables: list[Table], options: ReadOptions, log: Log) -> list[Lines]:
    """Of each table that can be read. The others' faults go to the log."""
    files: list[Lines] = []
    found = None
    for table, own in zip(tables, _options_for(tables, options), strict=True):
        with log.gathering():
            layout = find_layout(table, own, log)
            files.append(read_lines(table, layout, own, log))
        if log.needs_choice and not found:
            found = log.found
    if found:  # offer the columns of the file in question, not of the last one
        log.learn(headers=found.headers, columns=found.columns)
    return files


def _read(tables: list[Table], options: ReadOptions, joining: OrderBook | None, log: Log) -> Reading:
    files = lines_of(tables, options, log)
    clean = all(file.body.layout.clean for file in files)
    orders: tuple[Order, ...] = ()
    timeline = Timeline()
    if not log.needs_choice and len(log.faults) < MOST_FAULTS:
        with log.gathering():
            files = without_repeated_files(files, log)
            timeline = timeline_for_case(files, options, log) or build_timeline(files, joining, options, log)
            names = settle_names(files, joining, options, log)
            for file, periods in zip(files, timeline.periods, strict=True):
                ask_about_unlike_lines(file, periods, names, options)
            orders = gather_orders(files, names, timeline, options, log)
    log.raise_any()
    # A case that is under way may be left with nothing new to plan.
    if not orders and not (options.case and options.case.closed and any(each.lines or each.finished for each in files)):
        refuse_no_orders(tables, options, log)
    origin = origin_of(files, names, timeline, orders, options)
    orders = tuple(order for order in orders if order.period >= 1)
    log.notices += [f"{file.table.name}: it has no orders." for file in files if not file.lines]
    labels = _labels_of({order.period for order in orders}, timeline)
    notices = tuple(dict.fromkeys(log.notices))
    prices = prices_seen(files, names.products)
    book = OrderBook(orders, labels, notices, bool(options.product), prices, timeline.calendar, origin)
    joined = _moved(joining, timeline) if joining and not options.calendar else joining
    return Reading(book, bool(book.notices) or not clean, log.found, joined, timeline.shift)


def refuse_no_orders(tables: list[Table], options: ReadOptions, log: Log) -> None:
    names, products = listing(table.name for table in tables), log.found.products
    if options.product and products and product_key(options.product) not in map(product_key, products):
        words = f"there are no orders for {quoted(options.product)}. The products are {listing(products, 20)}."
        log.ask(names, words, *(choice(quoted(name), "product", name) for name in products))
    elif options.calendar and log.found.dated and any("before the start" in each.what for each in log.found.left_out):
        log.ask(
            names, f"there are no orders from {options.calendar.origin} on, where the case's calendar starts (--start)."
        )
    elif options.start and log.found.dated:
        log.ask(names, "there are no orders from the start on. Choose an earlier one (--start).")
    elif left_out := [each.what for each in log.found.left_out if each.units]:
        advice = " ".join([f"no orders are left without {listing(left_out)}.", *map(capital, log.found.decisions)])
        log.ask(names, f"{advice} Choose other rows (--only).")
    else:
        log.fault(f"{names}: there are no orders with a quantity above 0." if tables else "No order file was given.")
    log.raise_any()


def _labels_of(periods: Iterable[int], timeline: Timeline) -> dict[int, str]:
    return {period: timeline.labels[period] for period in sorted(periods) if period in timeline.labels}


def _moved(book: OrderBook, timeline: Timeline) -> OrderBook:
    orders = tuple(order._replace(period=order.period + timeline.shift) for order in book.orders)
    labels = _labels_of((t + timeline.shift for t in book.labels), timeline)
    return replace(book, orders=orders, labels=labels, calendar=timeline.calendar or book.calendar)
