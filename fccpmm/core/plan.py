"""Decisions alone: which orders are served when, and what the factory does in each period."""

from collections import Counter
from dataclasses import dataclass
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

    @property
    def key(self) -> OrderKey:
        return self.retailer, self.period

    @property
    def supply(self) -> int:
        return sum(delivery.quantity for delivery in self.deliveries)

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
    """One period's flows and closing stocks."""

    period: int
    processed: int = 0
    reprocessed: int = 0
    collected: int = 0
    disposed: int = 0
    material_ordered: int = 0
    stock_product: int = 0
    stock_returned: int = 0
    stock_material: int = 0

    def stock(self, store: str) -> int:
        return int(getattr(self, f"stock_{store}"))


@dataclass(frozen=True)
class Plan:
    decisions: tuple[Decision, ...]
    periods: tuple[Activity, ...]

    @cached_property
    def by_key(self) -> dict[OrderKey, Decision]:
        return {decision.key: decision for decision in self.decisions}

    @cached_property
    def accepted(self) -> tuple[Decision, ...]:
        return tuple(decision for decision in self.decisions if decision.accepted)

    @cached_property
    def accepted_per_retailer(self) -> Counter[str]:
        return Counter(decision.retailer for decision in self.accepted)

    @cached_property
    def delivered(self) -> Counter[int]:
        """Units delivered in each period."""
        units: Counter[int] = Counter()
        for decision in self.decisions:
            for period, quantity in decision.deliveries:
                units[period] += quantity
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

    def data(self) -> dict[str, list[dict[str, Any]]]:
        return {
            "orders": [
                decision._asdict() | {"deliveries": [delivery._asdict() for delivery in decision.deliveries]}
                for decision in self.decisions
            ],
            "periods": [activity._asdict() for activity in self.periods],
        }
