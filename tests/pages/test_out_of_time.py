"""Running out of time is never told as there being no plan, no gain or no cost."""

from dataclasses import replace

import pytest

from fccpmm.analysis.solve_runner import Difference
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.text import Money
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner
from fccpmm.solver.workers.result_cache import ResultCache
from fccpmm.ui.pages.factory import investments
from fccpmm.ui.pages.risk import VIEWS, promises
from tests.cases import machine, search_here, tiny
from tests.pages.three_weeks import ORDERS

VERDICTS = ("No plan exists", "there is none at", "No setting tried here has a plan", "impossible", "infeasible")
CASE = tiny(("A", 1, (7, 7, 7)), ("B", 1, (6, 6, 6)), machines=[machine(10)], retailers={"A": {"min_acceptance": 1}})


@pytest.fixture
def timed_out(visit, monkeypatch):
    """From here on, every search ends empty-handed."""
    page = visit(sample="lot-sizing")
    page.settle()
    monkeypatch.setattr(Planner, "solve", lambda _, problem, *__, **___: Result(problem))
    monkeypatch.setattr(ResultCache, "known", lambda *_: None)
    monkeypatch.setattr(ResultCache, "alike", lambda *_: [])
    page.workspace.change("", CASE)
    return page


def says(page, words):
    page.settle()
    assert words in page.text
    assert not [each for each in VERDICTS if each in page.text + "".join(page.charts().values())]


@pytest.mark.parametrize("released", [False, True])
def test_the_plan_is_searched_for_past_the_time_limit(week, upload, monkeypatch, released):
    if released:
        week.click("Release")
    search, limit = Planner._search, week.workspace.effort.time_limit

    def slow(planner, problem, effort, *others):
        return search(planner, problem, effort, *others) if effort.time_limit > 2 * limit else Result(problem)

    monkeypatch.setattr(Planner, "_search", slow)
    upload(ORDERS + f"D{released},2,1,1,1,2027-W02\n")
    week.settle()
    assert week.workspace.result.problem is week.workspace.problem
    assert week.workspace.result.best


def test_no_page_says_that_there_is_no_plan(timed_out):
    timed_out.go("Plan")
    says(timed_out, "One may still exist")
    assert "One may still exist" in timed_out.status
    timed_out.go("Risk")
    for view in VIEWS:
        timed_out.view(view)
        says(
            timed_out,
            "One may exist"
            if view in ("Stress test", "What the promises cost")
            else "does not mean that there is none",
        )
    timed_out.go("Factory")
    timed_out.view("What to invest in")
    says(timed_out, "One may exist")
    timed_out.app.session_state.open_an_order = True
    timed_out.go("Plan")
    says(timed_out, "One may exist")


def test_re_solves_that_find_nothing_settle_nothing(timed_out):
    timed_out.workspace.adopt(search_here(CASE)[0])
    timed_out.ask_why()
    says(timed_out, "Accepting it has no plan yet, though one may exist")
    for name, view in (("Risk", "What the promises cost"), ("Factory", "What to invest in")):
        timed_out.go(name)
        timed_out.view(view)
        says(timed_out, "so far, but one is not ruled out")


def test_only_a_proof_says_that_something_is_worth_nothing():
    base = search_here(CASE)[0]
    proven, unproven = Difference(base, base, eased=True), Difference(base, replace(base, dual_bound=95), eased=True)
    assert investments.verdict({"M": proven}, all_answered=True).startswith("No machine or store would earn anything")
    assert "not ruled out" in investments.verdict({"M": unproven}, all_answered=True)
    assert "not ruled out" in investments.verdict({"M": proven}, all_answered=False)
    assert promises.verdict(proven, {}) == "The promises cost nothing."
    assert "not ruled out" in promises.verdict(unproven, {})
    chart = ranked_changes({"": {"a": proven, "b": unproven, "c": Difference(base, Result(CASE))}}, "", Money())
    assert [each.text for each in chart.layout.annotations] == ["no change", "none found; at most +25", "no answer yet"]
    assert chart.data[0].error_x.array[:2] == (None, 25)


def test_a_whisker_that_is_cut_short_ends_in_an_arrow():
    base, richer = (search_here(each)[0] for each in (CASE, CASE.with_factory(CASE.factory.changed(price=11))))

    def arrows(doubt):
        gain = Difference(base, replace(richer, dual_bound=richer.profit + doubt), eased=True)
        return [each.text for each in ranked_changes({"": {"a": gain}}, "", Money()).layout.annotations[:-1]]

    assert arrows(1) == []
    assert arrows(1000) == ["▶"]
