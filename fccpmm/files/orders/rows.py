"""Which rows of a table hold orders, and whose they are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from fccpmm.core import limits
from fccpmm.core.dates import without_time
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.orders.log import Log, question, row_list
from fccpmm.files.orders.periods import any_when, with_year
from fccpmm.files.orders.quantities import BLANKS, is_quantity
from fccpmm.files.orders.tables import Layout, Row, Table, is_empty, text_of
from fccpmm.files.orders.words import is_total, mentions_total, total_of, words_in

KEY_ROLES = ("retailer", "period", "product", "year")


@dataclass
class Body:
    """The rows that hold orders, and for each key role the text of every row in the table."""

    rows: list[int]
    keys: dict[str, list[str]]


def read_body(table: Table, layout: Layout, product: str | None, log: Log) -> Body:
    keys = {role: _texts(table, layout.columns[role]) for role in KEY_ROLES if role in layout.columns}
    skipped: dict[str, list[int]] = defaultdict(list)
    if titles := [row for row in table.top if row < layout.header_rows[0]]:
        skipped["above the header"] = titles
    body = Body(list(_order_rows(table, layout, keys, skipped, log)), keys)
    log.notices += [f"{table.name}: skipped {row_list(rows)} ({reason})." for reason, rows in skipped.items()]
    for role, texts in keys.items():
        if filled := _fill_down(table, layout, role, texts, body.rows):
            log.notices.append(f"{table.name}: the {role} in {row_list(filled)} is taken from the row above.")
    _keep_product(table, body, product, log)
    if "period" in keys:
        _tidy_periods(body, layout.headers[layout.columns["period"]])
    return body


def _texts(table: Table, column: int) -> list[str]:
    return [text_of(row[column]) if column < len(row) else "" for row in table.rows]


def _order_rows(
    table: Table, layout: Layout, keys: dict[str, list[str]], skipped: dict[str, list[int]], log: Log
) -> Iterator[int]:
    header = table.rows[layout.header_rows[-1]]
    width = max(len(table.rows[row]) for row in layout.header_rows)
    columns = [column for slot in layout.slots for column in slot.columns]
    sides = [keys[role] for role in ("retailer", "period") if role in keys]
    totals = set() if table.typed else _total_rows(table, layout, keys)
    for index in range(layout.header_rows[-1] + 1, len(table.rows)):
        row = table.rows[index]
        if is_empty(row):
            continue
        if row == header and not all(is_quantity(table.cell(index, column)) for column in columns):
            skipped["the header again"].append(index)
        elif index in totals:
            skipped["totals"].append(index)
        elif _holds_nothing(row, columns):
            if table.delimited and not layout.across and len(row) <= min(columns) and _is_cut_short(index, sides, row):
                log.fault(f"{table.place(index)}: the row {quoted(row[0])} ends before its quantities.")
            elif not layout.across or len(row) == 1:
                skipped["no quantity"].append(index)
        elif isinstance(row[0], str) and row[0][:2] in ("", "--", ":-", "==") and _is_rule(row):
            skipped["a ruled line"].append(index)
        elif table.delimited and len(row) > width and any(map(is_quantity, row[width:])):
            log.fault(
                f"{table.place(index)}: {quoted(next(filter(is_quantity, row[width:])))} is beyond the last column. "
                "Put quotation marks around any name or number that has the delimiter in it."
            )
        else:
            yield index


def _holds_nothing(row: Row, columns: list[int]) -> bool:
    return all(column >= len(row) or row[column] in BLANKS for column in columns)


def _is_rule(row: Row) -> bool:
    return not any(text_of(cell).strip("-=:_ ") for cell in row)


def _is_cut_short(index: int, sides: list[list[str]], row: Row) -> bool:
    """An order with its end missing or with another delimiter, as opposed to a footnote."""
    return bool(any_when(sides[-1][index])) or sum(map(text_of(row[0]).count, ",;\t|")) >= max(2, len(sides))


def _total_rows(table: Table, layout: Layout, keys: dict[str, list[str]]) -> set[int]:
    """A retailer may be called Total, so in a long table a row with a real period is never taken for a total here."""
    rows = range(layout.header_rows[-1] + 1, len(table.rows))
    if "period" in keys:
        periods = keys["period"]
        doubtful = {text for text in set(map(without_time, periods)) if not any_when(text)}
        totals = {row for row in rows if periods[row] in doubtful and any(map(mentions_total, table.rows[row]))}
    else:
        names = keys.get("retailer", [""] * len(table.rows))
        distinct = list(dict.fromkeys(names))[: 3 * limits.RETAILERS]
        known = set(map(words_in, distinct))
        sums = {name for name in distinct if is_total(name) or total_of(name) in known - {""}}
        totals = {row for row in rows if names[row] in sums or (not names[row] and any(map(is_total, table.rows[row])))}
    last = next((row for row in reversed(rows) if not is_empty(table.rows[row])), None)
    if last and keys and not any(texts[last] for texts in keys.values()) and _sums_the_rest(table, layout, last):
        totals.add(last)
    return totals


def _sums_the_rest(table: Table, layout: Layout, last: int) -> bool:
    column = layout.slots[0].columns[-1]
    digits = [text_of(table.cell(row, column)).replace(",", "") for row in range(layout.header_rows[-1] + 1, last + 1)]
    *rest, total = (int(text) if text.isdecimal() and len(text) < 20 else 0 for text in digits)
    return len(rest) > 1 and 0 < total == sum(rest)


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


def _keep_product(table: Table, body: Body, wanted: str | None, log: Log) -> None:
    if "product" not in body.keys:
        if wanted:
            log.notices.append(f"{table.name}: there is no product column, so every row counts as {quoted(wanted)}.")
        return
    texts = body.keys["product"]
    keys = {text: name_key(text) for text in dict.fromkeys(texts[row] for row in body.rows)}
    products = list({keys[text]: text for text in reversed(keys) if text}.values())
    products.sort(key=name_key)
    log.learn(products=tuple(dict.fromkeys((*log.found.products, *products))))
    if not wanted and len(products) > 1:
        raise question(
            f"{table.name}: there are several products: {listing(products, 20)}. Choose a product (--product)."
        )
    if wanted and products:
        kept = [row for row in body.rows if keys[texts[row]] == name_key(wanted)]
        if others := len(body.rows) - len(kept):
            log.notices.append(f"{table.name}: skipped {count(others, 'row')} not for the product {quoted(wanted)}.")
        body.rows = kept


def _tidy_periods(body: Body, header: str) -> None:
    periods = body.keys["period"]
    for row in body.rows:
        periods[row] = without_time(periods[row])
    if years := body.keys.get("year"):
        joined = {pair: with_year(*pair, header) for pair in {(periods[row], years[row]) for row in body.rows}}
        for row in body.rows:
            periods[row] = joined[periods[row], years[row]]
