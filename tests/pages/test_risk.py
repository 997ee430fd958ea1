import pytest

from tests.cases import machine, tiny
from tests.waiting import wait_until

MAP = "Map, and safe orders"


@pytest.mark.parametrize(
    ("sample", "profit", "shown"),
    [("small-3x6", "14,422.50", "14,423"), pytest.param("paper-as-solved", "4,756", "4,756", marks=pytest.mark.slow)],
)
def test_every_risk_view_answers_unasked(sample, profit, shown, visit):
    page = visit("Risk", sample)
    page.proves(profit)
    page.sees("Raising coverage from 0.1 to 1")
    assert "Average profit" in page.charts()["service"]
    assert "bad case" in page.charts()["trades"]
    page.view("Profit and confidence")
    page.finish()
    page.sees("The curve is exact")
    assert "What that plan averages" in page.charts()["frontier"]
    page.sees("Still valid does not mean still best")
    page.view("Stress test")
    page.sees(f"of 20,000 draws reach the planned {shown}")
    page.sees("the plan on the delivered basis")
    page.view(MAP)
    page.choose("Size", "3 × 3")
    page.finish()
    assert f"planned {shown[:5]}" in page.charts()["map"]
    page.sees("Across 9 plans of the map")


def test_the_best_trade_is_applied_in_one_click_and_goes_into_the_report(visit):
    page = visit(sample="lot-sizing")  # Room for one order: the wide one plans on 100 but averages 83.
    page.workspace.change("", tiny(("Wide", 1, (0, 10, 20)), ("Firm", 1, (9, 9, 9)), machines=[machine(10)]))
    page.go("Plan")
    page.proves("100")
    assert b"What other attitudes would earn" not in page.download("Report")
    before = page.workspace.result.best.earnings
    page.go("Risk")
    page.finish()
    page.click("Set them so")
    page.settle()
    after = page.workspace.result.best.earnings
    assert round(before.average_profit) == 83
    assert after.average_profit == 90
    assert after.demand_met == 1
    page.go("Plan")
    assert b"What other attitudes would earn" in page.download("Report")


def test_every_risk_view_on_an_infeasible_case(visit):
    page = visit("Risk", "overpromised")
    page.sees("No plan exists")
    page.until(lambda: "infeasible" in page.charts().get("service", ""))
    page.view("Profit and confidence")
    page.sees("No setting tried here has a plan")
    page.sees("there is none at these settings")
    page.view(MAP)
    page.sees("No setting tried here has a plan")
    assert "infeasible" in page.charts()["map"]
    page.view("Stress test")
    page.sees("there is none at these settings")


def test_leaving_a_view_or_moving_a_slider_stops_its_work_and_coming_back_goes_on(visit):
    page = visit("Risk", "regional-20x26")  # never proven within a test
    page.view(MAP)
    page.until(lambda: "map-5" in page.workspace.studies)
    for interrupt in (lambda: page.go("Scenarios"), lambda: page.workspace.set_settings(beta=0.6)):
        task = page.workspace.studies["map-5"].task
        assert not task.stop.is_set()
        interrupt()
        wait_until(lambda task=task: task.progress.done)
        page.go("Risk")
        page.view(MAP)
        page.until(lambda task=task: page.workspace.studies["map-5"].task is not task)
    page.click("Stop", page.part("work-map-5"))
    page.sees("Keep searching")
