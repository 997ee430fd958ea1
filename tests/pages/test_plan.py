import json

import pytest

from fccpmm.files.samples import FOLDER, SAMPLES
from fccpmm.ui.state.tasks import Task
from tests.cases import machine, tiny
from tests.pages.driver import text_of
from tests.pages.three_weeks import ORDERS
from tests.test_release_2 import FORMAT_2


def test_the_opening_case_a_slider_move_and_the_delivered_basis(page):
    page.proves("4,756")
    page.go("Plan")
    page.proves("4,756")
    page.sees("4,707")
    assert page.metric("Worst to best, on delivered units") == "−5,909 to 4,756"
    assert list(page.charts())[:3] == ["decisions", "confidence", "production"]
    charts = set(page.charts())
    for view in ("Machines", "Returns", "Costs"):
        page.view(view)
        charts |= set(page.charts())
    assert len(charts) == 10

    page.upload("Upload orders", FOLDER / "paper-as-printed" / "orders.csv")
    page.click("Use the sample's factory")
    page.sees("the sample's")
    page.set("Optimism (λ)", 0.8)
    page.set("Profit confidence (β)", 0.2)
    page.proves("22,610.50")
    page.view("Tables")
    plan = json.loads(page.download("Plan (JSON)"))
    assert plan["profit"] == 22610.5
    assert plan["settings"]["lambda"] == 0.8
    assert plan["settings"]["beta"] == 0.2
    assert page.download("This table (CSV)").decode().count("\n") == 53

    page.sees("counts demand that this plan does not supply")
    page.click("Plan on delivered units")
    page.until(lambda: page.metric("Profit") == "5,720")


def test_a_repair_is_applied_in_one_click(visit):
    page = visit("Plan", "overpromised")
    page.sees("No plan can keep every rule")
    page.sees("Promise 10 orders fewer")
    page.sees("Add 76% to the capacity")
    page.click("Apply", page.part("repair-capacity"))
    page.sees("of 52 orders. Plan on")


def test_a_slider_move_shows_what_it_changed(visit):
    page = visit(sample="lot-sizing")
    page.workspace.change("", tiny(("Wide", 1, (0, 10, 20)), ("Firm", 1, (9, 9, 9)), machines=[machine(10)]))
    page.go("Plan")
    page.proves("100")
    assert not page.control("Profit", "metric").delta
    page.set("Profit confidence (β)", 0.9)
    page.proves("90")
    assert [page.control(label, "metric").delta for label in ("Profit", "Units served")] == ["-10", "-6 pts"]
    page.sees("The last move took 1 order and dropped 1.")
    assert "Just changed" in page.charts()["decisions"]
    page.workspace.undo()
    page.redraw()
    page.proves("−1,380")
    assert not page.control("Profit", "metric").delta


def test_firm_orders_show_one_profit_and_are_offered_ranges(visit):
    page = visit("Plan", "lot-sizing")
    page.proves("−1,380")
    assert (page.text + "".join(page.charts().values())).count("1,380") == 1
    assert "confidence" not in page.text
    assert "The sliders rest" in text_of(page.app.sidebar)
    page.click("Give ranges")
    assert page.workspace.problem.book.orders[0].demand == (72, 90, 108)
    assert "The sliders rest" not in text_of(page.app.sidebar)
    page.sees("How sure is the profit?")


@pytest.mark.parametrize("what_if", [False, True])
def test_a_new_case_is_neither_shown_with_the_last_ones_plan_nor_compared_with_it(visit, monkeypatch, what_if):
    page = visit("Plan", "lot-sizing")
    page.proves("−1,380")
    if what_if:
        page.click("Keep as a plant")
        page.click("Try a what-if")
    with monkeypatch.context() as slow:
        slow.setattr("fccpmm.ui.state.workspace.start_planning", lambda *_, **__: Task(lambda stop, _: stop.wait()))
        page.upload("Upload orders", FORMAT_2 / "plan.xlsx")
        assert "Planning…" in page.text
        assert not page.app.metric
    page.workspace.replan()
    page.redraw()
    page.settle()
    assert "Read plan.xlsx" in page.text
    assert "Profit went from" not in page.text
    assert "Orders added" not in page.text


def test_the_next_file_of_a_plant_is_compared_with_the_last(week, upload):
    upload(ORDERS.replace("A,2,8,8,8", "A,2,7,7,7"))
    week.sees("changed: 1; removed: 0. Profit went from 178 to 172")


def test_many_retailers_start_from_totals_and_open_up(visit):
    page = visit(sample="lot-sizing")
    page.workspace.change("", tiny(*((f"Shop {size}", 1, (size,) * 3) for size in range(1, 13))))
    page.go("Plan")
    page.settle()
    assert "Shop 12" in page.charts()["totals"]
    assert "decisions" not in page.charts()
    page.choose("Show the orders of", "Shop 11")
    assert "Shop 11, period 1: on time" in page.charts()["decisions"]
    page.click("Back")
    assert "totals" in page.charts()


def test_the_second_example_is_one_click_from_the_first(visit):
    page = visit("Plan")
    page.click("Try a fuller example")
    assert page.workspace.case.title == list(SAMPLES)[1]
    assert "4,756" not in page.text
