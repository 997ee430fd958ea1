"""The plan that changes as little as possible against the last one."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fccpmm.analysis.inquiry import Inquiry
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.churn import Churn, Earlier, Place, churn_of, work_of
from fccpmm.core.next_orders import periods_ahead
from fccpmm.core.orders import name_key
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result


class Steady(NamedTuple):
    best: Result  # the most profitable plan, for comparison
    plan: CheckedPlan
    churn: Churn
    fewest: bool  # False if time ran out before fewer changes were ruled out
    proven: bool  # that no plan with so few changes earns more


def earlier_choices(before: Problem, plan: Plan, problem: Problem) -> Earlier:
    """The choices of a plan for `before`, put on the calendar of `problem`."""
    closed = (problem.factory.closed_periods or 0) - (before.factory.closed_periods or 0)
    ahead = -closed or periods_ahead(before.book.labels, problem.book.labels) or 0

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


def steadiest(best: Result, earlier: Earlier, inquiry: Inquiry) -> Iterator[Steady]:
    """First the fewest changes, then the most profit with so few."""
    assert best.best
    problem, inquiry = best.problem, inquiry.as_one_question()

    def allowing(changes: int) -> Problem:
        return replace(problem, earlier=earlier._replace(most_changes=changes))

    def answer(plan: Plan, *, fewest: bool, proven: bool) -> Steady:
        return Steady(best, check_plan(problem, plan), churn_of(earlier, plan), fewest, proven)

    if not (size := churn_of(earlier, best.best.plan).size):
        yield answer(best.best.plan, fewest=True, proven=best.proven)
        return
    # Often nothing need change, and that search is quick, since most of its choices are fixed.
    result, fewest = inquiry.solve(allowing(0), share=1 / 3), True
    if not result.best:
        repair, fewest = None, False
        with suppress(TimeoutError):
            repair = inquiry.planner.least_repair(allowing(0), "changes", inquiry.seconds_left / 2, inquiry.stop)
        if repair and repair.size <= size:
            fewest = repair.smallest and (result.proven or not repair.size)
            result = best if repair.size == size else inquiry.solve(allowing(repair.size))
    if result.best:
        yield answer(result.best.plan, fewest=fewest, proven=result.proven)
    else:
        yield answer(best.best.plan, fewest=False, proven=best.proven)
