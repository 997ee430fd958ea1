"""Which rows of a table hold orders."""

import sys
from collections import defaultdict
from collections.abc import Iterator

from fccpmm.calendar.dates import has_zone, without_time
from fccpmm.core import limits
from fccpmm.core.text import count, quoted
from fccpmm.files.orders import blanks, filters
from fccpmm.files.orders.body import Body
from fccpmm.files.orders.kinds import settle_kinds
from fccpmm.files.orders.log import Log, question
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.periods import any_when, with_year
from fccpmm.files.orders.quantities import BLANKS, is_quantity
from fccpmm.files.orders.tables import Layout, Row, Table, is_empty, text_of
from fccpmm.files.orders.totals import total_rows

MOST_PERIOD_TEXTS = 50_000  # several spellings of every day in the longest horizon


def read_body(table: Table, layout: Layout, options: ReadOptions, log: Log) -> Body:
    body = Body(table, layout, log)
    keys, stamps = body.keys, body.keys.get("period", [])
    if "period" in keys:
        keys["period"] = _without_times(table, stamps)
    skipped: dict[str, list[int]] = defaultdict(list)
    if titles := [row for row in table.top if row < layout.header_rows[0]]:
        skipped["above the header"] = titles
    body.rows = list(_order_rows(table, layout, keys, skipped, log))
    for reason, rows in skipped.items():
        log.skip(table.name, rows, reason)
    blanks.fill_from_other_rows(body)
    filters.keep_only(body, options)
    filters.keep_product(body, options)
    if layout.open_only:
        _leave_out_delivered(body)
    filters.settle_hidden_rows(body, options)
    settle_kinds(body)
    filters.check_counts(body, options)
    blanks.settle_empty_cells(body, options)
    if "period" in keys:
        _tell_of_zones(body, stamps)
    if "period" in keys and "year" in keys:
        _add_years(body, body.header("period"))
    return body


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
        body.drop(rows)


def _order_rows(
    table: Table, layout: Layout, keys: dict[str, list[str]], skipped: dict[str, list[int]], log: Log
) -> Iterator[int]:
    header = table.rows[layout.header_rows[-1]]
    width = max(len(table.rows[row]) for row in layout.header_rows)
    columns = [column for slot in layout.slots for column in slot.columns]
    sides = [keys[role] for role in ("retailer", "period") if role in keys]
    totals = set() if table.typed else total_rows(table, layout, keys)
    for index in range(layout.header_rows[-1] + 1, len(table.rows)):
        row = table.rows[index]
        if is_empty(row):
            continue
        if row == header and not all(is_quantity(table.cell(index, column)) for column in columns):
            skipped["the header again"].append(index)
        elif index in totals:
            skipped["totals"].append(index)
        elif _holds_nothing(row, columns):
            if table.delimiter and not layout.across and len(row) <= min(columns) and _is_cut_short(index, sides, row):
                log.fault(f"{table.place(index)}: the row {quoted(row[0])} ends before its quantities.")
            elif not layout.across or len(row) == 1:
                skipped["no quantity"].append(index)
        elif isinstance(row[0], str) and row[0][:2] in ("", "--", ":-", "==") and _is_rule(row):
            skipped["a ruled line"].append(index)
        elif table.delimiter and len(row) > width and any(map(is_quantity, row[width:])):
            log.fault(
                f"{table.place(index)}: {quoted(next(filter(is_quantity, row[width:])))} is beyond the last column. "
                "Put quotation marks around any name or number that has the delimiter in it."
            )
        else:
            yield index


def _holds_nothing(row: Row, columns: list[int]) -> bool:
    return BLANKS.issuperset([row[column] for column in columns if column < len(row)])


def _is_rule(row: Row) -> bool:
    return not any(text_of(cell).strip("-=:_ ") for cell in row)


def _is_cut_short(index: int, sides: list[list[str]], row: Row) -> bool:
    """An order with its end missing or with another delimiter, as opposed to a footnote."""
    return bool(any_when(sides[-1][index])) or sum(map(text_of(row[0]).count, ",;\t|")) >= max(2, len(sides))


def _add_years(body: Body, header: str) -> None:
    periods, years = body.keys["period"], body.keys["year"]
    joined = {pair: with_year(*pair, header) for pair in {(periods[row], years[row]) for row in body.rows}}
    for row in body.rows:
        periods[row] = joined[periods[row], years[row]]
