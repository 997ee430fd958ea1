from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import pairwise

import pytest

from fccpmm.analysis import sweep
from fccpmm.analysis.frontier import frontier, survey_frontier
from fccpmm.analysis.solve_runner import answers
from fccpmm.analysis.stress import rivals, stress_test
from fccpmm.core.errors import SolverError
from fccpmm.files.samples import sample
from tests.cases import machine, published_plan, search_here, tiny

SMALL = sample("small-3x6")


def traced(problem, runner):
    *_, found = survey_frontier(problem, runner)
    return frontier(problem, found.answers)


def test_every_cell_of_a_map_equals_a_single_solve(runner):
    problems = sweep.risk_map(SMALL, 3)
    assert list(problems)[:4] == [(F(lam, 10), F(beta, 10)) for lam in (1, 9) for beta in (1, 9)]
    cells = dict(runner.each(problems))
    assert {p: cell.profit for p, cell in cells.items()} == {p: search_here(q)[0].profit for p, q in problems.items()}
    shares = sweep.acceptance_shares(cells.values())
    assert sum(shares.values()) == pytest.approx(sum(len(cell.best.plan.accepted) for cell in cells.values()) / 9)


def test_one_failed_cell_does_not_lose_the_rest(runner):
    with ThreadPoolExecutor(2) as threads:
        found = dict(answers(threads, lambda n: 1 / n, {"a": 1, "b": 0, "c": 2}, runner.stop))
    assert found["a"] == 1
    assert type(found["b"]) is SolverError
    assert found["c"] == 0.5


def test_the_frontier_breaks_exactly_where_two_orders_are_worth_the_same(runner):
    # Room for one order: the wide one is worth 200 − 200β up to β = 0.5, and the firm one 120.
    problem = tiny(("Wide", 1, (0, 10, 20)), ("Firm", 1, (12, 12, 12)), machines=[machine(12)])
    found = traced(problem, runner)
    assert [(corner.beta, corner.profit) for corner in found.changes] == [(F(2, 5), 120)]
    assert found.exact
    assert len(found.solved) == 4


@pytest.mark.parametrize(
    "problem",
    [
        SMALL,
        SMALL.with_settings(optimism=0, hurwicz=0.6),
        SMALL.with_settings(optimism=1),
        tiny(
            ("Wide", 1, (0, 10, 20)), ("Firm", 1, (9, 9, 9)), machines=[machine(14)], settings={"revenue": "delivered"}
        ),
        pytest.param(SMALL.with_settings(revenue="delivered"), marks=pytest.mark.slow),
    ],
)
def test_every_point_of_the_frontier_equals_a_single_solve(problem, runner):
    found = traced(problem, runner)
    points = [(corner.beta, corner.profit) for corner in found.corners]
    if not found.on_grid:
        points += [((a + b) / 2, (p + q) / 2) for (a, p), (b, q) in pairwise(points)]
    assert len(points) >= 3
    for beta, profit in points:
        assert search_here(problem.with_settings(beta=beta))[0].profit == pytest.approx(float(profit), abs=0.011)


def test_an_infeasible_case_has_no_frontier(runner):
    found = traced(sample("overpromised"), runner)
    assert not found.corners


def stressed(problem, **options):
    return stress_test(problem, {"plan": search_here(problem)[0].best}, **options)["plan"]


def test_the_stress_test_matches_the_closed_form_for_one_order():
    outcome = stressed(tiny(("A", 1, (40, 100, 130)), costs={"processing": 2}))
    sold = 100 - (100 - 40) ** 2 / (3 * (130 - 40))  # the mean of min(demand, likely)
    assert outcome.mean == pytest.approx(10 * sold - 200, rel=0.005)
    assert outcome.reaching_promise == pytest.approx(30 / 90, abs=0.01)
    assert outcome.fill_of_accepted["A"] == pytest.approx(sold / 90, rel=0.005)


def test_firm_orders_have_no_spread():
    outcome = stressed(sample("lot-sizing"), together=0.5)
    assert set(outcome.profits) == {-1380}
    assert outcome.reaching_promise == 1
    assert outcome.chance_of_loss == 1
    assert outcome.fill_of_all == {"Shop": 1}


def test_the_published_plan_under_stress():
    problem = sample("paper-as-solved")
    apart, again, together = (stress_test(problem, {"": published_plan(problem)}, share)[""] for share in (0, 0, 1))
    assert apart.mean == pytest.approx(2975, abs=25)
    assert apart.reaching_promise == 0
    assert len(apart.profits) == 20_000
    assert list(apart.profits) == list(again.profits)
    assert together.mean == pytest.approx(apart.mean, abs=60)
    assert together.profits.std() > 2 * apart.profits.std()


def test_rival_plans_meet_the_same_draws():
    problem = tiny(("A", 1, (40, 100, 130)), costs={"processing": 2})
    plans = {name: search_here(each)[0].best for name, each in {"own": problem, **rivals(problem)}.items()}
    assert len({tuple(outcome.profits) for outcome in stress_test(problem, plans).values()}) == 1
