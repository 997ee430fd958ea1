"""Gathers the lines of all files into one order for each retailer, product and period."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import accumulate, pairwise

from fccpmm.core import limits
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderLine, Origin, Pin, name_key
from fccpmm.core.text import count, number, quoted
from fccpmm.files.orders.book.names import Names
from fccpmm.files.orders.book.timeline import Timeline
from fccpmm.files.orders.lines.order_line import Line, Lines, file_names
from fccpmm.files.orders.lines.prices import MeanPrice
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.log import Log, question, row_list
from fccpmm.files.tables.numbers import Amount, Amounts, rounded

Tallies = dict[tuple[str, str, int], "Tally"]


@dataclass(slots=True)
class Tally:
    """One order as it builds up from ranges and from single quantities."""

    file: Lines
    row: int
    ranges: Amounts = (0, 0, 0)
    single: Amount = 0
    lines: int = 0
    pin: Pin | None = None
    price: MeanPrice = field(default_factory=MeanPrice)
    references: dict[str, Amount] = field(default_factory=dict)


def gather_orders(
    files: list[Lines], names: Names, timeline: Timeline, options: ReadOptions, log: Log
) -> tuple[Order, ...]:
    """Those before period 1 are among them only where a case may have use for them."""
    tallies, spread = _tallies(files, names, timeline, options, log), options.spread
    _report_sums(files, tallies, spread, log)
    orders, planned = [], 0
    remarks: dict[tuple[str, str], list[int]] = defaultdict(list)
    outweighed: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for (retailer, product, period), tally in tallies.items():
        demand, table = _triangle(tally, spread), tally.file.table
        if any(amount != rounded(amount) for amount in (*tally.ranges, tally.single)):
            remarks[table.name, "rounded the quantities of {} to whole units."].append(tally.row)
        if demand.likely < 0:
            outweighed[table.name].append((tally.row, demand.likely))
        elif not demand.likely:
            remarks[table.name, "skipped orders whose likely quantity comes to 0, in {}."].append(tally.row)
        elif demand.high > limits.UNITS_PER_ORDER:
            log.fault(
                f"{table.place(tally.row)}: the order of {quoted(retailer)} in period {period} comes to "
                f"{demand.high:,}, past the limit of {limits.UNITS_PER_ORDER:,} units an order."
            )
        else:
            price = tally.price.value(rounded=tally.lines > 1)
            orders.append(Order(retailer, period, demand, tally.pin, product, price, _order_lines(tally)))
            planned += period >= 1
        if planned > limits.ORDERS:
            advice = "Choose longer periods (--bucket), or keep" if log.found.dated else "Keep"
            words = f"more orders than the limit of {limits.ORDERS:,}. {advice} only some rows (--only)."
            raise question(file_names(files), words)
    for name, each in outweighed.items():
        what = f"{count(len(each), 'order')} outweighed by credits"
        log.leave_out(name, sorted({row for row, _ in each}), what, sum(units for _, units in each))
    for (name, text), rows in remarks.items():
        log.decide(name, text.format(row_list(sorted(set(rows)))))
    return _in_order(orders, files, names)


def _order_lines(tally: Tally) -> tuple[OrderLine, ...]:
    """Rounded so that they add up as the order does."""
    ends = [0, *map(rounded, accumulate(tally.references.values()))]
    lines = map(OrderLine, tally.references, (end - start for start, end in pairwise(ends)))
    return tuple(line for line in lines if line.quantity)


def origin_of(
    files: list[Lines], names: Names, timeline: Timeline, orders: Sequence[Order], options: ReadOptions
) -> Origin:
    """What the files say besides their orders for open periods."""
    present, open_for, ended = {name_key(order.retailer) for order in orders}, set[str](), set()
    spoken_of: dict[str, None] = {}
    for file, periods in zip(files, timeline.periods, strict=True):
        finished = [each for each in file.finished if each[0]]
        own = dict.fromkeys(
            (*(line.retailer for line in file.lines if periods[line.when] >= 1), *(e[0] for e in finished))
        )
        spoken_of |= own
        ended |= {(retailer, names.products.get(product, product), ref) for retailer, product, ref in finished if ref}
        if file.still_open:
            open_for |= {*own, *(line.retailer for line in file.lines)}
    return Origin(
        earlier=tuple(order for order in orders if order.period < 1),
        open_for=frozenset(open_for),
        open_quantities=all(file.body.open_quantity for file in files if file.still_open) and bool(open_for),
        emptied=tuple(name for name in spoken_of if name_key(name) not in present),
        ended=frozenset(ended),
        clean=all(file.body.layout.clean for file in files),
        overrules=bool(options.case and options.case.calendar and not options.calendar),
    )


def _in_order(orders: list[Order], files: list[Lines], names: Names) -> tuple[Order, ...]:
    """Retailers, and each one's products, as the files list them."""
    retailers = _ranks(names.retailers.get(name) for file in files for name in file.retailers)
    headings = _ranks(names.products.get(name) for file in files for name in file.products)
    pairs = _ranks((order.retailer, order.product) for order in orders)

    def place(order: Order) -> tuple[int, ...]:
        heading = headings.get(order.product, len(headings))
        return retailers[order.retailer], heading, pairs[order.retailer, order.product], order.period

    return tuple(sorted(orders, key=place))


def _ranks(items: Iterable[object]) -> dict[object, int]:
    return {item: rank for rank, item in enumerate(dict.fromkeys(items))}


def _tallies(files: list[Lines], names: Names, timeline: Timeline, options: ReadOptions, log: Log) -> Tallies:
    tallies: Tallies = {}
    seen: dict[tuple[str, str, object], tuple[Lines, Line]] = {}
    any_ranges = not all(file.single for file in files)
    for file, periods in zip(files, timeline.periods, strict=True):
        layout, early = file.body.layout, []
        keeps_early = options.calendar and (file.still_open or layout.references or layout.clean)
        for line in file.lines:
            retailer, product, period = names.retailers[line.retailer], names.products[line.product], periods[line.when]
            if period < 1 and not keeps_early:
                early.append(line)
                continue
            if any_ranges:
                # Ranges for different days of one bucket add up. Only the same day twice is a repeat.
                moment = line.when.moment
                first_file, first = seen.setdefault((retailer, product or line.product, moment or period), (file, line))
                if first is not line and not (file.single and first_file.single):
                    _repeated(file, line, first_file, first, log)
            if not (tally := tallies.get((retailer, product, period))):
                tally = tallies[retailer, product, period] = Tally(file, line.row)
            _add(tally, line, single=file.single)
            for reference, units in file.references_in(line) if layout.references else ():
                tally.references[reference] = tally.references.get(reference, 0) + units
            if file.priced == "own":
                tally.price.add(line.price, line.likely)
        if early:
            rows, units = list(dict.fromkeys(line.row for line in early)), round(sum(line.likely for line in early))
            when = "for closed periods" if options.case and options.case.closed else "before the start"
            log.leave_out(file.table.name, rows, f"{count(len(early), 'line')} {when}", units)
    return tallies


def _add(tally: Tally, line: Line, *, single: bool) -> None:
    if single:
        tally.single += line.amounts[0]
    else:
        amounts = line.amounts if len(line.amounts) == 3 else line.amounts * 3
        tally.ranges = tuple(so_far + more for so_far, more in zip(tally.ranges, amounts, strict=True))
    tally.lines += 1
    tally.pin = tally.pin or line.pin


def _repeated(file: Lines, line: Line, first_file: Lines, first: Line, log: Log) -> None:
    earlier = f"row {first.row + 1}" if first_file is file else first_file.table.place(first.row)
    product = f"{quoted(line.product)} in " if line.product else ""
    log.fault(
        f"{file.table.place(line.row)}: a repeated order. {quoted(line.retailer)} already has one for {product}period "
        f"{quoted(line.when.label or line.when.number)}, in {earlier}."
    )


def _triangle(tally: Tally, spread: float | None) -> Triangle:
    single = rounded(tally.single)
    widened = (rounded(single * factor) for factor in _factors(spread)) if single else (0, 0, 0)
    return Triangle(*(rounded(part) + more for part, more in zip(tally.ranges, widened, strict=True)))


@cache
def _factors(spread: float | None) -> Amounts:
    share = Decimal(str(spread or 0)) / 100
    return 1 - share, 1, 1 + share


def _report_sums(files: list[Lines], tallies: Tallies, spread: float | None, log: Log) -> None:
    singles = [file for file in files if file.single and file.lines]
    lines = sum(tally.lines for tally in tallies.values())
    log.learn(lines_read=lines)
    if lines > len(tallies):
        by = "retailer, product" if len({product for _, product, _ in tallies}) > 1 else "retailer"
        log.notices.append(f"Summed {count(lines, 'line')} by {by} and period.")
    if credits := sum(line.amounts[0] < 0 for file in singles for line in file.lines):
        log.notices.append(f"Netted {count(credits, 'credit line')} against the orders of the same period.")
    if singles and spread:
        log.notices.append(f"{file_names(singles)}: low and high are {number(spread)}% either side of each quantity.")
    elif singles:
        log.notices.append(
            f"{file_names(singles)}: with one quantity each, the orders are firm. "
            "Give a spread (--spread) to make them uncertain."
        )
    elif spread:
        log.notices.append("The orders have their own low and high, so the spread has no effect.")
