from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.analysis.explain import explain
from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import Difference, better_plan
from fccpmm.analysis.what_if import investments, levers, without_promises, worthless
from fccpmm.core.orders import OrderKey
from fccpmm.files.factory.toml_file import factory_toml, parse_factory
from fccpmm.files.samples import sample
from fccpmm.files.source import Source
from fccpmm.results.repair import Repair
from fccpmm.results.repairable_limits import LIMITS
from fccpmm.results.result import Result
from tests.cases import machine, random_case, search_here, tiny

PAPER = sample("paper-as-printed")
BIG, SMALL = ("Big", 1, (10, 10, 10)), ("Small", 1, (6, 6, 6))
slow = pytest.mark.slow


def explained(problem, key, runner):
    *_, found = explain(runner.solve(problem), OrderKey(*key), runner)
    return found, " ".join(found.reasons)


def repairs_of(problem, runner):
    result = with_repairs(runner.solve(problem), runner)
    for repair in result.repairs:
        assert search_here(repair.apply(problem), gap=1e9)[0].best
    return {repair.kind: repair for repair in result.repairs}, " ".join(result.causes)


def test_a_rejected_order_with_its_cost_its_price_and_the_machine_in_the_way(runner):
    problem = tiny(BIG, SMALL, machines=[machine(10, name="Press"), machine(99, name="Oven")], costs={"processing": 4})
    found, words = explained(problem, ("Small", 1), runner)
    assert found.base.profit == 60
    assert found.reversal.profit == 36
    assert "costs 24" in words
    assert "give up (Big, period 1)" in words
    assert "price of 14 a unit" in words  # 10 + 24 / 6
    assert "machine Press in period 1 stands in the way" in words
    assert "Oven" not in words
    assert search_here(problem.with_factory(problem.factory.with_terms("Small", price=14.01)))[0].profit == 60.06


def test_a_full_store_in_the_way(runner):
    storage = {"product": 4, "returned": 0, "material": 9}
    problem = tiny(("Big", 2, (10,) * 3), ("Small", 2, (6,) * 3), machines=[machine([20, 6])], storage=storage)
    assert "Product storage (4 units) stands in the way" in explained(problem, ("Small", 2), runner)[1]


def test_an_order_that_a_promise_forces(runner):
    problem = tiny(BIG, SMALL, machines=[machine(10)], retailers={"Small": {"min_acceptance": 1}})
    found, words = explained(problem, ("Small", 1), runner)
    assert found.to_dict()["profit_if_reversed"] is None
    assert "impossible" in words
    assert "promise to Small" in words
    assert "Add 60% to the capacity" in explained(problem, ("Big", 1), runner)[1]


def test_an_order_with_an_empty_window(runner):
    problem = tiny(("A", 1, (1, 2, 3)), settings={"strict_alpha": True, "alpha_lower": 0.6})
    assert "empty supply window" in explained(problem, ("A", 1), runner)[1]


def test_a_late_order_with_the_cost_of_being_on_time(runner):
    terms = {"max_delay": 1, "backlog_cost": 1}
    problem = tiny(SMALL, ("Big", 2, (10,) * 3), costs={"setup": 20, "holding_product": 5}, retailer_defaults=terms)
    assert "6 late units on time costs 14" in explained(problem, ("Small", 1), runner)[1]  # a setup, less 6 saved


def test_a_difference_within_the_gaps_is_too_close_to_call_and_a_better_plan_is_offered():
    problem = tiny(BIG, SMALL, machines=[machine(10)])
    best = search_here(problem)[0]
    poorer = search_here(problem.with_book(problem.book.with_pins({OrderKey("Small", 1): "accept"})))[0]
    assert not Difference(best, poorer).too_close
    unproven = Result(problem, poorer.best, dual_bound=130)
    assert Difference(unproven, best).caveat() == "too close to call: between −30 and +40"
    assert Difference(unproven, best, eased=True).span == (0, 40)
    assert better_plan(unproven, [best]).profit == 100
    roomier = search_here(problem.with_factory(problem.factory.with_capacity(F(2))))[0]
    assert better_plan(unproven, [roomier]) is None


@pytest.mark.parametrize(
    ("key", "profit"),
    [(("R4", 5), 4393), pytest.param(("R1", 1), 4682, marks=slow), pytest.param(("R2", 4), 4661, marks=slow)],
)
def test_reversals_in_the_papers_case(key, profit, runner):
    first = next(explain(runner.solve(PAPER), OrderKey(*key), runner))
    assert first.to_dict()["accepted"] is False
    assert first.base.profit == 4707
    assert first.reversal.profit == profit


@slow
def test_the_papers_case_without_promises(runner):
    problems = without_promises(runner.solve(PAPER))
    assert set(problems) == {None, "R1", "R2", "R3", "R4"}
    assert runner.solve(problems[None]).profit == 6020


@pytest.mark.parametrize(
    ("lever", "profit"),
    [
        ("Machine M3", 5885),
        ("Returns storage", 4889),
    ],
)
def test_investments_in_the_papers_case(lever, profit, runner):
    assert runner.solve(investments(runner.solve(PAPER))[lever]).profit == profit


@slow
@pytest.mark.parametrize("name", ["M1", "M2", "M4"])
def test_a_machine_that_reasoning_calls_worthless_is_so_in_a_solve(name, runner):
    base = runner.solve(PAPER)
    settled = worthless(base)[f"Machine {name}"]
    assert settled.change == 0
    assert settled.proven is True
    assert f"Machine {name}" not in investments(base)
    assert runner.solve(PAPER.with_factory(PAPER.factory.with_capacity(F(11, 10), name))).profit == 4707


def test_a_price_change_reaches_retailers_own_prices(runner):
    base = runner.solve(tiny(BIG, SMALL, retailers={"Small": {"price": 20}}))
    assert [runner.solve(levers(base)["Price", way]).profit for way in ("+10%", "−10%")] == [242, 198]


def test_overpromised_is_repaired_by_ten_orders_or_76_percent(runner):
    problem = sample("overpromised")
    repairs, _ = repairs_of(problem, runner)
    assert [(kind, each.size, each.smallest) for kind, each in repairs.items()] == [
        ("min_acceptance", 10, True),
        ("capacity", 76, True),
    ]
    assert runner.solve(Repair(LIMITS["capacity"], 75).apply(problem)).status == "infeasible"
    lowered = repairs["min_acceptance"].apply(problem)
    typed = problem.with_factory(parse_factory(Source("typed.toml", factory_toml(lowered.factory).encode())))
    assert sum(map(problem.quota, problem.terms)) - sum(map(typed.quota, typed.terms)) == 10


def test_empty_windows_are_named_as_the_cause(runner):
    repairs, causes = repairs_of(PAPER.with_settings(optimism=0.45, alpha_upper=0.5, strict_alpha=True), runner)
    assert "50 of 52 supply windows are empty" in causes
    assert "promises" in causes
    assert set(repairs) == {"strict_alpha", "min_acceptance", "alpha"}


def test_storage_pins_and_alpha_repairs_are_each_the_least(runner):
    storage = {"product": 40, "returned": 0, "material": 0}
    problem = tiny(
        ("A", 2, (50, 100, 110), "accept"), ("B", 1, (1, 1, 1), "accept"), machines=[machine([99, 50])], storage=storage
    )
    repairs, causes = repairs_of(problem, runner)
    assert repairs["storage"].size == 25  # 50 must be made ahead
    assert repairs["capacity"].size == 20  # or 60 in period 2
    assert repairs["alpha"].values["alpha_lower"] == F("0.4")  # or only 90 supplied
    assert repairs["pins"].released == (OrderKey("A", 2),)
    assert "the pin on (A, period 2)" in causes


def test_percent_repairs_of_random_cases_are_enough_and_one_less_is_not(runner):
    checked = 0
    for seed in range(60):
        problem = random_case(seed, retailers=3, periods=4, size=20)
        problem = problem.with_factory(problem.factory.with_capacity(F(1, 4)))
        if search_here(problem, gap=1e9)[0].status == "infeasible":
            for repair in repairs_of(problem, runner)[0].values():
                if repair.kind in ("capacity", "storage"):
                    checked += 1
                    assert repair.smallest
                    assert search_here(replace(repair, size=repair.size - 1).apply(problem))[0].status == "infeasible"
    assert checked >= 10
