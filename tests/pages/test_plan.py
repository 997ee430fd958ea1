import json

from fccpmm.files.samples import FOLDER
from tests.cases import machine, tiny


def test_the_opening_case_a_slider_move_and_the_delivered_basis(page):
    page.proves("4,756")
    page.go("Plan")
    page.proves("4,756")
    page.sees("4,707")
    assert page.metric("Worst to best, on delivered units") == "−5,909 to 4,756"
    assert len(page.charts()) == 10

    page.upload("Upload orders", FOLDER / "paper-as-printed" / "orders.csv")
    page.click("Use the sample's factory")
    page.sees("the sample's")
    page.set("Optimism (λ)", 0.8)
    page.set("Profit confidence (β)", 0.2)
    page.proves("22,610.50")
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
    assert "Flipped by the last move" in page.charts()["decisions"]
    page.workspace.undo()
    page.redraw()
    page.proves("−1,380")
    assert not page.control("Profit", "metric").delta
