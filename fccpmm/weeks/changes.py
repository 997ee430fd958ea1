"""What differs between two order books, two problems or two plans."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fccpmm.core.orders import Order, OrderBook, OrderKey, name_key, spelt_as_in
from fccpmm.core.plan import Plan
from fccpmm.core.schema import KeyPath


class BookChanges(NamedTuple):
    added: list[Order]
    changed: list[tuple[Order, Order]]
    removed: list[Order]

    def sentence(self) -> str:
        return f"Orders added: {len(self.added):,}; changed: {len(self.changed):,}; removed: {len(self.removed):,}."


def book_changes(before: OrderBook, after: OrderBook) -> BookChanges:
    """By retailer, product and period. `matching.line_changes` follows the lines instead."""
    return BookChanges(
        added=[order for order in after.orders if order.key not in before.by_key],
        changed=[(old, new) for new in after.orders if (old := before.by_key.get(new.key, new)) != new],
        removed=[order for order in before.orders if order.key not in after.by_key],
    )


def with_retailers_replaced(book: OrderBook, update: OrderBook) -> OrderBook:
    """The book with the orders of the retailers in the update replaced. Both must be on one calendar."""
    known = book.products
    update = update.with_products_renamed({name: spelt_as_in(known, name) for name in update.products})
    if len(known) == len(update.products) == 1 and "" in (*known, *update.products):  # The unnamed one is the other.
        book, update = (each.with_products_renamed({"": known[0] or update.products[0]}) for each in (book, update))
    replaced = set(map(name_key, (*update.by_retailer, *update.origin.emptied)))
    orders = [order for order in book.orders if name_key(order.retailer) not in replaced] + list(update.orders)
    return OrderBook(
        in_order_of(book, orders),
        {**update.labels, **book.labels},
        update.notices,
        calendar=update.calendar,
        origin=update.origin,
    )


def in_order_of(book: OrderBook, orders: Sequence[Order], renames: Mapping[str, str] = {}) -> tuple[Order, ...]:
    """Retailers keep their places in the book, also under a new name, and new ones come last."""
    names = (*(renames.get(name, name) for name in book.by_retailer), *(order.retailer for order in orders))
    place = {name: index for index, name in enumerate(dict.fromkeys(map(name_key, names)))}
    return tuple(sorted(orders, key=lambda order: (place[name_key(order.retailer)], order.product, order.period)))


def reversed_decisions(before: Plan, after: Plan) -> tuple[list[OrderKey], list[OrderKey]]:
    """Among the firm orders in both plans: those now accepted, and those now rejected."""
    flipped = [now for now in after.firm.decisions if before.by_key.get(now.key, now).accepted != now.accepted]
    return [now.key for now in flipped if now.accepted], [now.key for now in flipped if not now.accepted]


def flattened(data: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Each value of nested tables, with the keys that lead to it. A list of figures is one value."""
    if path in (("placeholders",), ("closed_lines",)):  # Notes on other figures, and none themselves.
        return
    if path == ("owed",) and isinstance(data, list):
        yield from [(("units owed",), sum(row["quantity"] for row in data))] if data else ()
    elif path in (("fixed",), ("offers",)) and isinstance(data, list):
        for row in data:
            *place, figure = row.values()
            yield (*path, " ".join(map(str, place))), figure
    elif isinstance(data, dict):
        for key, value in data.items():
            yield from flattened(value, (*path, key))
    elif isinstance(data, list) and data and isinstance(data[0], dict):
        for entry in data:
            yield from flattened({key: value for key, value in entry.items() if key != "name"}, (*path, entry["name"]))
    else:
        yield path, data
