from fractions import Fraction as F
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.cases import known_optima, magnified
from benchmarks.plain import PlainModel
from fccpmm.files.samples import sample
from fccpmm.solver.model.integer_hull import hull_facets
from fccpmm.solver.model.rules import simplest_rate
from tests.cases import machine, random_case, random_range, search_here, tiny
from tests.solver.brute_force import optimum

SLOWEST = (
    "paper-as-solved 0.5 0.5 0.5 0.5",
    "paper-as-printed 0.5 0.5 0.5 0.5",
    "paper-as-printed 0.5 0.8",
    "paper-as-printed 0.8 0.2 0.5 0.8 no del",
)
OPTIMA = [
    pytest.param(*row, id=name, marks=pytest.mark.slow if name.startswith(SLOWEST) else ())
    for name, row in known_optima().items()
]


@pytest.mark.parametrize(("problem", "profit"), OPTIMA)
def test_known_optima(problem, profit, runner):
    result = runner.solve(problem)
    assert result.status == ("infeasible" if profit is None else "optimal")
    assert result.profit == profit
    assert result.bound == profit


def seeds(quick, in_all):
    return [pytest.param(seed, marks=pytest.mark.slow if seed >= quick else ()) for seed in range(in_all)]


def assert_agrees(problem, true_optimum, **request):
    result, bounds = search_here(problem, **request)
    if true_optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.profit == pytest.approx(float(true_optimum), abs=0.0051)
        assert min(bounds) >= true_optimum - 0.002
    return result


@pytest.mark.parametrize("seed", seeds(80, 600))
def test_the_search_equals_brute_force(seed):
    assert_agrees(problem := random_case(seed), optimum(problem))


@pytest.mark.parametrize("seed", seeds(25, 200))
def test_the_search_equals_the_plain_model_cold_and_from_another_plan(seed):
    problem = random_case(seed, retailers=4, periods=5, size=40)
    # The plain model cannot round a ten-digit rate. Three digits give the same returns below 1,000 units.
    returns = problem.factory.returns.changed(rate=round(problem.factory.returns.rate, 3))
    plain = PlainModel(problem.with_factory(problem.factory.changed(returns=returns))).solve(600)
    assert plain.proven
    assert_agrees(problem, plain.profit, alone=seed % 2 == 0)
    if other := search_here(problem.with_settings(beta=0.95, revenue="demand"), gap=0.5)[0].best:
        assert_agrees(problem, plain.profit, hints=(other.plan,))


@pytest.mark.parametrize("seed", seeds(12, 100))
def test_a_start_from_other_retailers_and_another_horizon_leaves_the_optimum_as_it_is(seed):
    sizes = {"retailers": 3, "periods": 3}, {"retailers": 2, "periods": 5}
    problems = [random_range(seed, size=9, **size) for size in sizes]
    results = [search_here(problem)[0] for problem in problems]
    for result, other in zip(results, reversed(results), strict=True):
        exact = result.best.earnings.profit if result.best else None
        assert_agrees(result.problem, exact, hints=(other.best.plan,) if other.best else ())


@pytest.mark.parametrize("seed", range(15))
def test_bounds_stay_true_when_quantities_run_into_millions(seed):
    """With firm orders and whole returns, 100,000 copies of a plan are a plan, so the bound must allow that much."""
    small = random_case(seed, retailers=3, periods=4, size=30)
    firm = tuple(order._replace(demand=order.demand._make([order.demand.likely] * 3)) for order in small.book.orders)
    small = small.with_book(type(small.book)(firm))
    small = small.with_factory(small.factory.changed(returns={"rate": seed % 2, "lifespan": 2}, opening_stock={}))
    known = search_here(small)[0]
    result, bounds = search_here(magnified(small, 100_000), seconds=60)
    if known.best:
        assert min(bounds) >= 100_000 * known.best.earnings.profit
        assert result.profit >= 100_000 * known.profit - 1000
    else:
        assert result.status != "no_plan"


def test_the_papers_case_in_hundreds_of_thousands():
    result, _ = search_here(magnified(sample("paper-as-printed"), 100_000), alone=False)
    assert 470_700_000 <= result.profit <= result.bound <= result.profit * 1.00001


@pytest.mark.parametrize(("name", "known_profit"), [("regional-20x26", 274_722), ("national-200x52", 4_784_636)])
def test_large_cases_reach_the_gap_asked_for_with_a_true_bound(name, known_profit):
    result, bounds = search_here(sample(name), gap=0.03)
    assert result.status == "feasible"
    assert result.gap <= 0.03
    assert min(bounds) >= known_profit


def test_infeasibility_that_only_whole_units_show():
    # 3 units are owed in period 2, and each period fits 1.5.
    problem = tiny(("A", 2, (3, 3, 3), "accept"), machines=[machine(3, 2)])
    assert search_here(problem)[0].status == "infeasible"


def test_the_largest_order_allowed():
    result, _ = search_here(tiny(("A", 2, (10**9,) * 3), costs={"processing": 4, "setup": 50}), seconds=60)
    assert result.profit == 6 * 10**9 - 50


@given(st.fractions(0, 1, max_denominator=10**10), st.integers(0, 300))
def test_the_simplest_rate_gives_the_same_returns(rate, most):
    simple = simplest_rate(rate, most)
    assert simple.denominator <= max(1, most)
    assert all(floor(simple * units) == floor(rate * units) for units in range(most + 1))


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9), st.integers(0, 60)), min_size=1, max_size=3))
def test_the_capacity_hull_holds_exactly_the_whole_points_that_fit(machines):
    most_new, most_remade = (min(row[2] // row[use] for row in machines) for use in (0, 1))
    facets = hull_facets(tuple(tuple(map(F, row)) for row in machines), most_new, most_remade)
    for new in range(most_new + 1):
        for remade in range(most_remade + 1):
            fits = all(a * new + b * remade <= c for a, b, c in machines)
            assert fits == all(a * new + b * remade <= c for a, b, c in facets)
