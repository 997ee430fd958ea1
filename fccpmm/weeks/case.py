"""A case under way: today's problem, with what was released and closed before it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.weeks.actuals import Placed
from fccpmm.weeks.closing import Closing, close_periods
from fccpmm.weeks.history import DRAFT, ClosedPeriod, History, Release


def same_but_for_settings(one: Problem, other: Problem) -> bool:
    return (one.book, one.factory, one.history) == (other.book, other.factory, other.history)


def _same_start(one: Problem, other: Problem) -> bool:
    """Whether both begin with the same period."""
    closed = [each.factory.closed_periods or 0 for each in (one, other)]
    return closed[0] == closed[1] and one.period_name(1) == other.period_name(1)


@dataclass(frozen=True)
class Case:
    """What a plant or a draft holds. `title` is its name, or an example's folder."""

    problem: Problem
    title: str
    own_factory: bool  # False while the factory is a sample's, which new orders do not inherit
    history: History = field(default_factory=History)
    frozen: int = 0  # how many of the first periods a proposal must leave as they were released
    free: bool = False  # the planner chose the freely best plan over the one that keeps to the release
    what_if: bool = False  # a copy for trying things out, which an upload does not turn into a plant

    @property
    def in_force(self) -> Release | None:
        """The release that the first open period is worked to."""
        released = self.history.released
        return released if released and _same_start(released.result.problem, self.problem) else None

    def mark_for(self, result: Result) -> str:
        """The time of its release if this is the plan in force, or else that it is a draft."""
        release = self.in_force
        return release.mark if release and release.is_plan_of(result) else DRAFT

    def as_of(self, release: Release) -> Self:
        """The case as it stood when this plan was released."""
        releases, closed = self.history
        history = History(
            releases[: releases.index(release) + 1], tuple(each for each in closed if each.at < release.at)
        )
        return replace(self, problem=release.result.problem, history=history, free=False)

    def with_release(self, result: Result, at: datetime) -> Self:
        if result.best is None or result.problem != self.problem:
            raise InputError("That plan is not for the case as it now stands. Wait for the new one, and release that.")
        releases = (*self.history.releases, Release.of(result, at))
        return replace(self, history=self.history._replace(releases=releases), free=False)

    def with_period_closed(self, actuals: Sequence[Placed], confirm: int, at: datetime) -> tuple[Self, Closing]:
        """The period went as released, but for the actuals. What has changed for later periods since then is kept."""
        if not ((release := self.in_force) and (best := release.result.best)):
            raise InputError(f"Release a plan for {self.problem.period_name(1)} before you close it.")
        planned = release.result.problem
        closing = close_periods(planned, best.plan, 1, actuals, confirm, latest=self.problem, rolling=True)
        closed = ClosedPeriod(
            name=release.period, at=at, actuals=tuple(row for _, row in actuals), units=closing.record[0]
        )
        history = self.history._replace(closed=(*self.history.closed, closed))
        return replace(self, problem=closing.problem, own_factory=True, history=history, free=False), closing
