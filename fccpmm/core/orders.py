"""The retailers' side: the order book."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, Self

from fccpmm.core.fuzzy import Triangle

Pin = Literal["accept", "reject"]


class OrderKey(NamedTuple):
    retailer: str
    period: int
    product: str = ""


def name_key(name: str) -> str:
    """Names that differ only in letter case or outer spaces are one name."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def spelt_as_in(names: Iterable[str], name: str) -> str:
    """The name as these spell it, if it is among them."""
    key = name_key(name)
    return next((each for each in names if name_key(each) == key), name)


class Order(NamedTuple):
    retailer: str
    period: int
    demand: Triangle
    pin: Pin | None = None
    product: str = ""  # empty where the file names none
    own_price: Fraction | None = None

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.retailer, self.period, self.product)


@dataclass(frozen=True)
class OrderBook:
    """At most one order per retailer, product and period. `labels` holds the planner's own names for periods."""

    orders: tuple[Order, ...]
    labels: Mapping[int, str] = field(default_factory=dict)
    notices: tuple[str, ...] = field(default=(), compare=False)
    narrowed: bool = field(default=False, compare=False)  # one product was picked, so the factory's others go too
    prices_seen: Mapping[str, Fraction] = field(default_factory=dict, compare=False)  # the files' mean, by product

    @cached_property
    def by_retailer(self) -> dict[str, list[Order]]:
        grouped: dict[str, list[Order]] = {}
        for order in self.orders:
            grouped.setdefault(order.retailer, []).append(order)
        return grouped

    @cached_property
    def by_key(self) -> dict[OrderKey, Order]:
        return {order.key: order for order in self.orders}

    @cached_property
    def products(self) -> list[str]:
        return list(dict.fromkeys(order.product for order in self.orders))

    @property
    def last_period(self) -> int:
        return max((order.period for order in self.orders), default=1)

    @property
    def pins(self) -> dict[OrderKey, Pin]:
        return {order.key: order.pin for order in self.orders if order.pin}

    def with_pins(self, pins: Mapping[OrderKey, Pin | None]) -> Self:
        """The same book with these pins set, or released where the value is None."""
        return replace(self, orders=tuple(each._replace(pin=pins.get(each.key, each.pin)) for each in self.orders))

    def with_products_renamed(self, names: Mapping[str, str]) -> Self:
        if all(names.get(name, name) == name for name in self.products):
            return self
        renamed = (each._replace(product=names.get(each.product, each.product)) for each in self.orders)
        return replace(self, orders=tuple(renamed))

    def without_pins(self) -> Self:
        return self.with_pins(dict.fromkeys(self.pins))
