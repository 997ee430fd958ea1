"""The plan that changes as little as possible against the last one."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.nervousness import Churn, Earlier, Place, churn_of, work_of
from fccpmm.core.orders import name_key
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.weeks.alignment import periods_between

QUICK = 6  # seconds for each step of the first answer


class MinimalChange(NamedTuple):
    best: Result  # the most profitable plan, for comparison
    plan: CheckedPlan
    churn: Churn
    fewest: bool  # that fewer changes are ruled out
    proven: bool  # that no plan with so few changes earns more


def earlier_choices(before: Problem, plan: Plan, problem: Problem) -> Earlier:
    """The choices of a plan for `before`, put on the calendar of `problem`."""
    ahead = periods_between(before, problem)

    def carried(work: Mapping[Place, bool], names: Iterable[str]) -> dict[Place, bool]:
        was = {(name_key(name), t + ahead): busy for (name, t), busy in work.items()}
        return {
            (name, t): was[name_key(name), t] for name in names for t in problem.periods if (name_key(name), t) in was
        }

    was = {
        (name_key(each.retailer), each.period + ahead, name_key(each.product)): each.accepted for each in plan.decisions
    }
    keys = {key: (name_key(key.retailer), key.period, name_key(key.product)) for key in problem.book.by_key}
    runs, purchases = work_of(plan)
    accepted = {key: was[folded] for key, folded in keys.items() if folded in was}
    return Earlier(accepted, carried(runs, problem.products), carried(purchases, problem.materials))


def _search(known: MinimalChange, earlier: Earlier, runner: SolveRunner) -> MinimalChange:
    """First the fewest changes, then the most profit with so few. Never worse than the `known` answer."""
    best, problem, counting = known.best, known.best.problem, runner.as_one_question()

    def allowing(changes: int) -> Problem:
        return replace(problem, earlier=earlier._replace(most_changes=changes))

    size, fewest = known.churn.size, known.fewest
    if not fewest:
        # Often nothing need change, and that search is quick, since most of its choices are fixed.
        if (unchanged := counting.solve(allowing(0), share=1 / 3)).best:
            size, fewest = 0, True
        else:
            with suppress(TimeoutError):
                seconds, start = counting.seconds_left / 2, (known.plan.plan,)
                if repair := runner.planner.least_repair(allowing(0), "changes", seconds, runner.stop, start):
                    size, fewest = repair.size, repair.smallest and (unchanged.proven or not repair.size)
    result = best if known.plan is best.best and size == known.churn.size else runner.solve(allowing(size))
    if not result.best:
        return known
    plan = result.best.plan
    found = MinimalChange(best, check_plan(problem, plan), churn_of(earlier, plan), fewest, result.proven)
    return min(found, known, key=lambda each: (each.churn.size, -each.plan.earnings.profit))


def minimal_change_plans(best: Result, earlier: Earlier, runner: SolveRunner) -> Iterator[MinimalChange]:
    """A quick answer and then, unless that is proven, one from the rest of the time."""
    assert best.best
    runner, churn = runner.as_one_question(), churn_of(earlier, best.best.plan)
    steady = MinimalChange(best, best.best, churn, fewest=not churn.size, proven=best.proven)
    quick = replace(runner, effort=runner.effort.changed(time_limit=min(QUICK, runner.effort.time_limit)))
    yield (steady := _search(steady, earlier, quick))
    if not (steady.fewest and steady.proven) and runner.seconds_left > 0:
        yield _search(steady, earlier, runner)
