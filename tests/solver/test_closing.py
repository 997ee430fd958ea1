"""If all goes to plan, closing periods neither gains nor loses a cent."""

import pytest

import fccpmm
from fccpmm.core.checked import check_plan
from fccpmm.exports.formats import case_file
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.samples import sample
from fccpmm.weeks.closing import close_periods
from tests.cases import random_case, random_levels, random_range, search_here, stored_case
from tests.solver.test_search import seeds


def best_of(problem, **options):
    result, _ = search_here(problem, **options)
    assert result.proven
    return result.best


def assert_nothing_is_lost(problem, tmp_path=None):
    if not (best := best_of(problem)):
        return
    for last in problem.periods[:-1]:
        closing = close_periods(problem, best.plan, last)
        rest = check_plan(closing.problem, closing.rest)
        assert rest.violations == ()
        assert closing.profit + rest.earnings.profit == best.earnings.profit
        assert best_of(closing.problem, hints=(closing.rest,)).profit == rest.profit
    closed, now = 0, best
    while problem.horizon > 1:
        closing = close_periods(problem, now.plan)
        closed, problem = closed + closing.profit, closing.problem
        if tmp_path:
            (file := tmp_path / "next.xlsx").write_bytes(case_file(problem, ".xlsx"))
            problem = read_case([file], None, ReadOptions(), {})
            assert problem.factory == closing.problem.factory
        now = best_of(problem)
        assert abs(closed + now.earnings.profit - best.earnings.profit) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["shop-rules", "shared-line", "shared-parts", "everything", "sub-assemblies", "packs-and-spares"]
)
def test_on_the_cases_with_products(name, tmp_path):
    assert_nothing_is_lost(stored_case(name), tmp_path)


@pytest.mark.parametrize("name", ["small-3x6", pytest.param("calendar-4x8", marks=pytest.mark.slow)])
def test_on_the_samples(name, tmp_path):
    assert_nothing_is_lost(sample(name), tmp_path)


@pytest.mark.parametrize("seed", seeds(16, 200))
def test_on_random_cases(seed):
    assert_nothing_is_lost(random_case(seed, periods=4, size=6) if seed % 2 else random_range(seed, periods=4, size=6))


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_on_random_cases_with_components(seed, tmp_path):
    assert_nothing_is_lost(random_levels(seed, periods=3, size=4), tmp_path)


def test_in_python():
    case = sample("small-3x6")
    result = fccpmm.solve(case.book, case.factory, beta=0.8)
    left = fccpmm.roll(result, case.book, case.factory, periods=2, confirm=1)
    assert left.orders.pins == {
        each.key._replace(period=1): "accept" for each in result.best.plan.accepted if each.period == 3
    }
    assert left.closed_profit + fccpmm.solve(left.orders, left.factory, **left.settings).profit == pytest.approx(
        result.profit, abs=0.011
    )
