"""What differs between two order books, two problems or two plans."""

from collections.abc import Iterator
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
    return BookChanges(
        added=[order for order in after.orders if order.key not in before.by_key],
        changed=[(old, new) for new in after.orders if (old := before.by_key.get(new.key, new)) != new],
        removed=[order for order in before.orders if order.key not in after.by_key],
    )


def with_retailers_replaced(book: OrderBook, update: OrderBook) -> OrderBook:
    """Both books must be on one calendar."""
    known = book.products
    update = update.with_products_renamed({name: spelt_as_in(known, name) for name in update.products})
    if len(known) == len(update.products) == 1 and "" in (*known, *update.products):  # The unnamed one is the other.
        book, update = (each.with_products_renamed({"": known[0] or update.products[0]}) for each in (book, update))
    replaced = set(map(name_key, update.by_retailer))
    place = {name_key(name): index for index, name in enumerate({**book.by_retailer, **update.by_retailer})}
    orders = [order for order in book.orders if name_key(order.retailer) not in replaced] + list(update.orders)
    orders.sort(key=lambda order: (place[name_key(order.retailer)], order.product, order.period))
    return OrderBook(tuple(orders), {**update.labels, **book.labels}, update.notices)


def reversed_decisions(before: Plan, after: Plan) -> tuple[list[OrderKey], list[OrderKey]]:
    """Among the orders in both plans: those now accepted, and those now rejected."""
    flipped = [now for now in after.decisions if before.by_key.get(now.key, now).accepted != now.accepted]
    return [now.key for now in flipped if now.accepted], [now.key for now in flipped if not now.accepted]


def flattened(data: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Each value of nested tables, with the keys that lead to it. A list of figures is one value."""
    if path == ("placeholders",):  # A note on other figures, and none itself.
        return
    if path == ("owed",) and isinstance(data, list):
        yield from [(("units owed",), sum(row["quantity"] for row in data))] if data else ()
    elif isinstance(data, dict):
        for key, value in data.items():
            yield from flattened(value, (*path, key))
    elif isinstance(data, list) and data and isinstance(data[0], dict):
        for entry in data:
            yield from flattened({key: value for key, value in entry.items() if key != "name"}, (*path, entry["name"]))
    else:
        yield path, data
