"""What the dashboard remembers, and when the plan on show gives way."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from fccpmm.core.checked import check_plan
from fccpmm.core.orders import OrderKey
from fccpmm.core.settings import Effort
from fccpmm.files.store.database import data_folder
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner, shared_planner
from fccpmm.solver.workers.result_cache import ResultCache
from fccpmm.ui.state import stored_results
from fccpmm.ui.state.stored_results import StoredResults
from tests.cases import machine, search_here, tiny

EFFORT = Effort()


def twins(price):
    """Room for one of two equal orders, or for a smaller one. Each test has its own price, and so its own problem."""
    orders = [(name, 1, (units,) * 3) for name, units in (("A", 10), ("B", 10), ("C", 6))]
    return tiny(*orders, machines=[machine(10)], price=price)


def taking(problem, name, **evidence):
    plan = search_here(problem.with_book(problem.book.with_pins({OrderKey(name, 1): "accept"})))[0].best.plan
    return Result(problem, check_plan(problem, plan), **evidence)


def taken(result):
    return result.best.plan.accepted[0].retailer


def stored(result, **options):
    store = StoredResults(**options)
    store.keep(result, EFFORT)
    store.flush()
    return store


def test_a_remembered_plan_gives_way_only_to_a_strictly_better_one_and_gains_the_proof():
    problem, cache = twins(10), ResultCache()
    for name, dual_bound, kept, proven in (("C", 200, "C", False), ("A", None, "A", False), ("B", 100, "A", True)):
        cache.keep(taking(problem, name, dual_bound=dual_bound), None)
        assert taken(cache.known(problem)) == kept
        assert cache.known(problem).proven == proven


@pytest.mark.parametrize(("price", "shown", "then"), [(11, "A", "A"), (12, "B", "B"), (13, "C", "B")])
@pytest.mark.parametrize("source", ["memory", "disk"])
def test_the_plan_on_show_stays_unless_a_kept_result_is_strictly_better(source, price, shown, then, visit):
    page, problem = visit(sample="lot-sizing"), twins(price + 10 * (source == "disk"))
    moved = problem.with_settings(beta=0.9)
    rival = taking(moved, "A" if shown == "B" else "B", dual_bound=10 * float(problem.factory.price))
    stored(rival) if source == "disk" else shared_planner("sliders").cache.keep(rival, EFFORT)
    page.workspace.change("", problem)
    page.workspace.adopt(taking(problem, shown))
    page.redraw()
    page.workspace.set_settings(beta=0.9)
    page.redraw()
    page.settle()
    assert taken(page.workspace.result) == then
    assert page.workspace.result.proven is True
    assert page.workspace.result.seconds == 0  # No search ran.


def test_a_proof_outlives_a_restart_of_the_dashboard_but_the_commands_never_see_it(visit, runner):
    page, problem = visit(sample="lot-sizing"), twins(31)
    page.workspace.change("", problem)
    page.redraw()
    page.proves("310")
    shared_planner("sliders").cache.archive.flush()
    without_workers = Planner(None, ResultCache(archive=StoredResults()))
    result = without_workers.solve(problem, EFFORT)
    assert result.status == "optimal"
    assert result.best.plan == page.workspace.result.best.plan
    assert runner.planner.cache.known(problem) is None


def test_a_stored_result_is_checked_again_and_dropped_with_a_new_version(monkeypatch):
    problem = twins(10)
    store, tighter = (
        stored(taking(problem, "A", dual_bound=100)),
        problem.with_factory(problem.factory.changed(machines=[machine(9)])),
    )
    assert store.recall(problem)[0].proven
    with closing(sqlite3.connect(data_folder() / "results.sqlite")) as db, db:
        db.execute("INSERT INTO results SELECT ?, version, kept_at, body FROM results", [tighter.fingerprint])
    assert store.recall(tighter) is None
    monkeypatch.setattr(stored_results, "code_version", lambda: "next")
    assert store.recall(problem) is None
    stored(taking(twins(11), "A"))
    with closing(sqlite3.connect(data_folder() / "results.sqlite")) as db:
        assert db.execute("SELECT version FROM results").fetchall() == [("next",)]


def test_the_store_is_bounded_and_forgets_the_oldest():
    result = taking(twins(10), "A")
    problems = [result.problem.with_settings(beta=beta / 10) for beta in range(1, 10)]
    *_, store = [stored(replace(result, problem=problem), most_bytes=1000) for problem in problems]
    kept = [store.recall(problem) is not None for problem in problems]
    assert kept == sorted(kept)
    assert 1 < sum(kept) < 6


def test_a_damaged_store_costs_only_time():
    data_folder().mkdir()
    (data_folder() / "results.sqlite").write_bytes(b"not a database" * 100)
    assert stored(taking(twins(10), "A")).recall(twins(10)) is None
