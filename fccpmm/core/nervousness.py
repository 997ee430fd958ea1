"""The two remedies for MRP nervousness, once people act on a released plan: change costs, and a time fence."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan

RUN_FLOWS = ("processed", "reprocessed")
VERBS = {"processed": "made", "reprocessed": "remade", "ordered": "bought"}  # for each flow that is work
FLOW_OF = {verb: flow for flow, verb in VERBS.items()}


class Work(NamedTuple):
    """A run's new units, its remade units, or a purchase."""

    flow: str
    name: str  # of the product or material
    period: int


class Target(NamedTuple):
    units: int
    cost: Fraction  # for each unit more
    allowances: tuple[tuple[OrderKey, int], ...] = ()  # units more at no cost, for each of these orders that is taken


class Confirmed(NamedTuple):
    """The units that some orders, if accepted, were to have by the end of a period. They count together."""

    units: Mapping[OrderKey, int]  # for all the orders that ship as one batch
    period: int
    cost: Fraction  # for each unit fewer


class Baseline(NamedTuple):
    """What it costs to depart from a released plan, under today's names and periods.

    Less work is free: what moves pays where it arrives, and nothing is made or bought for an order that has gone.
    """

    targets: Mapping[Work, Target]
    withdrawals: Mapping[OrderKey, Fraction]  # for declining an order that it had accepted
    deliveries: tuple[Confirmed, ...] = ()


def work_of(plan: Plan) -> dict[Work, int]:
    """The units in all its runs and purchases, idle periods included."""
    runs = {Work(flow, now.product, now.period): getattr(now, flow) for now in plan.periods for flow in RUN_FLOWS}
    return runs | {Work("ordered", each.material, each.period): each.ordered for each in plan.purchases}


def change_cost(baseline: Baseline, plan: Plan) -> Fraction:
    """In money. Nobody pays it: it only steers the search."""
    accepted, work = {decision.key for decision in plan.accepted}, work_of(plan)
    cost = sum((amount for key, amount in baseline.withdrawals.items() if key not in accepted), ZERO)
    for place, target in baseline.targets.items():
        allowed = target.units + sum(units for key, units in target.allowances if key in accepted)
        if (excess := work.get(place, 0) - allowed) > 0:
            cost += target.cost * excess
    for units, period, each_short in baseline.deliveries:
        due = sum(confirmed for key, confirmed in units.items() if key in accepted)
        parts = (part for key in units if key in accepted for part in plan.by_key[key].deliveries)
        cost += each_short * max(0, due - sum(part.quantity for part in parts if part.period <= period))
    return cost
