"""Sorts files that were dropped together into orders, the factory's exported tables, and a factory file."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.files.factory.exported.recognition import Candidate, FactoryFiles, GivenTable
from fccpmm.files.factory.workbook import is_own_workbook, workbook_inputs
from fccpmm.files.orders import ReadOptions
from fccpmm.files.orders.columns.detection import find_layout
from fccpmm.files.source import Source
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.sample import MOST_COLUMNS
from fccpmm.files.tables.sheets import is_workbook, read_sheets

FIRST_LINES = 400
Verdict = Literal["orders", "table", "dated", "unknown"]
_OF_A_RECORD = re.compile(r"modif|updat|chang|last|valid|expir|count|as of", re.I)  # dates that are no periods
_SHIP_TO = re.compile(r"ship.?to|store", re.I)
_TOML_LINE = re.compile(r'^\s*(?:\[\[?[\w."\' -]+\]\]?\s*$|[\w.]+\s*=\s*[^=])', re.M)


class Sorted(NamedTuple):
    """A workbook may be among both the orders and the tables. `sheet` is then the one with its orders."""

    orders: list[Source]
    tables: list[Source]
    factories: list[Source]
    sheet: str | None = None


def _is_a_factory(source: Source) -> bool:
    if is_workbook(source):
        if not is_own_workbook(source) or read_sheets(source).get("Orders", [])[1:]:
            return False
        inputs = workbook_inputs(source)
        return bool(inputs.factory and not (inputs.factory.closed_periods or inputs.history))
    first = re.sub(r"(?m)^\s*#.*", "", source.data[:2000].decode("latin-1").replace("\0", "").lstrip("ÿþï»¿")).strip()
    return source.name.lower().endswith(".toml") or (bool(_TOML_LINE.match(first)) and not first.startswith("sep="))


def _tables_in(source: Source) -> list[Candidate]:
    """Of a long text file, the first lines are enough."""
    with suppress(InputError):
        if not is_workbook(source):
            source = Source(source.name, "\n".join(source.text()[0].split("\n", FIRST_LINES)[:FIRST_LINES]).encode())
        elif is_own_workbook(source):
            return []
        files = FactoryFiles([GivenTable(source)]).candidates(TableOptions(), Log())
        return [each for file in files for each in file if each.table.visible]
    return []


def _may_be_orders(table: Candidate) -> bool:
    """Whether it has quantities by period, under the header that it has as one of the factory's tables."""
    match = table.matches[table.sure_kind or "purchases"]
    dated = [text for at, text in enumerate(match.texts[:MOST_COLUMNS]) if match.sample.days(at)]
    if match.mentions(r"(?:^|\? |item |order )qty") and not all(map(_OF_A_RECORD.search, dated)):
        return True
    try:
        layout = find_layout(table.table, ReadOptions(), Log(), by_headers_alone=True)
    except InputError:
        return False
    period = layout.columns.get("period")
    is_elsewhere = table.sure_kind and layout.header_rows[0] > match.rows[-1]
    return not is_elsewhere and (period is None or not _OF_A_RECORD.search(layout.headers[period]))


def _verdict(table: Candidate) -> Verdict:
    kind, stock, bought = table.sure_kind, table.matches["stock"], table.matches["purchases"]
    if table.holds_orders:
        return "orders"
    if not _may_be_orders(table):
        return "table" if kind else "unknown"
    # A retailer's own purchase orders name one vendor, and the places to ship to.
    to_one_vendor = len(set(bought.cells("supplier"))) == 1 and any(map(_SHIP_TO.search, bought.texts))
    signs = {
        "stock": stock.says("quantity", "onhand|stock") and not stock.mentions("^(?:order )?qty$"),
        "purchases": (bought.has("supplier") or bought.has("document", "received")) and not to_one_vendor,
        "suppliers": bought.has("supplier") and not to_one_vendor,
        "items": False,
    }
    if kind and table.fits[kind] == "clean" and signs.get(kind, True):
        return "table"
    if bought.mentions("^due$|receipt") and table.named_kind == "purchases":
        return "table"
    return "orders" if not kind and not bought.mentions("^due$|receipt") else "dated"


def sort_files(sources: Sequence[Source], recalled_kind: Callable[[Candidate], str | None] = lambda _: None) -> Sorted:
    """What is unknown goes with the tables if there are any, where its kind is asked.

    So do dated quantities of nobody's, if the orders are in another file.
    """
    factories = [each for each in sources if _is_a_factory(each)]
    verdicts = {
        source: {each.sheet: "table" if recalled_kind(each) else _verdict(each) for each in _tables_in(source)}
        for source in sources
        if source not in factories
    }
    every = {verdict for own in verdicts.values() for verdict in own.values()}
    of_orders = {"orders"} if {"orders", "table"} <= every else {"orders", "dated"}
    tables = [
        source
        for source, own in verdicts.items()
        if "table" in own.values() or ("table" in every and own and of_orders.isdisjoint(own.values()))
    ]
    orders = [source for source, own in verdicts.items() if source not in tables or of_orders & {*own.values()}]
    shared = [sheet for each in orders if each in tables for sheet, own in verdicts[each].items() if own in of_orders]
    return Sorted(orders, tables, factories, shared[0] if len(shared) == len(orders) == 1 else None)
