"""Each stage of the search by itself, and the stages for large cases on cases small enough to know."""

import threading
from fractions import Fraction as F
from functools import partial
from random import Random

import numpy as np
import pytest

from benchmarks.cases import SYNTHETIC, case_in, magnified
from benchmarks.plain import PlainModel
from fccpmm.core.settings import Effort
from fccpmm.files.samples import sample
from fccpmm.solver.messages import Request
from fccpmm.solver.model import matrix as matrices
from fccpmm.solver.model.cut_separation import REACH
from fccpmm.solver.model.lot_sizing_cuts import LotSizingCuts
from fccpmm.solver.model.variables import Data
from fccpmm.solver.planner import Planner
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.dual import search
from fccpmm.solver.search.fix_and_optimise import FixAndOptimise
from fccpmm.solver.search.highs import Subproblem, run
from fccpmm.solver.search.local_search import LocalSearch
from fccpmm.solver.search.pdhg import FirstOrderLP
from fccpmm.solver.search.state import SearchState
from fccpmm.solver.workers.result_cache import ResultCache
from tests.cases import random_case, random_levels, random_range, search_here, stored_case, tiny
from tests.solver.test_search import assert_agrees, seeds

# Holding 10 units for a period costs 10 and a setup 25, so every second period is best: 3 × 25 + 3 × 10.
STEADY = tiny(*(("A", period, (10, 10, 10)) for period in range(1, 7)), costs={"setup": 25, "holding_product": 1})


def compiled(problem):
    return matrices.compile_matrix(Data(problem)), SearchState(Request(problem, 600), lambda _: None, threading.Event())


def roundable(problem):
    """The plain model cannot round a ten-digit rate."""
    returns = problem.factory.returns
    return problem.with_factory(problem.factory.changed(returns=returns.changed(rate=round(returns.rate or 0, 3))))


def test_a_trickle_is_gathered_into_economic_lots():
    matrix, state = compiled(STEADY)
    pattern = relax_and_fix.by_wagner_whitin(matrix, state, run(Subproblem.of(matrix), state.limits()).x)
    assert pattern[matrix.columns("set_up")] == pytest.approx([1, 0, 1, 0, 1, 0])


def test_fix_and_optimise_merges_setups_until_the_pattern_is_best():
    matrix, state = compiled(STEADY)
    state.tighten_bound(600)
    pattern, parts = run(Subproblem.of(matrix).fixing(matrix.setups, matrix.upper), state.limits()).x, FixAndOptimise(2)
    for _ in range(60):
        pattern = parts.improved(Subproblem.of(matrix, matrix.setups), state, pattern)
    assert matrix.gain @ pattern == pytest.approx(600 - 105)


def test_annealing_leaves_a_pattern_that_no_single_move_improves():
    matrix, state = compiled(STEADY)
    local_search = LocalSearch(matrix, Random(0))
    two_lots = local_search.solved_with(np.where(matrix.period % 3 == 1, matrix.upper, matrix.lower), state.limits())
    assert matrix.gain @ two_lots == pytest.approx(600 - 110)
    assert matrix.gain @ local_search.annealed(two_lots, state.limits(), heat=1, passes=30) == pytest.approx(600 - 105)


def test_a_dive_ends_with_whole_setups():
    matrix, state = compiled(sample("appliances"))
    assert not matrices.is_fractional(relax_and_fix.by_diving(matrix, state)[matrix.setups]).any()


@pytest.mark.parametrize("seed", seeds(16, 200))
def test_no_cut_removes_a_solution_with_whole_choices(seed):
    """Cuts are sought at random points, and tried on the best solutions for random aims."""
    random, cuts, solutions = np.random.default_rng(seed), [], []
    ranges = partial(random_range, periods=7), partial(random_levels, products=3, periods=5)
    problem = ranges[seed % 2](seed, size=30) if seed % 3 else random_case(seed, 3, 7, 30)
    problem = problem.with_settings(strict_alpha=False)
    factory = problem.factory.with_capacity(F(3)).with_storage(F(4))
    matrix, state = compiled(problem.with_book(problem.book.without_pins()).with_factory(factory))
    lot_sizing, kept_whole = LotSizingCuts(matrix), matrix.choices if problem.components else matrix.whole
    for _ in range(6):
        aimed = matrices.replace(matrix, gain=matrix.gain * random.uniform(0, 3, len(matrix.gain)) - 9 * matrix.setups)
        relaxed, whole = (run(Subproblem.of(aimed, kind), state.limits(gap=0.1)).x for kind in (None, kept_whole))
        if whole is not None:
            solutions.append(whole)
            for reach in (1, 3, REACH):
                cuts += lot_sizing.broken_by(np.where(matrix.setups, relaxed * random.random(), relaxed), reach)
    cuts += [*lot_sizing.short_ones(3), *lot_sizing.at_the_bottleneck(3)]
    assert all(cut.values @ x[cut.columns] <= cut.upper + 1e-4 for cut in cuts for x in solutions)


@pytest.mark.parametrize(
    "problem", [sample("appliances"), magnified(sample("small-3x6"), 100_000)], ids=["products", "scaled"]
)
def test_the_first_order_bound_is_true_and_close(problem):
    matrix, state = compiled(problem)
    exact = run(Subproblem.of(matrix), state.limits()).bound
    assert exact * (1 - 1e-9) <= FirstOrderLP(matrix).settled(state.limits(), 1e-3).bound <= 1.002 * exact


@pytest.mark.parametrize("seed", seeds(20, 200))
def test_the_search_for_large_cases_equals_the_plain_model(seed, monkeypatch):
    monkeypatch.setattr(matrices, "FEW_ORDERS", 0)
    monkeypatch.setattr(relax_and_fix, "MOST_TO_BRANCH_ON", 60 * (seed % 2))
    monkeypatch.setattr(matrices, "MANY_ROWS", 10**6 * (seed % 3))
    monkeypatch.setattr(matrices, "MANY_PRODUCTS", 1)
    problem = (
        random_range(seed, periods=5, size=6) if seed % 5 > 2 else random_case(seed, retailers=3, periods=10, size=6)
    )
    assert_agrees(roundable(problem), PlainModel(roundable(problem)).solve(600).profit, repeatable=seed % 4 == 0)


def test_several_products_reach_the_gap_asked_for_with_a_true_bound():
    result, bounds = search_here(sample("appliances"), gap=0.08)
    assert result.gap <= 0.08
    assert min(bounds) >= 297_314  # a checked plan earns this


def test_one_unit_too_many_in_a_million_is_seen():
    assert_agrees(stored_case("scaled-gives-up"), 0)
    assert_agrees(stored_case("scaled-infeasible-no-plan"), None)


def test_the_planner_gives_the_plan_that_the_proof_ended_on(runner):
    problem = stored_case("tie")
    settled = search(Request(problem, 600, repeatable=True), lambda _: None, threading.Event()).settled_on
    assert {Planner(runner.planner.pool, ResultCache()).solve(problem, Effort()).best.plan for _ in range(8)} == {
        settled.plan
    }


def test_a_year_of_days_with_promises_that_barely_fit_gets_a_plan():
    daily = case_in(SYNTHETIC / "daily-10x365")
    assert search_here(daily.with_factory(daily.factory.with_capacity(F(1, 2))), gap=0.2)[0].status == "feasible"
