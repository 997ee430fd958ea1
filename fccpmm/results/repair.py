"""Changes that turn a problem without a plan into one with a plan."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil
from typing import Any, Literal

from fccpmm.core.balances import machine_loads, material_balances, stock_levels
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing, number, percent, plain

# The limits that the model can let give way.
Elastic = Literal[
    "min_acceptance", "capacity", "storage", "pins", "shutdown", "material", "min_batch", "min_order", "owed"
]
Kind = Elastic | Literal["alpha", "strict_alpha", "time_fence"]


@dataclass(frozen=True)
class Repair:
    """`size` is in promised orders, whole percent, pins, time, units or steps of 0.01, by kind."""

    kind: Kind
    size: int
    values: dict[str, Fraction] = field(default_factory=dict)  # new promises or minimums by name, or new α bounds
    released: tuple[OrderKey, ...] = ()
    added: dict[str, dict[int, int]] = field(default_factory=dict)  # by machine or material, and period
    let_go: dict[OrderKey, int] = field(default_factory=dict)  # owed units
    smallest: bool = True  # False if time ran out before a smaller one was ruled out

    def apply(self, problem: Problem) -> Problem:
        factory, growth = problem.factory, 1 + Fraction(self.size, 100)
        match self.kind:
            case "pins":
                return problem.with_book(problem.book.with_pins(dict.fromkeys(self.released)))
            case "time_fence":
                kept = {work: units for work, units in problem.frozen.items() if work.period <= self.values["periods"]}
                return replace(problem, frozen=kept)
            case "alpha":
                return problem.with_settings(**self.values)
            case "strict_alpha":
                return problem.with_settings(strict_alpha=False)
            case "min_acceptance":
                for retailer, share in self.values.items():
                    factory = factory.with_terms(retailer, min_acceptance=share)
            case "owed":
                return problem.with_owed({key: units - self.let_go.get(key, 0) for key, units in problem.owed.items()})
            case "capacity":
                factory = factory.with_capacity(growth)
            case "storage":
                factory = factory.with_storage(growth)
            case "shutdown":
                for machine in factory.machines:
                    if machine.name in self.added:
                        factory = factory.with_machine(machine.with_more(self.added[machine.name], problem.periods))
            case "material":
                for name, units in self.added.items():
                    factory = factory.with_material(name, factory.materials[name].with_more(units))
            case "min_batch":
                factory = problem.factory_with({name: {"min_batch": least} for name, least in self.values.items()})
            case "min_order":
                for name, least in self.values.items():
                    factory = factory.with_material(name, factory.materials[name].changed(min_order=least))
        return problem.with_factory(factory)

    def additions(self, problem: Problem, noun: str) -> str:
        return listing(
            f"{units:,} {noun} {name} in {problem.period_name(period)}"
            for name, by_period in self.added.items()
            for period, units in by_period.items()
        )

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
                pins = listing(f"({problem.order_name(key)})" for key in self.released)
                words = f"Release {count(self.size, 'pin')}: {pins}"
            case "time_fence":
                periods = int(self.values["periods"])
                words = f"Freeze only {count(periods, 'period')}" if periods else "Freeze no periods"
            case "owed":
                words = "Let go of " + listing(f"{n:,} {problem.owed_name(key)}" for key, n in self.let_go.items())
            case "shutdown":
                words = f"Shorten the shutdown: add {self.additions(problem, 'to the capacity of')}"
            case "material":
                words = f"Have more material arrive: {self.additions(problem, 'more of')}"
            case "min_batch" | "min_order":
                lowered = listing(
                    f"of {name} to {number(least)}" if problem.spoken_name(name) else f"to {number(least)}"
                    for name, least in self.values.items()
                )
                words = f"Lower the minimum {self.kind.removeprefix('min_')} {lowered}"
            case "alpha":
                settings = self.apply(problem).settings
                words = f"Widen order coverage (α) to {number(settings.alpha_lower)} – {number(settings.alpha_upper)}"
            case "strict_alpha":
                words = "Turn strict α off, so that a supply is rounded up where no whole one fits"
        return words + ("." if self.smallest else " (time ran out, so less may be enough).")

    def data(self, problem: Problem) -> dict[str, Any]:
        values = {name: plain(value) for name, value in self.values.items()}
        what, how_much = ("machine", "time") if self.kind == "shutdown" else ("material", "quantity")
        added = [{what: n, "period": t, how_much: each} for n, more in self.added.items() for t, each in more.items()]
        details: dict[Kind, dict[str, Any]] = {
            "min_acceptance": {"values": values, "dropped": self.size},
            "capacity": {"percent": self.size},
            "storage": {"percent": self.size},
            "pins": {"orders": [problem.order_data(key) for key in self.released]},
            "owed": {"let_go": [problem.owed_data(key) | {"quantity": units} for key, units in self.let_go.items()]},
            "shutdown": {"added": added},
            "material": {"added": added},
            "strict_alpha": {"values": {"strict_alpha": False}},
        }
        return {"kind": self.kind, **details.get(self.kind, {"values": values}), "smallest": self.smallest}


def _percent_over(uses: Iterable[tuple[Fraction | int, Fraction | int]]) -> int:
    return max([0, *(ceil(100 * (Fraction(used) / limit - 1)) for used, limit in uses if limit)])


def _adding(kind: Kind, lacking: Iterable[tuple[str, int, Fraction]]) -> Repair:
    added: dict[str, dict[int, int]] = {}
    for name, period, amount in lacking:
        if amount > 0:
            added.setdefault(name, {})[period] = ceil(amount)
    return Repair(kind, sum(sum(by_period.values()) for by_period in added.values()), added=added)


def _material_lacking(problem: Problem, plan: Plan) -> Iterable[tuple[str, int, Fraction]]:
    added: Counter[str] = Counter()
    for now in material_balances(problem, plan):
        if now.material in problem.factory.materials and (lack := -now.stock - added[now.material]) > 0:
            added[now.material] += ceil(lack)
            yield now.material, now.period, lack


def _lowering(kind: Kind, minimums: dict[str, int], amounts: Iterable[tuple[str, int]]) -> Repair:
    lowered: dict[str, int] = {}
    for name, amount in amounts:
        if 0 < amount < lowered.get(name, minimums[name]):
            lowered[name] = amount
    size = sum(minimums[name] - least for name, least in lowered.items())
    return Repair(kind, size, {name: Fraction(least) for name, least in lowered.items()})


def repair_allowing(problem: Problem, plan: Plan, kind: Elastic) -> Repair:
    """The least change to this kind of limit under which the plan keeps it."""
    machines = {machine.name: machine for machine in problem.factory.machines}
    match kind:
        case "capacity":
            loads = machine_loads(problem, plan)
            uses = ((now.load - machines[now.machine].overtime_in(now.period), now.capacity) for now in loads)
            return Repair(kind, _percent_over(uses))
        case "shutdown":
            loads = machine_loads(problem, plan)
            return _adding(kind, ((n.machine, n.period, n.load - machines[n.machine].time_in(n.period)) for n in loads))
        case "storage":
            return Repair(kind, _percent_over((level.stock, level.limit) for level in stock_levels(problem, plan)))
        case "material":
            return _adding(kind, _material_lacking(problem, plan))
        case "min_batch":
            minimums = {name: product.min_batch for name, product in problem.products.items()}
            return _lowering(kind, minimums, ((now.product, now.output) for now in plan.periods))
        case "min_order":
            minimums = {name: material.min_order for name, material in problem.materials.items()}
            return _lowering(kind, minimums, ((each.material, each.ordered) for each in plan.purchases))
        case "owed":
            let_go = {each.key: units for each in plan.owed if (units := problem.owed[each.key] - each.supply) > 0}
            return Repair(kind, sum(let_go.values()), let_go=let_go)
        case "pins":
            pins = problem.book.pins.items()
            broken = tuple(key for key, pin in pins if plan.by_key[key].accepted != (pin == "accept"))
            return Repair(kind, len(broken), released=broken)
        case "min_acceptance":
            accepted, orders = plan.accepted_per_retailer, problem.book.by_retailer
            short = {name: missing for name in orders if (missing := problem.quota(name) - accepted[name]) > 0}
            shares = {name: problem.share_promising(name, accepted[name]) for name in short}
            return Repair(kind, sum(short.values()), shares)
