import pytest

from fccpmm.core.orders import OrderKey
from fccpmm.ui.frame.navigation import PAGES
from tests.pages.driver import text_of
from tests.pages.three_weeks import HEADER, ORDERS, closing_form, differed
from tests.test_release_2 import FORMAT_2


def test_it_says_what_to_do_now_and_shows_the_grids(week):
    week.view("This period")
    week.sees("In 2027-W01, make 10, ship 10 and place 1 purchase.")
    assert week.download("Production list").decode("utf-8-sig").splitlines()[1] == "1,2027-W01,10,0,0,0,Draft"
    week.view("Products")
    week.sees("Delivered | 10 | 8 | 12")
    week.view("Materials and machines")
    week.sees("Overtime | 0 | 0 | 2")


def test_a_period_is_closed_with_a_correction_kept_and_undone(week):
    closing_form(week)
    assert "planned" not in week.text
    differed(week, "Delivered to A", 6.5)
    week.click("Close 2027")
    week.sees("Delivered to A: ")
    assert week.workspace.problem.horizon == 3
    week.set("Delivered to A", 7)
    differed(week, "Stock counted", 2)
    week.click("Close 2027")
    week.sees("3 units still owed")
    week.proves("114")  # 20 × 6, less overtime, and one unit to make again
    assert week.workspace.case.history.released.result.profit == 178
    week.click("Undo")
    week.proves("178")


def test_a_confirmation_at_stake_is_told_before_the_file_is_used(week, upload):
    closing_form(week)
    week.set("Periods to confirm", 2)
    week.click("Close 2027")
    upload(f"{HEADER}A,1,10,10,10,2027-W01\nA,2,9,9,9,2027-W02\n")
    for words in ("(A, 2027-W02) has changed from 8 to 9", "(B, 2027-W03) for 12 is gone", "Skipped 1 order"):
        week.sees(words)
    assert len(week.workspace.problem.book.orders) == 2
    week.click("Use the new orders")
    week.proves("54")
    assert week.workspace.problem.book.pins == {OrderKey("A", 1, ""): "accept"}


def test_pins_survive_a_new_file_before_any_period_is_closed(week, upload):
    upload("retailer,period,low,likely,high,pin\nA,1,5,5,5,reject\n")
    upload("retailer,period,low,likely,high\na,1,6,6,6\nB,1,1,1,1\n")
    week.proves("6")


def test_a_steadier_plan_is_priced_and_can_be_used(week, upload):
    upload(ORDERS + "C,2,10,10,10,2027-W02\n")
    week.view("What changed")
    week.sees("Against the last plan: 1 order now declined, 1 order new, 1 run different and 1 purchase different.")
    week.settle()
    week.click("Change as little as possible")
    week.sees("earns 178: 12 less than the best.")
    week.click("Use this plan")
    week.sees("Against the last plan: 1 order new.")
    assert week.workspace.result.profit == 178
    assert week.workspace.result.status == "feasible"


def test_dated_lines_join_the_weeks_that_are_left(week, upload):
    closing_form(week)
    week.click("Close 2027")
    upload("Customer,Delivery date,Quantity\nA,2027-01-05,10\nA,2027-01-12,2\nA,2027-01-14,3\nB,2027-01-29,4\n")
    week.click("Use these orders")
    week.sees("Left out 10 units")
    week.proves("54")
    assert list(week.workspace.problem.labels.values()) == ["2027-W02", "2027-W03", "2027-W04"]


@pytest.mark.slow
def test_every_page_shows_a_case_with_products_and_owed_units(page):
    page.upload("Upload orders", FORMAT_2 / "plan.xlsx")
    page.settle()
    problem = page.workspace.problem
    for name in PAGES:
        page.go(name)
        assert page.workspace.problem is problem
        assert "return rate of P1" in page.text
    page.go("Plan")
    assert b"return rate of P1" in page.download("Report for management")


def test_the_next_step_is_marked_all_the_way_round_a_week(week, upload):
    def due():
        return text_of(week.part("step-next"))

    assert "2. Review" in due()
    week.click("See what to do")
    assert "3. Release" in due()
    week.click("Release")
    assert "4. Close" in due()
    week.click("Record what happened")
    week.sees("Close 2027-W01")
    closing_form(week)
    week.click("Close 2027")
    assert "1. Upload" in due()
    upload(ORDERS)
    assert "2. Review" in due()
    week.click("See what changed")
    assert "3. Release" in due()
