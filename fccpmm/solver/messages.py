"""What a worker process is asked, and what it answers."""

from dataclasses import dataclass

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem


@dataclass(frozen=True)
class Request:
    problem: Problem
    seconds: float
    gap: float = 0.0
    hints: tuple[Plan, ...] = ()
    elastic: str | None = None  # the kind of limit that may give way
    alone: bool = True  # False for one of many solves side by side, where a second thread has no core of its own
    repeatable: bool = False  # whether a proof must end on the same plan every time, where several tie


@dataclass(frozen=True)
class Ready:
    """The worker has loaded its libraries."""


@dataclass(frozen=True)
class Stop:
    """End the current search."""


@dataclass(frozen=True)
class Built:
    """The model is built; this took `seconds`."""

    seconds: float


@dataclass(frozen=True)
class Found:
    """A better plan. In an elastic search it was checked against the problem that it repairs."""

    checked: CheckedPlan


@dataclass(frozen=True)
class Bound:
    """No plan of the whole problem does better than this."""

    value: float


@dataclass(frozen=True)
class Done:
    infeasible: bool = False
    failure: str | None = None
    settled_on: CheckedPlan | None = None  # in a repeatable search, the plan to prefer among those that tie


Event = Built | Found | Bound | Done
