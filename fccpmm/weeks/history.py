"""What was decided for a case, and what came of it: its released plans and its closed periods."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, Self

from pydantic import AwareDatetime

from fccpmm.core.schema import Record
from fccpmm.results.result import Result
from fccpmm.weeks.actuals import Actual
from fccpmm.weeks.outcome import PeriodRecord

DRAFT = "Draft"  # what the lists of any other plan carry


@dataclass(frozen=True)
class Release:
    """A plan that was handed out. A plant gathers hundreds, so each is read and checked only when it is needed."""

    at: datetime
    period: str  # the name of its first one
    read: Callable[[], Result] = field(compare=False)

    @classmethod
    def of(cls, result: Result, at: datetime) -> Self:
        return cls(at, result.problem.period_name(1), lambda: result)

    @cached_property
    def result(self) -> Result:
        return self.read()

    @property
    def time(self) -> str:
        return f"{self.at:%Y-%m-%d %H:%M:%S}"

    @property
    def mark(self) -> str:
        """What its lists carry."""
        return f"Released {self.time}"

    def is_plan_of(self, proposal: Result) -> bool:
        """Whether the proposal has the same decisions for the same orders and factory, wherever the sliders stand."""
        ours, theirs = (
            (each.best and each.best.plan, each.problem.book, each.problem.factory) for each in (self.result, proposal)
        )
        return ours == theirs


class ClosedPeriod(Record):
    name: str
    at: AwareDatetime
    actuals: tuple[Actual, ...]  # what the planner said differed
    units: PeriodRecord  # planned against actual


class History(NamedTuple):
    """Oldest first."""

    releases: tuple[Release, ...] = ()
    closed: tuple[ClosedPeriod, ...] = ()

    @property
    def released(self) -> Release | None:
        """The last release, even if its first period has been closed since."""
        return self.releases[-1] if self.releases else None
