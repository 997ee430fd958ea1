"""What a plan changes against the one before it, which people have already begun to act on."""

from collections.abc import Mapping
from typing import NamedTuple

from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan

Place = tuple[str, int]  # a product or a material, and a period


class Earlier(NamedTuple):
    """An earlier plan's choices, as far as today's problem has them too, under today's names and periods."""

    accepted: Mapping[OrderKey, bool]
    runs: Mapping[Place, bool]
    purchases: Mapping[Place, bool]
    most_changes: int = 0


class Shifts(NamedTuple):
    added: list[Place]
    dropped: list[Place]


class Churn(NamedTuple):
    flipped: list[OrderKey]
    runs: Shifts
    purchases: Shifts

    @property
    def size(self) -> int:
        """Moved work counts once, where it arrives. If calling off counted, a token run of one unit would pay."""
        return len(self.flipped) + len(self.runs.added) + len(self.purchases.added)


def work_of(plan: Plan) -> tuple[dict[Place, bool], dict[Place, bool]]:
    """Where the plan has runs, and where it has purchases."""
    runs = {place: now.output > 0 for place, now in plan.activity.items()}
    return runs, {place: units > 0 for place, units in plan.ordered.items()}


def churn_of(earlier: Earlier, plan: Plan) -> Churn:
    def shifts(was: Mapping[Place, bool], now: Mapping[Place, bool]) -> Shifts:
        return Shifts([each for each in was if now[each] > was[each]], [each for each in was if now[each] < was[each]])

    runs, purchases = work_of(plan)
    flipped = [key for key, accepted in earlier.accepted.items() if plan.by_key[key].accepted != accepted]
    return Churn(flipped, shifts(earlier.runs, runs), shifts(earlier.purchases, purchases))
