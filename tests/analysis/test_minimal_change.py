from dataclasses import replace
from fractions import Fraction

import pytest

from fccpmm.analysis.minimal_change import earlier_choices, minimal_change_plans
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.nervousness import churn_of
from fccpmm.core.settings import Effort
from fccpmm.solver.planner import shared_planner
from fccpmm.weeks.closing import close_periods
from tests.cases import machine, random_range, search_here, tiny
from tests.solver.test_search import seeds


def steady_after(before, problem):
    runner = SolveRunner(shared_planner(), Effort.of({"time_limit": 1200}))
    earlier = earlier_choices(before, runner.solve(before).best.plan, problem)
    best = runner.solve(problem)
    *_, steady = minimal_change_plans(best, earlier, runner)
    assert steady.plan.violations == ()
    assert steady.fewest is True
    assert steady.proven is True
    return earlier, best.best, steady


def line_of_ten(*orders):
    return tiny(*orders, machines=[machine(10)], costs={"holding_product": 1, "holding_material": 1})


def test_a_better_offer_need_not_push_out_an_accepted_order():
    first = ("A", 1, (8, 8, 8))
    earlier, best, steady = steady_after(line_of_ten(first), line_of_ten(first, ("B", 1, (10, 10, 10))))
    assert churn_of(earlier, best.plan).size == 1
    assert best.profit == 100
    assert steady.churn.size == 0
    assert steady.plan.profit == 80


def test_a_change_that_cannot_be_avoided_is_made_and_no_other():
    before = line_of_ten(("A", 1, (5, 5, 5)), ("B", 1, (5, 5, 5)), ("A", 3, (2, 2, 2)))
    after = line_of_ten(("A", 1, (11, 11, 11)), ("B", 1, (5, 5, 5)), ("C", 2, (3, 3, 3)), ("A", 3, (2, 2, 2)))
    earlier, best, steady = steady_after(before, after)
    assert churn_of(earlier, best.plan).size == 3  # It also buys and runs in period 2.
    assert best.profit == 100
    assert steady.churn.flipped == [("A", 1, "")]
    assert steady.churn.size == 1
    assert steady.plan.profit == 97


def test_the_rest_of_a_plan_changes_nothing_after_closing():
    problem = line_of_ten(("A", 1, (5, 5, 5)), ("A", 2, (50, 50, 50)), ("A", 3, (2, 2, 2)))
    plan = search_here(problem)[0].best.plan
    closing = close_periods(problem, plan)
    earlier = earlier_choices(problem, plan, closing.problem)
    assert list(earlier.accepted.values()) == [False, True]
    assert churn_of(earlier, closing.rest).size == 0


@pytest.mark.parametrize("seed", seeds(6, 60))
def test_no_plan_has_fewer_changes(seed):
    before = random_range(seed, periods=4, size=8)
    after = before.with_factory(before.factory.with_capacity(Fraction(1, 2)))
    if all(search_here(each)[0].best for each in (before, after)):
        earlier, best, steady = steady_after(before, after)
        assert steady.plan.profit <= best.profit
        fewer = replace(after, earlier=earlier._replace(most_changes=steady.churn.size - 1))
        assert search_here(fewer)[0].status == "infeasible"
