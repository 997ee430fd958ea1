"""Each bought part's supplier, cost, lead time and lot sizes."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import ceil

from fccpmm.core.orders import name_key
from fccpmm.core.schema import storable
from fccpmm.core.text import listing, quoted
from fccpmm.files.factory.exported.answers import answer
from fccpmm.files.factory.exported.lines import Line
from fccpmm.files.factory.exported.measures import hours, time_unit_in
from fccpmm.files.factory.exported.units import ratio
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.conversion import EACH
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.versions import continued, holds, since
from fccpmm.files.tables.questions import TO_FILL_IN

_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP"}


def unit_cost(draft: Draft, item: Item, line: Line, key: str = "cost") -> Fraction | None:
    """In an item table, a bill or a stock table, where it is for the line's own unit."""
    if not (amount := line.amount(key)) or not amount.figure:
        return None
    units = draft.conversion.factor(item, amount.unit or line.text("unit"), line)
    return amount.figure / units / (line.figure("price_unit") or 1)


def _preferred(item: Item, lines: list[Line]) -> Line:
    """Of its price breaks, the one for the smallest order."""
    usual = name_key(item.text("supplier"))
    first = min(
        lines,
        key=lambda line: (
            not line.flag("preferred"),
            name_key(line.text("supplier")) != usual if usual else False,
            line.figure("priority") or Fraction(10**9),
        ),
    )
    own = [
        line
        for line in lines
        if line.text("supplier") == first.text("supplier") and line.flag("preferred") == first.flag("preferred")
    ]
    if own[1:]:
        first.export.tell("of one supplier's several prices for a part, the latest for the smallest order counts.")
        own.sort(key=lambda line: (line.figure("minimum") or 0, -since(line).toordinal()))
    return own[0]


def _offers(draft: Draft) -> dict[Item, Line]:
    lines: dict[Item, list[Line]] = defaultdict(list)
    for export in draft.of_kind("suppliers"):
        continued(export, "item")
        pairs = list(draft.joined(export))
        if lapsed := [line.row for line, _ in pairs if not holds(line, draft)]:
            draft.log.skip(export.name, lapsed, "not in force when the plan starts")
        passed = set(lapsed)
        for line, item in pairs:
            lines[item] += [line] if line.row not in passed and item in draft.materials else []
        made = (item.name for _, item in pairs if item not in draft.materials)
        draft.log.name_all(export.name, made, "these are made and not bought, so their suppliers are left out")
    return {item: _preferred(item, own) for item, own in lines.items() if own}


def _rates(draft: Draft, offers: list[Line]) -> dict[str, Fraction]:
    """What each other currency is worth in the factory's, which is else the most usual one."""
    used = Counter(
        _SIGNS.get(text, text) for line in offers if "cost" in line.cells and (text := line.text("currency").upper())
    )
    own = (draft.base.currency or "").strip().upper()
    own, rates = _SIGNS.get(own, own) or max(used, key=used.__getitem__, default=""), dict[str, Fraction]()
    for currency in (each for each in used if each != own):
        if not (rate := draft.answers.figure(key := f"currency.{currency}")):
            typed = answer(f"1 {currency} is {TO_FILL_IN} {own}", key, TO_FILL_IN)
            draft.log.ask(
                offers[0].export.name, f"some prices are in {quoted(currency)}. What is that in {own}?", typed
            )
        rates |= dict.fromkeys(
            (currency, *(sign for sign, code in _SIGNS.items() if code == currency)), rate or Fraction(1)
        )
    return rates


def _lay_terms(draft: Draft, item: Item, line: Line, rates: dict[str, Fraction]) -> None:
    entry, export = draft.materials[item], line.export
    if supplier := line.text("supplier"):
        entry["supplier"] = supplier
    if (
        "lead_time" in line.cells
        and export.says("lead_time", "period")
        and not time_unit_in(export.header("lead_time"))
    ):
        entry["lead_time"] = ceil(line.figure("lead_time") or 0)
    elif (wait := hours(line, "lead_time", "lead_time_unit", waiting=True)) is not None:
        entry["lead_time"] = draft.timing.periods_in(wait)
    is_offer = export.noun == "suppliers"
    for key in ("minimum", "multiple", "cost") if is_offer else ("minimum", "multiple"):
        if not (amount := line.amount(key)):
            continue
        unit = amount.unit or line.text("unit")
        if not amount.figure:
            factor: Fraction | None = Fraction(1)
        elif is_offer:
            factor = draft.conversion.bought_in(item, unit, line, needed=False)
        else:
            factor = draft.conversion.factor(item, unit, line)
        if factor and key == "cost" and export.says("cost", "pack"):
            factor *= line.figure("multiple") or 1
        if factor and key == "cost" and amount.figure:
            cost = (
                amount.figure * rates.get(line.text("currency").upper(), 1) / factor / (line.figure("price_unit") or 1)
            )
            draft.give(entry, "cost", item.name, cost)
        elif factor and key == "minimum":
            entry["min_order"] = least if (least := ceil(amount.figure * factor)) > 1 else 0
        elif factor and key == "multiple":
            entry["order_multiple"] = _whole_multiple(storable(amount.figure * factor))


def _whole_multiple(pack: Fraction) -> int | None:
    """Purchases are whole units, so packs of 2.5 come in fives. One that never comes out even is rounded."""
    units = pack.numerator if pack.denominator <= 10 else round(pack)
    return units if units > 1 else None


def lay_buying(draft: Draft, uses: dict[Item, list[Line]]) -> None:
    """The supplier table comes before the item table. A bill or a stock table only fills in what neither gives."""
    offers, counted = _offers(draft), defaultdict(list)
    rates, by_price = _rates(draft, list(offers.values())), []
    for export in (each for each in draft.of_kind("stock") if each.has("cost")):
        items = draft.catalogue.in_column(export, "item")
        for line in export.lines:
            counted[items.get(line.text("item"))].append(line)
    for item, entry in draft.materials.items():
        if item.name not in draft.base.materials and (used := uses.get(item)):
            _lay_terms(draft, item, used[0], rates)
        for line in reversed(item.lines):
            _lay_terms(draft, item, line, rates)
            # An item table with one plain price has in it what the bought parts cost.
            key = (
                "cost"
                if line.export.has("cost") or line.export.says("price", "sales") or item in draft.products
                else "price"
            )
            if cost := unit_cost(draft, item, line, key):
                draft.give(entry, "cost", item.name, cost)
                by_price += [line.export] if key == "price" else []
        if item in offers:
            _lay_terms(draft, item, offers[item], rates)
        if not entry["cost"] and (
            cost := next(
                filter(None, (unit_cost(draft, item, line) for line in (*counted[item], *uses.get(item, ())))), None
            )
        ):
            draft.give(entry, "cost", item.name, cost)
        if item.unit and ratio(item.unit, EACH) != 1:
            entry.setdefault("unit", item.unit)
    for export in dict.fromkeys(by_price):
        export.tell(f"for a bought part, {quoted(export.header('price'))} is read as its cost.")
    if draft.of_kind("suppliers") and (rest := [item.name for item in draft.materials if item not in offers]):
        draft.log.notices.append(
            f"{listing(each.name for each in draft.of_kind('suppliers'))}: no supplier is given for {listing(rest)}."
        )
