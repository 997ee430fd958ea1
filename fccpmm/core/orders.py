"""The retailers' side: the order book."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, Self

from fccpmm.calendar.periods import Calendar
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.text import nearest

Pin = Literal["accept", "reject"]


class OrderKey(NamedTuple):
    retailer: str
    period: int
    product: str = ""
    forecast: bool = False


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """Names that differ only in letter case or outer spaces are one name."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def spelt_as_in(names: Iterable[str], name: str) -> str:
    """The name as these spell it, if it is among them."""
    key = name_key(name)
    return next((each for each in names if name_key(each) == key), name)


def last_units(lines: Mapping[str, int], units: int) -> dict[str, int]:
    """Which lines the last so many units of an order belong to, if its first lines are served first."""
    shares: dict[str, int] = {}
    for reference in reversed([reference for reference, quantity in lines.items() if quantity > 0]):
        shares[reference] = min(lines[reference], units)
        units -= shares[reference]
    last = next(iter(shares), "")
    shares[last] = shares.get(last, 0) + units  # A supply may be above the likely quantity.
    return {reference: share for reference, share in reversed(shares.items()) if share}


class OrderLine(NamedTuple):
    reference: str  # the order number, and the line number if there is one
    quantity: int  # likely units


class Order(NamedTuple):
    retailer: str
    period: int
    demand: Triangle
    pin: Pin | None = None
    product: str = ""  # empty where the file names none
    own_price: Fraction | None = None
    lines: tuple[OrderLine, ...] = ()  # those of its lines that have a reference, each once
    forecast: bool = False  # demand that is expected beside the firm orders, and that nobody has ordered yet

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.retailer, self.period, self.product, self.forecast)

    @property
    def is_open(self) -> bool:
        """Whether it needs no yes or no: a forecast order counts as accepted if it gets anything."""
        return self.forecast and not self.pin

    @property
    def units_by_reference(self) -> dict[str, int]:
        """Likely units. Those that no line with a reference accounts for stand under the empty one."""
        units = dict(self.lines)
        rest = self.demand.likely - sum(units.values())
        return units | {"": rest} if rest > 0 else units

    def without(self, units: Mapping[str, int]) -> "Order | None":
        """Less these units, by reference. Its low and high shrink in proportion."""
        likely = self.demand.likely - sum(units.values())
        if likely <= 0:
            return None
        demand = Triangle(*(nearest(Fraction(each * likely, self.demand.likely)) for each in self.demand))
        lines = (OrderLine(reference, quantity - units.get(reference, 0)) for reference, quantity in self.lines)
        return self._replace(demand=demand, lines=tuple(line for line in lines if line.quantity))


class Origin(NamedTuple):
    """What a book's files said besides its orders. It matters only while they join a case that is under way."""

    earlier: tuple[Order, ...] = ()  # dated before period 1 of the case's calendar
    open_for: frozenset[str] = frozenset()  # the retailers whose lines are said to be those still open
    emptied: tuple[str, ...] = ()  # the retailers whose lines are all cancelled or closed
    ended: frozenset[tuple[str, str, str]] = frozenset()  # such lines: their retailers, products and references
    open_quantities: bool = False  # the quantities are what is left to deliver, and not what was ordered
    overrules: bool = False  # the options asked for another calendar than the case's
    clean: bool = True  # the clean form, whose periods FCCPMM itself counts from the first open one


@dataclass(frozen=True)
class OrderBook:
    """At most one firm order and one forecast order per retailer, product and period.

    `labels` holds the planner's own names for periods.
    """

    orders: tuple[Order, ...]
    labels: Mapping[int, str] = field(default_factory=dict)
    notices: tuple[str, ...] = field(default=(), compare=False)
    narrowed: bool = field(default=False, compare=False)  # one product was picked, so the factory's others go too
    prices_seen: Mapping[str, Fraction] = field(default_factory=dict, compare=False)  # the files' mean, by product
    calendar: Calendar | None = field(default=None, compare=False)  # the one that its dates were put on
    origin: Origin = field(default=Origin(), compare=False, repr=False)
    # Where `read_orders` keeps what it read, and `roll` the history. A changed copy of the book does not inherit it.
    files: object = field(default=None, init=False, compare=False, repr=False)

    @cached_property
    def forecasts(self) -> tuple[Order, ...]:
        return tuple(order for order in self.orders if order.forecast)

    @property
    def firm(self) -> "OrderBook":
        """Without the forecast orders."""
        return self._without_forecasts if self.forecasts else self

    @cached_property
    def _without_forecasts(self) -> "OrderBook":
        return replace(self, orders=tuple(order for order in self.orders if not order.forecast))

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

    @cached_property
    def has_references(self) -> bool:
        return any(order.lines for order in self.orders)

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
        def renamed(orders: tuple[Order, ...]) -> tuple[Order, ...]:
            return tuple(each._replace(product=names.get(each.product, each.product)) for each in orders)

        if all(names.get(name, name) == name for name in (*self.products, *(o.product for o in self.origin.earlier))):
            return self
        origin = self.origin._replace(earlier=renamed(self.origin.earlier))
        return replace(self, orders=renamed(self.orders), origin=origin)

    def with_references_renamed(self, names: Mapping[str, str]) -> Self:
        """Lines of one order that get the same reference add up."""

        def renamed(order: Order) -> Order:
            units: dict[str, int] = {}
            for reference, quantity in order.lines:
                name = names.get(reference, reference)
                units[name] = units.get(name, 0) + quantity
            return order._replace(lines=tuple(map(OrderLine._make, units.items())))

        origin = self.origin._replace(earlier=tuple(map(renamed, self.origin.earlier)))
        return replace(self, orders=tuple(map(renamed, self.orders)), origin=origin)

    def without_pins(self) -> Self:
        return self.with_pins(dict.fromkeys(self.pins))
