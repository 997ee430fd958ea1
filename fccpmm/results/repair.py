"""Changes that turn a problem without a plan into one with a plan."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor
from typing import Any, Literal

from fccpmm.core.factory import STORES
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing, number, percent, plain

Kind = Literal["min_acceptance", "capacity", "storage", "pins", "alpha", "strict_alpha"]


@dataclass(frozen=True)
class Repair:
    """`size` is in promised orders, whole percent, pins or steps of 0.01, by kind."""

    kind: Kind
    size: int
    values: dict[str, Fraction] = field(default_factory=dict)  # new promises by retailer, or new α bounds
    released: tuple[OrderKey, ...] = ()
    smallest: bool = True  # False if time ran out before a smaller one was ruled out

    def apply(self, problem: Problem) -> Problem:
        factory, growth = problem.factory, 1 + Fraction(self.size, 100)
        match self.kind:
            case "min_acceptance":
                for retailer, share in self.values.items():
                    factory = factory.with_terms(retailer, min_acceptance=share)
                return problem.with_factory(factory)
            case "capacity":
                return problem.with_factory(factory.with_capacity(growth))
            case "storage":
                return problem.with_factory(factory.with_storage(growth))
            case "pins":
                return problem.with_book(problem.book.with_pins(dict.fromkeys(self.released)))
            case "alpha":
                return problem.with_settings(**self.values)
            case "strict_alpha":
                return problem.with_settings(strict_alpha=False)

    def sentence(self, problem: Problem) -> str:
        match self.kind:
            case "min_acceptance":
                lowered = listing(f"{name} to {percent(share)}" for name, share in self.values.items())
                words = f"Promise {count(self.size, 'order')} fewer: lower the promised share of {lowered}"
            case "capacity":
                words = f"Add {self.size:,}% to the capacity of every machine"
            case "storage":
                words = f"Add {self.size:,}% to every storage limit"
            case "pins":
                words = (
                    f"Release {count(self.size, 'pin')}: {listing(f'({problem.order_name(k)})' for k in self.released)}"
                )
            case "alpha":
                settings = self.apply(problem).settings
                words = f"Widen order coverage (α) to {number(settings.alpha_lower)} – {number(settings.alpha_upper)}"
            case "strict_alpha":
                words = "Turn strict α off, so that a supply is rounded up where no whole one fits"
        return words + ("." if self.smallest else " (time ran out, so less may be enough).")

    def data(self) -> dict[str, Any]:
        values = {name: plain(value) for name, value in self.values.items()}
        details: dict[Kind, dict[str, Any]] = {
            "min_acceptance": {"values": values, "dropped": self.size},
            "capacity": {"percent": self.size},
            "storage": {"percent": self.size},
            "pins": {"orders": [{"retailer": retailer, "period": period} for retailer, period in self.released]},
            "alpha": {"values": values},
            "strict_alpha": {"values": {"strict_alpha": False}},
        }
        return {"kind": self.kind, **details[self.kind], "smallest": self.smallest}


def _share_promising(accepted: int, orders: int) -> Fraction:
    """A short decimal that promises exactly `accepted` of `orders`, so that it survives being typed into a file."""
    steps = max(100, 10 ** len(str(orders)))
    return Fraction(floor(Fraction(accepted, orders) * steps), steps)


def _percent_over(uses: list[tuple[Fraction | int, Fraction | int]]) -> int:
    return max([0, *(ceil(100 * (Fraction(used) / limit - 1)) for used, limit in uses if limit)])


def repair_allowing(problem: Problem, plan: Plan, kind: Kind) -> Repair:
    """The least change to this kind of limit under which the plan keeps it."""
    factory = problem.factory
    if kind == "capacity":
        loads = [
            (machine.load(now.processed, now.reprocessed), machine.capacity_in(now.period))
            for machine in factory.machines
            for now in plan.periods
        ]
        return Repair(kind, _percent_over(list(loads)))
    if kind == "storage":
        stocks = [(now.stock(store), getattr(factory.storage, store)) for store in STORES for now in plan.periods]
        return Repair(kind, _percent_over(list(stocks)))
    if kind == "pins":
        broken = tuple(key for key, pin in problem.book.pins.items() if plan.by_key[key].accepted != (pin == "accept"))
        return Repair(kind, len(broken), released=broken)
    accepted, orders = plan.accepted_per_retailer, problem.book.by_retailer
    short = {name: missing for name in orders if (missing := problem.quota(name) - accepted[name]) > 0}
    return Repair(
        kind, sum(short.values()), {name: _share_promising(accepted[name], len(orders[name])) for name in short}
    )
