"""Only what was established is said, and every way of having no plan gets its cause and a repair."""

import threading
from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.analysis.what_if import levers
from fccpmm.core.errors import SolverError
from fccpmm.core.settings import Effort
from fccpmm.files.samples import sample
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.result import Result
from fccpmm.solver.messages import Request
from fccpmm.solver.planner import Planner
from fccpmm.solver.search import highs
from fccpmm.solver.search.dual import search
from fccpmm.solver.workers.result_cache import ResultCache
from tests.analysis.test_decisions import explained, repairs_of
from tests.cases import machine, random_range, search_here, stored_case, tiny

MUST = ("A", 1, (10, 10, 10), "accept", "Kettle")
STEEL = {"Kettle": {"materials": {"Steel": 0.5}}}


def test_an_order_larger_than_the_factory_is_put_down_to_capacity():
    result = search_here(stored_case("too-big"))[0]
    words = bottleneck(result.problem, result.best.plan)
    assert "needs 500 units, and machine Press can have only 100 ready in time" in words


def test_with_nothing_full_no_other_cause_is_claimed():
    result = search_here(tiny(("A", 2, (30,) * 3), machines=[machine([99, 0])], storage={"product": 9}))[0]
    assert bottleneck(result.problem, result.best.plan) == "No machine or store is ever full in this plan."


def test_a_higher_alpha_upper_empties_the_store(runner):
    repairs, causes = repairs_of(stored_case("alpha-upper-repair-missed"), runner)
    assert repairs["alpha"].values == {"alpha_lower": F("0.5"), "alpha_upper": F("0.88")}
    assert "The opening stock is 115, but its store holds 0" in causes


def test_running_out_of_time_is_neither_told_nor_remembered_as_cannot_help(runner):
    problem, planner = sample("overpromised"), Planner(runner.planner.pool, ResultCache())
    hurried = SolveRunner(planner, Effort.of({"time_limit": 0.001}))
    causes = " ".join(with_repairs(Result(problem, proven_infeasible=True), hurried).causes)
    assert "Time ran out" in causes
    assert "more capacity" in causes
    assert "No one kind" not in causes
    assert planner.cache.answer(problem, hurried.effort) is None


def test_no_one_kind_is_said_once_each_is_ruled_out(runner):
    problem = tiny(("A", 1, (5, 5, 5)), storage={"returned": 0, "product": 0}, opening_stock={"product": 9})
    repairs, causes = repairs_of(problem, runner)
    assert repairs == {}
    assert "No one kind of change is enough" in causes


def test_an_impossible_shutdown_is_named_with_its_machine_and_period(runner):
    machines = [machine([50, 0, 50], name="Press"), machine(99, name="Oven")]
    problem = tiny(
        ("A", 2, (30,) * 3),
        periods=3,
        machines=machines,
        storage={"product": 10},
        retailer_defaults={"min_acceptance": 1},
    )
    repairs, causes = repairs_of(problem, runner)
    assert "the shutdown of machine Press in period 2" in causes
    assert repairs["shutdown"].data(problem)["added"] == [{"machine": "Press", "period": 2, "time": 20}]


def test_a_material_that_cannot_come_in_time(runner):
    problem = tiny(MUST, periods=3, products=STEEL, materials={"Steel": {"lead_time": 2, "opening_stock": 1.5}})
    repairs, causes = repairs_of(problem, runner)
    assert "the supply of Steel in period 1 (its lead time is 2 periods)" in causes
    assert repairs["material"].sentence(problem) == "Have more material arrive: 4 more of Steel in period 1."


def test_a_minimum_batch_or_order_that_cannot_be_stored(runner):
    problem = tiny(MUST, products={"Kettle": {"min_batch": 25}}, storage={"product": 5})
    repairs, causes = repairs_of(problem, runner)
    assert "the minimum batch of Kettle" in causes
    assert repairs["min_batch"].values == {"Kettle": 15}
    problem = tiny(MUST, products=STEEL, materials={"Steel": {"min_order": 50, "storage": 3}}, storage={"product": 0})
    repairs, causes = repairs_of(problem, runner)
    assert "the minimum order of Steel" in causes
    assert repairs["min_order"].values == {"Steel": 8}


def test_arrivals_that_overflow(runner):
    materials = {"Steel": {"storage": 20, "expected": [0, 35]}}
    problem = tiny(("A", 2, (10,) * 3), products=STEEL, materials=materials, storage={"product": 0})
    repairs, causes = repairs_of(problem, runner)
    assert "By period 2, the opening stock and arrivals of Steel come to 35, but its store holds 20" in causes
    assert repairs["storage"].size == 50


def test_every_repair_of_a_random_range_gives_a_plan(runner):
    kinds = set()
    for seed in range(40):
        problem = random_range(seed, periods=3, size=8).with_settings(strict_alpha=False)
        problem = problem.with_book(problem.book.with_pins(dict.fromkeys(problem.book.by_key, "accept")))
        if seed % 2:
            problem = problem.with_factory(problem.factory.with_capacity(F(1, 5)).changed(storage={}))
        if search_here(problem, gap=1e9)[0].status == "infeasible":
            kinds |= set(repairs_of(problem, runner)[0])
    assert kinds >= {"capacity", "storage", "material", "min_batch", "shutdown"}


def test_why_names_a_material_or_a_setup(runner):
    orders = [(name, 1, (units,) * 3, None, "Kettle") for name, units in (("Big", 10), ("Small", 6))]
    scarce = tiny(*orders, periods=2, products=STEEL, materials={"Steel": {"lead_time": 1, "opening_stock": 5}})
    assert "The supply of Steel stands in the way" in explained(scarce, ("Small", 1, "Kettle"), runner)[1]
    dear = tiny(orders[0], ("A", 1, (2, 2, 2), None, "Mixer"), products={"Mixer": {"costs": {"setup": 50}}})
    words = explained(dear, ("A", 1, "Mixer"), runner)[1]
    assert "(A, period 1, Mixer) costs 30" in words
    assert "The setup of Mixer stands in the way" in words


def test_the_levers_reach_every_products_prices_and_materials(runner):
    orders = [
        ("A", 1, (10,) * 3, None, "Kettle"),
        ("B", 1, (10,) * 3, None, "Kettle"),
        ("A", 1, (10,) * 3, None, "Mixer", F(5)),
    ]
    problem = tiny(
        *orders,
        products={"Kettle": STEEL["Kettle"] | {"price": 20}},
        materials={"Steel": {"cost": 4}},
        retailers={"B": {"price": {"Kettle": 30}}},
    )
    changed = levers(runner.solve(problem))
    assert runner.solve(changed["Price", "+10%"]).profit == 605 - 40
    assert runner.solve(changed["Cost of materials", "−10%"]).profit == 550 - 36


def test_money_of_any_size_gets_a_plan_and_a_true_bound():
    paper, times = sample("paper-as-printed"), 10**10
    factory = paper.factory.changed(
        price=paper.factory.price * times,
        costs={name: cost * times for name, cost in paper.factory.costs.given().items()},
        retailers={
            n: each.changed(backlog_cost=each.backlog_cost * times) for n, each in paper.factory.retailers.items()
        },
    )
    result, bounds = search_here(replace(paper, factory=factory), alone=False)
    assert result.profit == 4707 * times <= min(bounds) < 4707.001 * times


def test_when_highs_gives_up_that_is_not_told_as_a_time_out(monkeypatch, runner):
    with pytest.raises(SolverError, match="orders of magnitude"):
        runner.solve(tiny(("A", 1, (5, 5, 5)), machines=[machine(10**15, processing=10**15)]))
    monkeypatch.setattr(highs.highspy.Highs, "getModelStatus", lambda _: highs.Status.kSolveError)
    done = search(Request(sample("small-3x6"), 600), lambda _: None, threading.Event())
    assert "HiGHS gave up (solve error), and more time will not help" in done.failure
