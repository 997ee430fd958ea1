"""Gathers the lines of all files into one order for each retailer and period."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderBook, OrderKey, Pin, name_key
from fccpmm.core.text import count, listing, number, quoted
from fccpmm.files.orders.lines import Line, Lines
from fccpmm.files.orders.log import Log, row_list
from fccpmm.files.orders.quantities import Amount, Amounts, rounded
from fccpmm.files.orders.timeline import Timeline


@dataclass(slots=True)
class Tally:
    """One order as it builds up from ranges and from single quantities."""

    file: Lines
    row: int
    ranges: Amounts = (0, 0, 0)
    single: Amount = 0
    lines: int = 0
    pin: Pin | None = None


def spellings(files: list[Lines], joining: OrderBook | None, log: Log) -> dict[str, str]:
    """For each name as written, the retailer's name: the spelling first seen."""
    first = {name_key(name): name for name in joining.by_retailer} if joining else {}
    names = {}
    for name in dict.fromkeys(line.retailer for file in files for line in file.lines):
        names[name] = first.setdefault(name_key(name), name)
    if len(set(names.values())) > limits.RETAILERS:
        log.needs_choice |= len(log.found.headers) > 5
        raise InputError(f"{_file_names(files)}: more retailers than the limit of {limits.RETAILERS:,}.")
    if respelt := [f"{quoted(name)} as {quoted(kept)}" for name, kept in names.items() if name != kept]:
        log.notices.append(f"Names that differ only in letter case are one retailer: read {listing(respelt)}.")
    return names


def gather_orders(
    files: list[Lines], names: dict[str, str], timeline: Timeline, spread: float | None, log: Log
) -> tuple[Order, ...]:
    tallies = _tallies(files, names, timeline, log)
    _report_sums(files, tallies, spread, log)
    orders = []
    remarks: dict[tuple[str, str], list[int]] = defaultdict(list)
    for (retailer, period), tally in tallies.items():
        demand, table = _triangle(tally, spread), tally.file.table
        if any(amount != rounded(amount) for amount in (*tally.ranges, tally.single)):
            remarks[table.name, "rounded the quantities of {} to whole units."].append(tally.row)
        if demand.likely <= 0:
            cause = "credits outweigh the orders" if demand.likely else "a likely quantity of 0 is no order"
            remarks[table.name, f"skipped the order begun in {{}} ({cause})."].append(tally.row)
        elif demand.high > limits.UNITS_PER_ORDER:
            log.fault(
                f"{table.place(tally.row)}: the order of {quoted(retailer)} in period {period} comes to "
                f"{demand.high:,}, past the limit of {limits.UNITS_PER_ORDER:,} units an order."
            )
        else:
            orders.append(Order(retailer, period, demand, tally.pin))
        if len(orders) > limits.ORDERS:
            log.needs_choice |= log.found.dated
            raise InputError(f"{_file_names(files)}: more orders than the limit of {limits.ORDERS:,}.")
    log.notices += [f"{name}: {text.format(row_list(sorted(set(rows))))}" for (name, text), rows in remarks.items()]
    rank = {name: index for index, name in enumerate(dict.fromkeys(_retailers_in_order(files, names)))}
    return tuple(sorted(orders, key=lambda order: (rank[order.retailer], order.period)))


def _retailers_in_order(files: list[Lines], names: dict[str, str]) -> list[str]:
    return [names[name] for file in files for name in file.retailers if name in names]


def _tallies(files: list[Lines], names: dict[str, str], timeline: Timeline, log: Log) -> dict[OrderKey, Tally]:
    tallies: dict[OrderKey, Tally] = {}
    seen: dict[tuple[str, object], tuple[Lines, Line]] = {}
    any_ranges = not all(file.single for file in files)
    for file, periods in zip(files, timeline.periods, strict=True):
        early = []
        for line in file.lines:
            retailer, period = names[line.retailer], periods[line.when]
            if period < 1:
                early.append(line.row)
                continue
            if any_ranges:
                # Ranges for different days of one bucket add up. Only the same day twice is a repeat.
                moment = line.when.moment
                first_file, first = seen.setdefault((retailer, moment or period), (file, line))
                if first is not line and not (file.single and first_file.single):
                    _repeated(file, line, first_file, first, log)
            if not (tally := tallies.get((retailer, period))):
                tally = tallies[retailer, period] = Tally(file, line.row)
            _add(tally, line, single=file.single)
        if early:
            log.notices.append(f"{file.table.name}: skipped what is before the start, in {row_list(early)}.")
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
    log.fault(
        f"{file.table.place(line.row)}: a repeated order. {quoted(line.retailer)} already has one for period "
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


def _report_sums(files: list[Lines], tallies: dict[OrderKey, Tally], spread: float | None, log: Log) -> None:
    singles = [file for file in files if file.single and file.lines]
    lines = sum(tally.lines for tally in tallies.values())
    if lines > len(tallies):
        log.notices.append(f"Summed {count(lines, 'line')} by retailer and period.")
    if credits := sum(line.amounts[0] < 0 for file in singles for line in file.lines):
        log.notices.append(f"Netted {count(credits, 'credit line')} against the orders of the same period.")
    if singles and spread:
        log.notices.append(f"{_file_names(singles)}: low and high are {number(spread)}% either side of each quantity.")
    elif singles:
        log.notices.append(
            f"{_file_names(singles)}: with one quantity each, the orders are firm. "
            "Give a spread (--spread) to make them uncertain."
        )
    elif spread:
        log.notices.append("The orders have their own low and high, so the spread has no effect.")


def _file_names(files: list[Lines]) -> str:
    return listing(file.table.name for file in files)
