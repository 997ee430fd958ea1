"""One planning question: an order book, a factory and an attitude to risk, known to fit together."""

import hashlib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, Self

from fccpmm.calendar.labels import complete_labels
from fccpmm.core.errors import Faults
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import ZERO, Window, supply_window
from fccpmm.core.orders import Order, OrderBook, OrderKey, name_key
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, listing, number

SAMPLE_FACTORY_NOTICE = (
    "No factory was given, so the prices, costs and machines are the sample's (the paper's example), "
    "with the horizon taken from the orders."
)


class Terms(NamedTuple):
    """A retailer's terms with every default filled in."""

    price: Fraction
    alpha_lower: Fraction
    alpha_upper: Fraction
    min_acceptance: Fraction = ZERO
    max_delay: int = 0
    backlog_cost: Fraction = ZERO


@dataclass(frozen=True)
class Problem:
    book: OrderBook
    factory: Factory
    settings: Settings = field(default_factory=Settings)
    sample_factory: bool = field(default=False, compare=False)
    on_time: frozenset[OrderKey] = frozenset()  # orders that may not be late, whatever their retailer's terms

    def __post_init__(self) -> None:
        faults = Faults()
        if late := [order for order in self.book.orders if order.period > self.horizon]:
            faults.append(
                f"The factory's horizon is {count(self.horizon, 'period')}, but it is passed by "
                f"{count(len(late), 'order')}: {listing((f'{o.retailer} in period {o.period}' for o in late), 4)}. "
                f"Set periods = {self.book.last_period} in the factory, or leave periods out."
            )
        faults += [
            f"Machine {machine.name} has a capacity for {count(len(machine.capacity), 'period')}, "
            f"but the horizon is {self.horizon}. Give one for each period, or a single figure."
            for machine in self.factory.machines
            if isinstance(machine.capacity, tuple) and len(machine.capacity) < self.horizon
        ]
        faults += [
            f"The α range of {retailer} is upside down: alpha_lower {number(terms.alpha_lower)} is above alpha_upper "
            f"{number(terms.alpha_upper)}. Its terms set one end and the settings the other; change either."
            for retailer, terms in self.terms.items()
            if terms.alpha_lower > terms.alpha_upper
        ]
        faults.raise_any()

    @cached_property
    def horizon(self) -> int:
        return self.factory.periods or self.book.last_period

    @property
    def periods(self) -> range:
        return range(1, self.horizon + 1)

    @cached_property
    def labels(self) -> dict[int, str]:
        return complete_labels(self.book.labels, self.horizon)

    @cached_property
    def terms(self) -> dict[str, Terms]:
        factory, settings = self.factory, self.settings
        own = {name_key(name): terms.given() for name, terms in factory.retailers.items()}
        base: dict[str, Any] = Terms(factory.price, settings.alpha_lower, settings.alpha_upper)._asdict()
        base |= factory.retailer_defaults.given()
        return {name: Terms(**(base | own.get(name_key(name), {}))) for name in self.book.by_retailer}

    @cached_property
    def windows(self) -> dict[OrderKey, Window | None]:
        def window(order: Order) -> Window | None:
            terms, settings = self.terms[order.retailer], self.settings
            return supply_window(
                order.demand, settings.optimism, terms.alpha_lower, terms.alpha_upper, strict=settings.strict_alpha
            )

        return {order.key: window(order) for order in self.book.orders}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for problems that have the same plans at the same profits."""
        return hashlib.sha256(repr((self.book.orders, self.factory, self.settings, self.on_time)).encode()).hexdigest()

    @property
    def notices(self) -> list[str]:
        notices = [*self.book.notices, *([SAMPLE_FACTORY_NOTICE] if self.sample_factory else [])]
        with_terms, with_orders = set(map(name_key, self.factory.retailers)), set(map(name_key, self.terms))
        if names := [name for name in self.terms if name_key(name) not in with_terms]:
            notices.append(f"The default terms apply to {listing(names, 20)}: the factory has none for them.")
        if names := [name for name in self.factory.retailers if name_key(name) not in with_orders]:
            notices.append(f"The terms for {listing(names, 20)} are ignored: they have no orders.")
        lists = [self.factory.returns.expected, *(machine.capacity for machine in self.factory.machines)]
        if any(isinstance(figures, tuple) and len(figures) > self.horizon for figures in lists):
            notices.append(f"Capacities and expected returns after period {self.horizon} are outside the plan.")
        return notices

    def quota(self, retailer: str) -> int:
        """How many of its orders the retailer is promised."""
        return ceil(self.terms[retailer].min_acceptance * len(self.book.by_retailer[retailer]))

    def max_delay(self, order: Order) -> int:
        return 0 if order.key in self.on_time else self.terms[order.retailer].max_delay

    def delivery_periods(self, order: Order) -> range:
        return range(order.period, min(self.horizon, order.period + self.max_delay(order)) + 1)

    def expected_returns(self, period: int) -> int:
        expected = self.factory.returns.expected
        return expected[period - 1] if period <= len(expected) else 0

    def period_name(self, period: int) -> str:
        label = self.labels.get(period, str(period))
        return f"period {label}" if label.isdigit() else label

    def order_name(self, key: OrderKey) -> str:
        return f"{key[0]}, {self.period_name(key[1])}"

    def with_settings(self, **changes: object) -> Self:
        return replace(self, settings=self.settings.changed(**changes))

    def with_factory(self, factory: Factory) -> Self:
        return replace(self, factory=factory)

    def with_book(self, book: OrderBook) -> Self:
        return replace(self, book=book)
