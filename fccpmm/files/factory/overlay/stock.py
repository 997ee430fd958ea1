"""A stock table replaces all stocks of each kind, products or materials, of which it lists any."""

import re
from collections import defaultdict
from datetime import date
from fractions import Fraction
from math import floor

from fccpmm.core.factory_validation import COMMON
from fccpmm.core.text import count, listing, plain, quoted
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.versions import continued
from fccpmm.files.tables.table import words_in

_UNUSABLE = re.compile(r"block|quarantin|scrap|reject|damag|defect|expired|gesperrt|on hold|^hold")
_NOWHERE = re.compile(r"^(?:virtual|partner) locations?|^virtuelle lager")  # the other side of a stock movement


def _counted(draft: Draft, export: Export) -> list[tuple[Line, Item]]:
    continued(export, "item")
    export.leave_out(lambda line: _NOWHERE.search(line.text("location")), "a virtual location")
    _take_the_common_material(draft, export)
    lines = list(draft.joined(export))
    export.tell_of_empty((line for line, _ in lines), "quantity", "quantity+")
    if export.has("date"):
        lines = _latest(export, lines)
    if doubtful := [place for place in export.texts("location") if _UNUSABLE.search(place)]:
        export.tell(f"all locations count, and so do {listing(map(quoted, doubtful))}.")
    return lines


def _take_the_common_material(draft: Draft, export: Export) -> None:
    """It has no entry of its own, and so is no item."""
    lines = [line for line in export.lines if line.text("item").casefold() == COMMON.casefold()]
    if lines and not draft.catalogue.finder([COMMON])(COMMON):
        draft.data["opening_stock"]["material"] = plain(sum(line.figure("quantity") or 0 for line in lines))
        export.lines = [line for line in export.lines if line not in lines]


def _latest(export: Export, lines: list[tuple[Line, Item]]) -> list[tuple[Line, Item]]:
    """The same place on several dates may be so many counts of it, or so many receipts."""
    places: dict[object, list[Line]] = defaultdict(list)
    for line, item in lines:
        places[item, line.text("location"), line.text("lot")].append(line)
    if not (several := [each for each in places.values() if len({line.text("date") for line in each}) > 1]):
        return lines
    if not (said := export.answer("several_dates", among=("latest", "add"))):
        choices = {"latest": "the latest count alone", "add": "all, added up"}
        doubt = f"{quoted(several[0][0].text('item'))} is there on several dates. Which count?"
        export.ask(doubt, *(export.choice(words, "several_dates", way) for way, words in choices.items()), about="date")
    days = {line: line.by_date("date", lambda moment: moment.day) or date.min for each in several for line in each}
    earlier = {
        line for each in several for last in [max(map(days.__getitem__, each))] for line in each if days[line] < last
    }
    return [(line, item) for line, item in lines if said == "add" or line not in earlier]


def lay_stock(draft: Draft) -> None:
    """An item table's stock counts only where there is no stock table."""
    tables, units = draft.of_kind("stock"), defaultdict[Item, Fraction](Fraction)
    lines = [pair for export in tables for pair in _counted(draft, export)]
    if not tables:
        items = {**draft.products, **draft.materials}
        lines = [(line, item) for item in items for line in item.lines if "on_hand" in line.cells]
        tables = list(dict.fromkeys(line.export for line, _ in lines))
    unusable = defaultdict(list)
    for line, item in lines:
        units[item] += 0
        if _UNUSABLE.search(words_in(line.text("status"))):
            unusable[line.export.name].append(line.row)
            continue
        for key in (key for key in line.cells if key.rstrip("+") in ("quantity", "on_hand")):
            if (amount := line.amount(key, signed=True)) and amount.figure:
                units[item] += amount.figure * draft.conversion.factor(item, amount.unit or line.text("unit"), line)
    for name, rows in unusable.items():
        draft.log.skip(name, rows, "stock that cannot be used")
    if tables:
        _replace(draft, listing(each.name for each in tables), units)


def _replace(draft: Draft, place: str, units: dict[Item, Fraction]) -> None:
    products = [item for item in draft.products if item not in draft.materials]
    components = {part for bill in draft.bills().values() for part in bill}
    emptied = []
    for kind in (products, list(draft.materials)):
        for item in kind if any(item in units for item in kind) else ():
            stock = max(Fraction(0), units.get(item, Fraction(0)))
            if kind is products:
                entry, key, stock = (
                    draft.products[item]["opening_stock"],
                    "product",
                    stock if item.name in components else Fraction(floor(stock)),
                )
            else:
                entry, key = draft.materials[item], "opening_stock"
                draft.products.get(item, {}).get("opening_stock", {}).pop("product", None)
            if item not in units:
                emptied.append((not entry.get(key), item.name))
            entry[key] = plain(stock)
    words = f"it does not list {count(len(emptied), 'item')}, whose stock is set to 0"
    held = sum(not was_empty for was_empty, _ in emptied)
    draft.log.name_all(place, (name for _, name in sorted(emptied)), words, most=max(20, held + 2))
    draft.log.name_all(place, (item.name for item, stock in units.items() if stock < 0), "a stock below 0 counts as 0")
    if not units:
        draft.log.decide(
            place,
            "it lists none of the factory's items, so no stock is changed. Add the item table.",
        )
    if any(item in units for item in products):
        draft.data["opening_stock"]["product"] = 0
        # Now that it is counted, a later order file that shows units as undelivered must not put them back in stock.
        for row in draft.data["closed_lines"]:
            row["evidence"] = "declined" if row["evidence"] == "declined" else "known"
