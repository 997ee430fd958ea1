"""A case of one product knows its name, so that its stock never ships as another's."""

from collections.abc import Iterable

from fccpmm.core.factory import Factory
from fccpmm.core.orders import name_key
from fccpmm.core.text import listing


def factory_for_products(factory: Factory, products: Iterable[str]) -> tuple[Factory, list[str]]:
    """The factory with the only product named, or else listed if others now come beside it, and a notice of that."""
    named, own = list(dict.fromkeys(filter(None, products))), factory.only_product
    others = [name for name in named if name_key(name) != name_key(own or "")]
    if factory.products or not others:
        return factory, []
    stock = factory.opening_stock
    if own and (stock.product or stock.returned or any(factory.returns.expected) or factory.owed):
        notice = f"The factory's stocks and returns, and what it owes, are of {own}, and not of {listing(others)}."
        return factory.with_only_product_listed(), [notice]
    if own and others != named:
        return factory.with_only_product_listed(), []
    closed_lines = () if own else factory.closed_lines
    return factory.changed(only_product=None if named[1:] else named[0], closed_lines=closed_lines), []
