"""Which rows of a table hold orders."""

import re
import sys
from collections.abc import Iterator

from fccpmm.calendar.dates import has_zone, without_time
from fccpmm.core import limits
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, quoted
from fccpmm.files.orders.columns.header_roles import role_of
from fccpmm.files.orders.columns.layout import Layout
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.rows import blanks, filters
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.orders.rows.statuses_and_units import settle_statuses_and_units
from fccpmm.files.orders.rows.totals import total_rows
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.numbers import BLANKS
from fccpmm.files.tables.periods import MOST_PERIOD_TEXTS, any_when, parse_when, with_year
from fccpmm.files.tables.rows import Skipped, data_rows, fits_the_header
from fccpmm.files.tables.table import Row, Table, text_of
from fccpmm.files.tables.totals import is_total


def read_body(table: Table, layout: Layout, options: ReadOptions, log: Log) -> Body:
    body = Body(table, layout, log)
    keys, stamps = body.keys, body.keys.get("period", [])
    if "period" in keys:
        keys["period"] = _without_times(table, stamps)
    _note_senders(body)
    skipped = Skipped(list)
    body.rows = list(_order_rows(table, layout, keys, options, skipped, log))
    for reason, rows in skipped.items():
        log.skip(table.name, rows, reason)
    blanks.fill_from_other_rows(body)
    filters.keep_only(body, options)
    filters.keep_product(body, options)
    if layout.open_only:
        _leave_out_delivered(body)
    filters.settle_hidden(body, options)
    settle_statuses_and_units(body, past=options.past)
    if not options.past:
        filters.check_counts(body, options)
    blanks.settle_empty_cells(body, options)
    if "period" in keys:
        _tell_of_zones(body, stamps)
    if "period" in keys and "year" in keys:
        _add_years(body, body.header("period"))
    return body


def _note_senders(body: Body) -> None:
    """A file's name counts without its digits, which are next week's date or number."""
    layout = body.layout
    if layout.across == "retailer":
        names = {text_of(slot.heading) for slot in layout.slots}
    elif "retailer" in body.keys:
        names = set(body.keys["retailer"][layout.header_rows[-1] + 1 :])
    else:
        names = {re.sub(r"[\W\d_]+", "", body.table.file_stem)}
    senders = {name_key(name) for name in names if name and not is_total(name)} or {""}
    body.log.learn(senders=body.log.found.senders | senders)


def _without_times(table: Table, texts: list[str]) -> list[str]:
    days = {text: sys.intern(without_time(text)) for text in set(texts)}
    if len(set(days.values())) > MOST_PERIOD_TEXTS:
        raise question(
            table.name, f"far more periods than the limit of {limits.PERIODS}. Choose another column (--map)."
        )
    return [days[text] for text in texts]


def _tell_of_zones(body: Body, stamps: list[str]) -> None:
    if any(has_zone(stamps[row]) for row in body.sample.rows):
        rows = [row for row in body.rows if has_zone(stamps[row])]
        stake = f"{count(len(rows), 'row')} ({count(body.units(rows), 'unit')})"
        words = "Each counts on the day that is written, which in your own zone may be a day earlier or later."
        body.log.decide(
            body.table.name, f"the time zone in {quoted(body.header('period'))} is dropped, in {stake}. {words}"
        )


def _leave_out_delivered(body: Body) -> None:
    """A quantity that cannot be read stays, to be reported."""
    quantity = body.layout.columns["quantity"]
    rows = [row for row in body.rows if not body.row_units[row]]
    readable = body.sample.amounts(body.table.cell(row, quantity) for row in rows)
    if rows := [row for row in rows if body.table.cell(row, quantity) in readable]:
        body.log.skip(body.table.name, rows, "nothing left to deliver")
        body.finished_rows += rows
        body.drop(rows)


def _order_rows(
    table: Table, layout: Layout, keys: dict[str, list[str]], options: ReadOptions, skipped: Skipped, log: Log
) -> Iterator[int]:
    columns = [column for slot in layout.slots for column in slot.columns]
    width = max(len(table.rows[row]) for row in layout.header_rows)
    sides = [keys[role] for role in ("retailer", "period") if role in keys]
    totals = set() if table.typed else total_rows(table, layout, keys, options, log)
    for index in data_rows(table, layout.header_rows, columns, role_of, skipped):
        row = table.rows[index]
        if index in totals:
            skipped["totals"].append(index)
        elif not _holds_nothing(row, columns):
            if fits_the_header(table, index, width, log):
                yield index
        elif table.delimiter and not layout.across and len(row) <= min(columns) and _is_cut_short(index, sides, row):
            log.fault(f"{table.place(index)}: the row {quoted(row[0])} ends before its quantities.")
        elif not layout.across or len(row) == 1:
            skipped["no quantity"].append(index)


def _holds_nothing(row: Row, columns: list[int]) -> bool:
    return BLANKS.issuperset([row[column] for column in columns if column < len(row)])


def _is_cut_short(index: int, sides: list[list[str]], row: Row) -> bool:
    """An order with its end missing or with another delimiter, as opposed to a footnote."""
    return bool(any_when(sides[-1][index])) or sum(map(text_of(row[0]).count, ",;\t|")) >= max(2, len(sides))


def _add_years(body: Body, header: str) -> None:
    periods, years = body.keys["period"], body.keys["year"]
    joined = {pair: with_year(*pair, header) for pair in {(periods[row], years[row]) for row in body.rows}}
    for row in body.rows:
        periods[row] = joined[periods[row], years[row]]
    if days := body.keys.get("day"):
        for row in body.rows:
            if (month := parse_when(periods[row])) and month.moment:
                periods[row] = f"{month.moment.day:%Y-%m}-{days[row]:0>2}"
