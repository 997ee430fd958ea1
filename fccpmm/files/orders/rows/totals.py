"""Tells rows of totals from orders."""

from collections import Counter
from operator import attrgetter

from fccpmm.core import limits
from fccpmm.core.text import quoted
from fccpmm.files.orders.columns.layout import Layout
from fccpmm.files.orders.lines.order_line import Line
from fccpmm.files.tables.log import Log, row_list
from fccpmm.files.tables.numbers import BLANKS, is_quantity
from fccpmm.files.tables.periods import When, any_when
from fccpmm.files.tables.table import Cell, Table, is_empty, text_of, words_in
from fccpmm.files.tables.totals import is_total, mentions_total, total_of


def total_rows(table: Table, layout: Layout, keys: dict[str, list[str]]) -> set[int]:
    """A retailer may be called Total, so in a long table the word alone is not enough beside a real period."""
    rows = [row for row in range(layout.header_rows[-1] + 1, len(table.rows)) if not is_empty(table.rows[row])]
    if "period" in keys:
        periods = keys["period"]
        doubtful = {text for text in set(periods) if not any_when(text)}
        # A row that continues an order has no period either, and its product may be called Total Care.
        products = keys.get("product", periods)
        totals = {
            row
            for row in rows
            if periods[row] in doubtful
            and any(mentions_total(cell) for cell in table.rows[row] if cell != products[row] or _is_a_sum(cell, keys))
        }
    else:
        names = keys.get("retailer", [""] * len(table.rows))
        distinct = list(dict.fromkeys(names))[: 3 * limits.RETAILERS]
        known = set(map(words_in, distinct))
        sums = {name for name in distinct if is_total(name) or total_of(name) in known - {""}}
        totals = {row for row in rows if names[row] in sums or (not names[row] and any(map(is_total, table.rows[row])))}
    last = rows[-1] if rows else 0
    if last not in totals and _may_be_grand_total(table, keys, last):
        columns = [layout.slots[0].columns[-1]]
        if layout.clean and keys["period"][last]:  # there it is an order, unless the periods were summed too
            columns.append(layout.columns["period"])
        rest = [row for row in rows if row < last and row not in totals]
        if len(rest) > 1 and all(0 < _sum(table, [last], column) == _sum(table, rest, column) for column in columns):
            totals.add(last)
    return totals


def _is_a_sum(name: Cell, keys: dict[str, list[str]]) -> bool:
    return "product" not in keys or not words_in(name).startswith("total ") or is_total(name) or " for " in str(name)


def _may_be_grand_total(table: Table, keys: dict[str, list[str]], row: int) -> bool:
    if "retailer" in keys and is_total(keys["retailer"][row]):
        return True
    unnamed = bool(keys) and not any(texts[row] for texts in keys.values())
    return unnamed and all(cell in BLANKS or is_quantity(cell) for cell in table.rows[row])


def _sum(table: Table, rows: list[int], column: int) -> int:
    digits = (text_of(table.cell(row, column)).replace(",", "") for row in rows)
    return sum(int(text) for text in digits if text.isdecimal() and len(text) < 20)


def without_subtotals(table: Table, layout: Layout, lines: list[Line], log: Log) -> list[Line]:
    for role in () if table.typed else ("retailer", "product"):
        lines = _without_sums(table, layout, lines, role, log)
    return lines


def _without_sums(table: Table, layout: Layout, lines: list[Line], role: str, log: Log) -> list[Line]:
    """'Total' beside a real period is a subtotal if it adds up the period's other lines, and otherwise a name."""
    name_of = attrgetter(role)
    written = set(map(name_of, lines))
    known = set(map(words_in, written)) - {""} if role == "product" else set()
    names = {name for name in written if is_total(name) or (known and total_of(name) in known)}
    if not names:
        return lines
    balance: Counter[When] = Counter()
    for line in lines:
        balance[line.when] += (-1 if name_of(line) in names else 1) * round(line.likely)
    totals = [line for line in lines if name_of(line) in names]
    adds_up = sum(not balance[line.when] for line in totals) * 2 > len(totals)
    rows = list(dict.fromkeys(line.row for line in totals))
    # A retailer with one product may have no total, so products' totals need not add up.
    if (adds_up or role == "product") and not layout.clean:
        log.skip(table.name, rows, "totals")
        return [line for line in lines if name_of(line) not in names]
    # The clean form reads back exactly whatever its names, so there even a sum only earns a warning.
    if not layout.clean or (adds_up and len(lines) > 2 * len(totals)):
        log.notices.append(
            f"{table.name}: {quoted(min(names))} in {row_list(rows)} is read as a {role}. Delete any totals."
        )
    return lines
