from dataclasses import replace
from fractions import Fraction as F
from itertools import permutations

import pytest

from fccpmm.analysis import sweep
from fccpmm.analysis.explain import explain, explanation, survey_order
from fccpmm.analysis.progressive_refinement import refine
from fccpmm.analysis.trades import trades, verdict
from fccpmm.core.errors import SolverError
from fccpmm.core.orders import OrderKey
from fccpmm.files.samples import sample
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner
from fccpmm.solver.workers.pool import Pool
from fccpmm.solver.workers.result_cache import ResultCache
from tests.cases import machine, search_here, tiny

ONE_ORDER = tiny(("A", 1, (40, 100, 130)), costs={"processing": 2})


class Scripted(Planner):
    """Answers each problem, known by its β, with the same plan and a given doubt, which a second look removes."""

    def __init__(self, doubts):
        super().__init__(Pool(1), ResultCache())
        self.pool.warm = lambda _: None
        self.doubts, self.asked = dict(doubts), []

    def solve(self, problem, *_, enough, **__):
        self.asked.append((beta := float(problem.settings.beta), enough))
        if (doubt := self.doubts.pop(beta, 0)) is None:
            raise SolverError("lost")
        best = search_here(problem)[0].best
        return Result(problem, best, best.profit + doubt)


def surveyed(doubts, runner, tolerance=0.0, **how):
    problems = {beta: ONE_ORDER.with_settings(beta=beta) for beta in doubts}
    steps = list(refine(problems, replace(runner, planner=(planner := Scripted(doubts)), tolerance=tolerance), **how))
    return steps, planner.asked


def test_all_get_a_first_look_and_then_the_largest_doubt_gets_a_longer_one(runner):
    steps, asked = surveyed({0.1: 5, 0.5: 0, 0.7: 90, 0.9: 20}, runner)
    assert [beta for beta, _ in asked] == [0.1, 0.5, 0.7, 0.9, 0.7, 0.9, 0.1]
    assert asked[-1][1] > asked[0][1]
    assert [(each.searched, each.proven) for each in steps] == [
        (0, 0),
        (1, 0),
        (2, 1),
        (3, 1),
        (4, 1),
        (4, 2),
        (4, 3),
        (4, 4),
    ]
    assert len(steps[1].results) == 4  # The first plan suits them all.


def test_what_the_verdict_rests_on_is_sharpened_first(runner):
    _, asked = surveyed({0.1: 5, 0.7: 90, 0.9: 20}, runner, ahead=[0.1])
    assert [beta for beta, _ in asked] == [0.1, 0.7, 0.9, 0.1, 0.7, 0.9]


def test_a_doubt_too_small_to_show_is_left(runner):
    (*_, found), asked = surveyed({0.1: 5, 0.7: 90, 0.9: 20}, runner, tolerance=0.01)  # The profits span about 700.
    assert [beta for beta, _ in asked[3:]] == [0.7, 0.9]
    assert found.proven == 2
    assert found.unsettled == 0


def test_one_failure_does_not_lose_the_rest(runner):
    (*_, found), _ = surveyed({0.1: None, 0.5: 0}, runner)
    assert type(found.answers[0.1]) is SolverError
    assert found.answers[0.5].proven is True
    assert found.whole is True


def test_a_finished_survey_equals_single_solves(runner):
    problems = sweep.risk_map(sample("small-3x6").with_settings(alpha_lower=0.4), 2)
    *_, found = refine(problems, runner)
    assert found.proven == 4
    assert {p: each.profit for p, each in found.results.items()} == {
        p: search_here(q)[0].profit for p, q in problems.items()
    }


def test_a_page_explains_an_order_as_the_command_does(runner):
    problem, key = tiny(("Big", 1, (10,) * 3), ("Small", 1, (6,) * 3), machines=[machine(10)]), OrderKey("Small", 1)
    base = runner.solve(problem)
    *_, found = survey_order(base, key, runner)
    told = explanation(base, key, found.results)
    assert told.answer == "Accepting it would cost 40 and displace (Big, period 1)."
    assert [each.change for each in told.eased.values()] == [60]
    *_, printed = explain(base, key, runner)
    assert (*told.reasons, printed.earliest.sentence()) == printed.reasons  # The page asks for the date apart.


def test_the_best_trade_keeps_todays_service():
    def at(alpha):
        return search_here(ONE_ORDER.with_settings(alpha_lower=alpha, alpha_upper=1))[0]

    # A unit costs 2 and sells for 10, so the best supply is at the 80th percentile of demand: near 107, at α = 0.6.
    results = {alpha: at(F(alpha, 10)) for alpha in (1, 5, 6, 8, 10)}
    other_case = search_here(ONE_ORDER.with_factory(ONE_ORDER.factory.changed(price=99)).with_settings(beta=1))[0]
    low, high = (trades(results[alpha].problem, [*results.values(), other_case], results[alpha]) for alpha in (1, 10))
    assert [each.result for each in low.unbeaten] == [results[alpha] for alpha in (6, 8, 10)]
    assert low.best_at_current_service.result is results[6]
    assert "coverage from 0.6, on demand" in verdict(low)
    assert high.best_at_current_service.result is results[10]  # At α = 0.8 it earns more, but meets a little less.
    assert low.bad_cases()[0] == pytest.approx(10 * (40 + (0.05 * 90 * 60) ** 0.5) - 2 * 106, rel=0.02)


def test_the_trades_stand_in_the_same_order_whichever_search_ended_first():
    low, now, high = (search_here(ONE_ORDER.with_settings(alpha_lower=F(n, 10)))[0] for n in (1, 5, 8))
    twin = replace(now, problem=now.problem.with_settings(alpha_upper=1), dual_bound=now.dual_bound + 99)
    for results in permutations([low, twin, high]):
        assert [each.result for each in trades(now.problem, results, now).all] == [low, now, high]


def test_a_survey_stopped_before_it_began_claims_nothing(runner):
    runner.stop.set()
    (found,), asked = surveyed({0.1: 0, 0.5: 0}, runner)
    assert found.total == 2
    assert found.searched == 0
    assert found.proven == 0
    assert asked == []
