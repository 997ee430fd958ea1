"""What today's plan changes against a released one: order lines, runs and purchases."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.core.nervousness import Work, work_of
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Decision
from fccpmm.core.text import count, listing
from fccpmm.results.result import Result
from fccpmm.weeks.matching import Line

# The first four are the retailer's doing, and the last three the plan's.
Kind = Literal["new", "changed", "moved", "cancelled", "now declined", "now accepted", "delivered otherwise"]
KINDS: tuple[Kind, ...] = (
    "now declined",
    "now accepted",
    "delivered otherwise",
    "new",
    "changed",
    "moved",
    "cancelled",
)


class Answer(NamedTuple):
    """An order line, and a plan's decision on the order that holds it. Periods are today's."""

    line: Line
    decision: Decision


class OrderChange(NamedTuple):
    kind: Kind
    was: Answer | None
    now: Answer | None

    @property
    def line(self) -> Line:
        [answer, *_] = filter(None, (self.now, self.was))
        return answer.line


class WorkChange(NamedTuple):
    work: Work
    was: int  # units
    now: int


@dataclass(frozen=True)
class PlanChanges:
    orders: list[OrderChange]  # those that call for a word to the retailer first
    work: list[WorkChange]  # by period

    def __bool__(self) -> bool:
        return bool(self.orders or self.work)

    def sentence(self) -> str:
        """The counts, with no capital or full stop."""
        orders = {kind: sum(each.kind == kind for each in self.orders) for kind in KINDS}
        purchases = sum(each.work.flow == "ordered" for each in self.work)
        runs = len({each.work[1:] for each in self.work if each.work.flow != "ordered"})
        parts = [f"{count(n, 'order')} {kind}" for kind, n in orders.items() if n]
        parts += [f"{count(n, noun)} different" for noun, n in (("run", runs), ("purchase", purchases)) if n]
        return listing(parts, len(KINDS) + 2) or "nothing has changed"


def _delivered_otherwise(was: Decision, now: Decision, *, same_order: bool) -> bool:
    """Other lines of its order may have come or gone, and then only the periods can be compared."""
    if same_order:
        return sorted(was.deliveries) != sorted(now.deliveries)
    return was.periods_late != now.periods_late


def _order_changes(carried: CarriedPlan, today: dict[OrderKey, Decision]) -> Iterator[OrderChange]:
    revised = carried.revised
    for match in carried.lines:
        decision = match.old and carried.decision_on(match.old.key)
        was = Answer(match.old, decision) if match.old and decision else None
        now = match.new and Answer(match.new, today[match.new.key])
        if match.kind != "same":
            yield OrderChange(match.kind, was, now)
        elif was and now and was.decision.accepted != now.decision.accepted:
            yield OrderChange("now accepted" if now.decision.accepted else "now declined", was, now)
        elif was and now and _delivered_otherwise(was.decision, now.decision, same_order=now.line.key not in revised):
            yield OrderChange("delivered otherwise", was, now)


def plan_changes(released: Result, today: Result) -> PlanChanges:
    """Both must have a plan. Closed periods are left out, and work past the released horizon is new."""
    assert today.best
    carried, plan = CarriedPlan(released, today.problem), today.best.plan
    orders = list(_order_changes(carried, plan.by_key))
    orders.sort(key=lambda each: (KINDS.index(each.kind), each.line.period))
    work = [WorkChange(each, carried.work.get(each, 0), units) for each, units in work_of(plan).items()]
    return PlanChanges(
        orders, sorted((each for each in work if each.was != each.now), key=lambda each: each.work.period)
    )
