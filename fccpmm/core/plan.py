"""Decisions alone: which orders are served when, and what the factory does in each period."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from fccpmm.core.orders import OrderKey


class Delivery(NamedTuple):
    period: int
    quantity: int


class Decision(NamedTuple):
    retailer: str
    period: int
    accepted: bool
    deliveries: tuple[Delivery, ...] = ()
    product: str = ""
    forecast: bool = False

    @classmethod
    def on(cls, key: OrderKey, deliveries: tuple[Delivery, ...] = (), *, accepted: bool) -> "Decision":
        return cls(key.retailer, key.period, accepted, deliveries, key.product, key.forecast)

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.retailer, self.period, self.product, self.forecast)

    @property
    def supply(self) -> int:
        parts = self.deliveries
        return parts[0].quantity if len(parts) == 1 else sum(part.quantity for part in parts)

    @property
    def late_units(self) -> int:
        return sum(delivery.quantity for delivery in self.deliveries if delivery.period > self.period)

    @property
    def periods_late(self) -> int:
        return max((each.period - self.period for each in self.deliveries if each.quantity), default=0)

    @property
    def outcome(self) -> str:
        if not self.accepted:
            return "rejected"
        return "on time" if not self.late_units else "late" if self.late_units == self.supply else "split"


class Activity(NamedTuple):
    """One product's flows and closing stocks in one period."""

    period: int
    processed: int = 0
    reprocessed: int = 0
    collected: int = 0
    disposed: int = 0
    dismantled: int = 0
    stock_product: Any = 0  # an int, but for a component it may be a Fraction
    stock_returned: int = 0
    product: str = ""

    @property
    def output(self) -> int:
        return self.processed + self.reprocessed

    def stock(self, store: str) -> int:
        return self.stock_product if store == "product" else self.stock_returned


FLOWS = Activity._fields[1:-1]


class Purchase(NamedTuple):
    material: str
    period: int
    ordered: int = 0


@dataclass(frozen=True)
class Plan:
    decisions: tuple[Decision, ...]
    periods: tuple[Activity, ...]  # one for each product and period
    purchases: tuple[Purchase, ...]  # one for each material and period
    owed: tuple[Decision, ...] = field(
        default=(), kw_only=True
    )  # deliveries on closed orders, each under its due period
    # A material's stock follows from the flows, but the file of a one-product plan states it too, and may be wrong.
    stated_stock: Mapping[tuple[str, int], Fraction] = field(default_factory=dict, compare=False)

    def __getstate__(self) -> dict[str, object]:
        """What is cached would treble the time that a plan takes from one process to another."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def by_key(self) -> dict[OrderKey, Decision]:
        return {decision.key: decision for decision in self.decisions}

    @cached_property
    def accepted(self) -> tuple[Decision, ...]:
        return tuple(decision for decision in self.decisions if decision.accepted)

    @cached_property
    def accepted_per_retailer(self) -> Counter[str]:
        """Of the firm orders: only those count toward a promise."""
        return Counter(decision.retailer for decision in self.firm.accepted)

    @cached_property
    def firm(self) -> "Plan":
        """Without the decisions on forecast orders. It is for counting and listing: its stocks do not add up."""
        return replace(self, decisions=tuple(decision for decision in self.decisions if not decision.forecast))

    @cached_property
    def activity(self) -> dict[tuple[str, int], Activity]:
        return {(now.product, now.period): now for now in self.periods}

    @cached_property
    def ordered(self) -> Counter[tuple[str, int]]:
        """Units bought, by material and period."""
        return Counter({(each.material, each.period): each.ordered for each in self.purchases})

    @cached_property
    def delivered(self) -> Counter[tuple[str, int]]:
        """Units delivered, by product and period."""
        units: Counter[tuple[str, int]] = Counter()
        for decision in (*self.decisions, *self.owed):
            for period, quantity in decision.deliveries:
                units[decision.product, period] += quantity
        return units

    @property
    def supplied(self) -> int:
        return self.delivered.total()

    @property
    def late_units(self) -> int:
        return sum(decision.late_units for decision in self.accepted)

    @property
    def remade_share(self) -> float:
        output = self.total("processed") + self.total("reprocessed")
        return self.total("reprocessed") / output if output else 0.0

    def total(self, flow: str) -> int:
        return sum(getattr(activity, flow) for activity in self.periods)

    def by_period(self, flow: str) -> list[int]:
        """A flow, or "delivered", over all products, from the first period to the last."""
        units: Counter[int] = Counter()
        for now in self.periods:
            units[now.period] += self.delivered[now.product, now.period] if flow == "delivered" else getattr(now, flow)
        return [units[period] for period in sorted(units)]

    def of_product(self, product: str) -> "Plan":
        """That product's part, with no purchases: those are shared."""
        decisions = tuple(decision for decision in self.decisions if decision.product == product)
        owed = tuple(each for each in self.owed if each.product == product)
        return Plan(decisions, tuple(now for now in self.periods if now.product == product), (), owed=owed)
