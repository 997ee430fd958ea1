"""The steps by which tables are laid over a factory, in their order."""

from fractions import Fraction

from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.factory.exported.answers import answer
from fccpmm.files.factory.overlay.bill_forms import BillTable
from fccpmm.files.factory.overlay.buying import lay_buying
from fccpmm.files.factory.overlay.catalogue import WRITTEN, Item
from fccpmm.files.factory.overlay.costs import Costs
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.machines import Machines
from fccpmm.files.factory.overlay.operations import Operations
from fccpmm.files.factory.overlay.purchases import lay_purchases
from fccpmm.files.factory.overlay.stock import lay_stock
from fccpmm.files.factory.overlay.structure import Structure
from fccpmm.files.tables.log import question
from fccpmm.files.tables.questions import TO_FILL_IN


def laid(draft: Draft) -> tuple[Factory, OrderBook]:
    """The factory, and the orders with their product named if it was not. Raises for all that the log has gathered."""
    catalogue, log = draft.catalogue, draft.log
    with log.gathering():
        for export in draft.of_kind("items"):
            with log.gathering():
                export.require("the item", "code", "name", "id")
            catalogue.add_item_table(export)
        tables = [BillTable(export, draft) for export in draft.of_kind("bills")]
        operations = Operations(draft)
        twins = _join_the_case(draft)
        structure = Structure(draft, tables, operations)
        _settle_nameless_orders(draft, structure)
        _settle_units(draft)
        if tables:
            structure.explode([*draft.products, *draft.materials])
            structure.lay()
        for twin, item in twins.items():
            draft.products[twin] |= {"components": {item.name: 1}, "materials": {}}
            draft.give(draft.products[twin]["costs"], "processing", twin.name, Fraction(0))
        _list_what_did_not_join(draft, structure, twins)
        lay_buying(draft, structure.lines)
        lay_stock(draft)
        lay_purchases(draft)
        if draft.of_kind("items", "bills", "suppliers") or any(each.has("cost") for each in draft.exports):
            Costs(draft).lay()
        Machines(draft).lay(operations)
    draft.conversion.finish()
    log.raise_any()
    draft.data["placeholders"] = {figure: values for figure, values in draft.data["placeholders"].items() if values}
    with log.gathering():
        factory = Factory.of(draft.data, lambda _: "With the tables: ")
    log.raise_any()
    return factory, draft.book


def _join_the_case(draft: Draft) -> dict[Item, Item]:
    """The factory's and the orders' own names stay. A second name for an item is a product that is just that item."""
    catalogue, base, twins = draft.catalogue, draft.base, {}
    ordered = list(filter(None, draft.book.products))
    if (key := catalogue.key_for(ordered or list(base.products))) in ("name", "description"):
        catalogue.named_by = key
    spelling = {name_key(name): name for name in (*ordered, *base.products)}
    products = catalogue.for_names(
        [*base.products, *(name for name in ordered if spelling[name_key(name)] not in base.products)]
    )
    for name, item in products.items():
        if item.name:
            products[name] = twin = Item({WRITTEN: name}, item.lines, unit=item.unit)
            twins[twin] = item
            draft.log.decide(
                "The orders", f"{quoted(name)} is the same item as {quoted(item.name)}, and is taken from its stock."
            )
        products[name].name = name
        draft.product(products[name])
    draft.ordered = {name: products[spelling[name_key(name)]] for name in ordered}
    for name, item in catalogue.for_names(list(base.materials)).items():
        own = item if name_key(item.name or name) == name_key(name) else Item({WRITTEN: name})
        own.name, own.unit = own.name or name, base.materials[name].unit
        draft.materials[own] = draft.data["materials"][name]
    return twins


def _settle_nameless_orders(draft: Draft, structure: Structure) -> None:
    """Without orders, the plan is of every end product. Orders that name no product are for the only one."""
    if not draft.book.orders and not draft.products:
        for item in structure.end_products or [item for item in draft.catalogue.items if item.lines]:
            draft.product(item)
    if "" not in draft.book.products:
        return
    components = {name_key(part) for bill in draft.bills().values() for part in bill}
    listed = [item for item in draft.products if name_key(item.name) not in components]
    items = listed or structure.end_products or [item for item in draft.catalogue.items if item.lines]
    names = list(map(draft.catalogue.name_of, items))
    for export in draft.of_kind("stock", "routings") if not names else ():
        names += export.texts("item")
    if not (name := draft.answers.get("product")):
        if len(set(names)) != 1:
            choices = [answer(quoted(each), "product", each) for each in list(dict.fromkeys(names))[:200]]
            raise question(
                "The orders",
                "they name no product. Which are they for?",
                *choices,
                answer(f"for {TO_FILL_IN}", "product", TO_FILL_IN),
            )
        name = names[0]
    [item] = draft.catalogue.for_names([name]).values()
    entry, data = draft.product(item), draft.data
    if not listed:  # What the factory held for its only product becomes that product's own.
        own = draft.base.changed(only_product=item.name).with_only_product_listed().data()
        entry |= own.pop("products")[item.name]
        data |= {
            key: own[key]
            for key in ("opening_stock", "returns", "retailer_defaults", "retailers", "owed", "closed_lines")
        }
    draft.book = draft.book.with_products_renamed({"": item.name})
    draft.ordered[item.name] = item


def _settle_units(draft: Draft) -> None:
    """An item is counted as the factory already does, else as the item table does, else as the store does."""
    for item in draft.catalogue.items:
        item.unit = item.unit or item.text("unit") or None
    for export in (each for each in draft.of_kind("stock") if each.has("unit")):
        items = draft.catalogue.in_column(export, "item")
        for line in export.lines:
            if (stocked := items.get(line.text("item"))) and stocked.unit is None:
                draft.conversion.factor(stocked, line.text("unit"), line)


def _list_what_did_not_join(draft: Draft, structure: Structure, twins: dict[Item, Item]) -> None:
    listed, base = draft.log.name_all, draft.base
    if bills := draft.of_kind("bills"):
        billless = (
            item.name
            for item in draft.ordered.values()
            if item not in structure.bills and item not in draft.materials and item not in twins
        )
        listed(listing(each.name for each in bills), billless, "there is no bill for these ordered products")
    if items := draft.of_kind("items"):
        place, needed = listing(each.name for each in items), {**draft.products, **draft.materials}
        listed(place, (item.name for item in needed if not item.lines), "these are not in it")
        if unneeded := sum(bool(item.lines) and item not in needed for item in draft.catalogue.items):
            draft.log.notices.append(f"{place}: left out {count(unneeded, 'item')} that no order needs.")
    new = [
        item.name for item in draft.products if item.name not in base.products and item not in draft.ordered.values()
    ]
    defaults = {
        "minimum batch": base.min_batch,
        "safety stock": base.safety_stock,
        "setup cost": base.costs.setup,
        "processing cost": base.costs.processing and not base.placeholders.get("processing") and not items,
        "machine times": any(each.processing for each in base.machines) and not base.placeholders.get("capacity"),
    }
    if new and (taken := [words for words, figure in defaults.items() if figure]):
        listed("The factory", new, f"its default {listing(taken)} also hold for the new sub-assemblies")
