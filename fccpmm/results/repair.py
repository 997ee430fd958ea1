"""Changes that turn a problem without a plan into one with a plan. repairable_limits.py has the kinds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fccpmm.core.nervousness import Work
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain


@dataclass(frozen=True)
class Repair:
    """`size` is in promised orders, whole percent, pins, periods, time, units or steps of 0.01, by kind."""

    limit: "Limit"
    size: int
    values: dict[str, Fraction] = field(default_factory=dict)  # new promises or minimums by name, or new α bounds
    released: tuple[OrderKey, ...] = ()
    unfixed: tuple[Work, ...] = ()  # released pins on runs and purchases
    added: dict[str, dict[int, int]] = field(default_factory=dict)  # by machine or material, and period
    let_go: dict[OrderKey, int] = field(default_factory=dict)  # owed units
    smallest: bool = True  # False if time ran out before a smaller one was ruled out

    @property
    def kind(self) -> str:
        return self.limit.kind

    def apply(self, problem: Problem) -> Problem:
        return self.limit.eased(problem, self)

    def sentence(self, problem: Problem) -> str:
        return self.limit.words(problem, self) + ("." if self.smallest else " (time ran out, so less may be enough).")

    def data(self, problem: Problem) -> dict[str, Any]:
        return {"kind": self.kind, **self.limit.details(problem, self), "smallest": self.smallest}


class Limit(ABC):
    """All that repairs and causes need to know of one kind of limit."""

    kind: str  # as in the JSON
    remedy: str  # such as "more capacity"
    is_duty = False  # In a conflict, a duty stands on one side, and what the factory can do on the other.
    told_better_by: str | None = None  # a kind whose cause says the same more exactly

    def applies(self, problem: Problem) -> bool:
        """Whether the problem has such a limit."""
        return True

    @abstractmethod
    def eased(self, problem: Problem, repair: Repair) -> Problem: ...

    @abstractmethod
    def words(self, problem: Problem, repair: Repair) -> str:
        """What to do, with no full stop."""

    def details(self, problem: Problem, repair: Repair) -> dict[str, Any]:
        """The repair's own fields in the JSON."""
        return {"values": {name: plain(value) for name, value in repair.values.items()}}

    def causes(self, problem: Problem, repair: Repair) -> list[str]:
        """What stands in the way, given that this repair helps: phrases such as 'the storage limits'."""
        return []


class ElasticLimit(Limit):
    """One that has a slack variable in the model, under its kind. The least repair is then one search."""

    @abstractmethod
    def allowing(self, problem: Problem, plan: Plan) -> Repair:
        """The least change under which the plan keeps this limit. Its size is the sum of the model's slacks."""
