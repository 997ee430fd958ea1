"""The search behind the plan on show: for the most profit, or beside a released plan."""

import threading
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from fccpmm.analysis.minimal_change import Proposal, proposals
from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import SolveRunner, better_plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.results.result import Result
from fccpmm.results.story import proof
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.tasks import Task
from fccpmm.weeks.case import Case


class Unopposed(NamedTuple):
    """A result with no second plan beside it. It answers what a `Proposal` does."""

    result: Result

    @property
    def proven(self) -> bool:
        return self.result.proven

    def sentence(self) -> str:
        return proof(self.result)


Answer = Proposal | Unopposed


def _holding(problem: Problem, shown: Result | None) -> Callable[[Result], Result]:
    """Passes on the problem's results, but with the plan on show unless it breaks a rule or is strictly beaten."""

    def layout(each: Problem) -> object:
        return each.book.by_key.keys(), each.products.keys(), each.materials.keys(), each.horizon

    @cache
    def carried_over() -> Result:
        fitting = [shown] if shown and layout(shown.problem) == layout(problem) else []
        return better_plan(Result(problem), fitting) or Result(problem)

    return lambda result: carried_over().joined(result)


def start_planning(case: Case, effort: Effort, shown: Result | None, *, again: bool = False) -> Task[Answer]:
    """`shown` is the last plan on show. `again` searches on where an earlier search ran out of time."""
    problem, release, held = case.problem, case.history.released, _holding(case.problem, shown)
    # A plan for this very problem stays until there is a whole answer to put in its place.
    standing = Unopposed(shown) if release and shown and shown.problem is problem else None

    def plan(stop: threading.Event, report: Callable[[Answer], None]) -> None:
        planner = shared_planner("sliders")
        runner = SolveRunner(planner, effort, stop)

        def update(answer: Answer) -> None:
            if not (standing and isinstance(answer, Proposal) and answer.gain is None):
                report(answer)
            if answer.result.best:  # The first plan is out, so the views that solve again may get ready.
                shared_planner("long work").pool.warm(2)

        if release:
            *_, last = proposals(
                problem, release.result, runner, update, frozen=case.frozen, free=case.free, again=again
            )
            if last.result.best or last.result.proven or not standing:
                report(last)
        else:
            if again:
                planner.cache.reopen(problem)
            found = planner.solve(problem, effort, stop, lambda now: update(Unopposed(held(now))), until_a_plan=True)
            result = held(found)
            update(Unopposed(result))
            report(Unopposed(with_repairs(result, SolveRunner(planner, effort, stop))))
        planner.pool.warm(2)  # A spare takes the next slider move while the first winds down.

    return Task(plan, standing)
