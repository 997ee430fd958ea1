"""Which rows of a table hold orders, and whose they are."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from fccpmm.calendar.dates import without_time
from fccpmm.core import limits
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.orders.log import Log, question, row_list
from fccpmm.files.orders.names import product_key
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.periods import any_when, with_year
from fccpmm.files.orders.quantities import BLANKS, is_quantity
from fccpmm.files.orders.tables import Layout, Row, Slot, Table, is_empty, text_of
from fccpmm.files.orders.totals import total_rows
from fccpmm.files.orders.words import is_total, mentions_total

MOST_PERIOD_TEXTS = 50_000  # several spellings of every day in the longest horizon
KEY_ROLES = ("retailer", "period", "product", "year")


@dataclass
class Body:
    """The rows and slots that hold orders, and for each key role the text of every row in the table."""

    rows: list[int]
    keys: dict[str, list[str]]
    slots: list[Slot]


def read_body(table: Table, layout: Layout, options: ReadOptions, log: Log) -> Body:
    keys = {role: _texts(table, layout.columns[role]) for role in KEY_ROLES if role in layout.columns}
    if "period" in keys:
        keys["period"] = _without_times(table, keys["period"])
    skipped: dict[str, list[int]] = defaultdict(list)
    if titles := [row for row in table.top if row < layout.header_rows[0]]:
        skipped["above the header"] = titles
    body = Body(list(_order_rows(table, layout, keys, skipped, log)), keys, layout.slots)
    log.notices += [f"{table.name}: skipped {row_list(rows)} ({reason})." for reason, rows in skipped.items()]
    for role, texts in keys.items():
        if filled := _fill_down(table, layout, role, texts, body.rows):
            log.notices.append(f"{table.name}: the {role} in {row_list(filled)} is taken from the row above.")
    _keep_product(table, layout, body, options, log)
    if "period" in keys and "year" in keys:
        _add_years(body, layout.headers[layout.columns["period"]])
    return body


def _texts(table: Table, column: int) -> list[str]:
    return [text_of(row[column]) if column < len(row) else "" for row in table.rows]


def _without_times(table: Table, texts: list[str]) -> list[str]:
    days = [sys.intern(without_time(text)) for text in texts]
    if len(set(days)) > MOST_PERIOD_TEXTS:
        raise question(
            f"{table.name}: far more periods than the limit of {limits.PERIODS}. Choose another column (--map)."
        )
    return days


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


def _fill_down(table: Table, layout: Layout, role: str, texts: list[str], rows: list[int]) -> list[int]:
    """Fills merged cells, and the blanks of a column that names each group only once, as a pivot table does."""
    blanks = [row for row in rows if not texts[row]]
    if not blanks or table.typed:
        return []
    for (top, left), (bottom, _) in table.merged:
        if left == layout.columns[role] and layout.header_rows[-1] < top < len(texts):
            for row in range(top + 1, min(bottom + 1, len(texts))):
                texts[row] = texts[row] or texts[top]
    first = layout.header_rows[-1] + 1
    named = [text for text in texts[first:] if text and not is_total(text)]
    # One blank is more likely a slip than a pattern, and in a grid a row without a name is no retailer's second row.
    enough = len(blanks) >= (max(2, len(named) // 2) if role == "period" else 2)
    own_rows = layout.across and role in ("retailer", "period") and not {"part", "product"} & layout.columns.keys()
    if enough and not own_rows and len(set(named)) == len(named):
        for row in range(first + 1, len(texts)):
            if not texts[row] and not mentions_total(texts[row - 1]):
                texts[row] = texts[row - 1]
    return [row for row in blanks if texts[row]]


def _keep_product(table: Table, layout: Layout, body: Body, options: ReadOptions, log: Log) -> None:
    wanted, across = options.product, layout.across == "product"
    if options.pools_products or not (across or "product" in body.keys):
        if wanted:
            log.notices.append(f"{table.name}: there is no product column, so every row counts as {quoted(wanted)}.")
        return
    texts = [text_of(slot.heading) for slot in body.slots] if across else [body.keys["product"][at] for at in body.rows]
    keys = {text: product_key(text) for text in dict.fromkeys(texts)}
    products = sorted({keys[text]: text for text in reversed(keys) if text}.values(), key=name_key)
    log.learn(products=tuple(dict.fromkeys((*log.found.products, *products))))
    if wanted and products:
        key = product_key(wanted)
        if across:
            body.slots = [slot for slot, text in zip(body.slots, texts, strict=True) if keys[text] == key]
        else:
            body.rows = [row for row, text in zip(body.rows, texts, strict=True) if keys[text] == key]
        if others := len(texts) - len(body.slots if across else body.rows):
            skipped = count(others, "column" if across else "row")
            names = listing(quoted(text) for text in keys if keys[text] != key)
            log.notices.append(f"{table.name}: skipped {skipped} for other products: {names}.")
    elif len(set(map(product_key, log.found.products))) > limits.PRODUCTS:  # with those of the files before this one
        raise question(
            f"{table.name}: more products than the limit of {limits.PRODUCTS:,}. Choose a product (--product)."
        )


def _add_years(body: Body, header: str) -> None:
    periods, years = body.keys["period"], body.keys["year"]
    joined = {pair: with_year(*pair, header) for pair in {(periods[row], years[row]) for row in body.rows}}
    for row in body.rows:
        periods[row] = joined[periods[row], years[row]]
