"""The list of what needs attention, and the two remedies that it leads to."""

import pytest

from fccpmm.core.nervousness import Work
from tests.cases import machine, tiny


@pytest.fixture
def crowded(page):
    """The line makes 12 a period, of which Big takes 10. Nine small orders of 6 are declined."""
    big = (("Big", t, (10, 10, 10), None, "", 20) for t in range(1, 5))
    small = ((f"Shop {n}", 1, (6, 6, 6), None, "", 10 - n) for n in range(9))
    page.workspace.change("", tiny(*big, *small, machines=[machine(12)], costs={"holding_product": 1}))
    page.go("This week")
    page.proves("800")
    return page


def test_the_short_list_opens_up_filters_and_downloads(crowded):
    crowded.sees("9 orders are declined")
    assert "Shop 0" not in crowded.text
    crowded.click("Show them")
    crowded.sees("Declined: Shop 8, 6 units, period 1")
    crowded.set("Find", "shop 3")
    assert "Shop 8" not in crowded.text
    [_, row] = crowded.download("Download 1").decode("utf-8-sig").splitlines()
    assert row.startswith('declined,42,"Declined: Shop 3')


def test_one_click_offers_the_earliest_date_and_the_confirmation_carries_it(crowded):
    crowded.click("Show them")
    crowded.click("Open order")
    crowded.settle()
    crowded.sees("It could be delivered whole in period 3")
    crowded.click("Offer period 3")
    crowded.sees("You offered delivery in period 3.")
    assert crowded.workspace.result.profit == 800 + 60 - 2 - 4
    crowded.view("This period")
    crowded.choose("Retailer", "Shop 0")
    assert b"Shop 0,1,1,6,offered,6,3,3" in crowded.download("Its confirmation")
    crowded.click("Withdraw the offer")
    crowded.proves("800")


def fix(page, work, units):
    page.app.session_state.cell = work
    page.view("Products")
    page.set("Fix the units made", units)
    page.click("Fix")
    page.settle()


def test_a_fixed_run_shows_its_cost_and_a_repair_releases_one_that_cannot_be(week):
    fix(week, Work("processed", "", 2), 0)
    week.sees("Fixed: 0 units made in 2027-W02. It costs 48 (proven).")
    fix(week, Work("processed", "", 1), 13)
    week.sees("Release 1 pin: (13 units made in 2027-W01).")
    week.click("Apply")
    week.proves("130")
    week.click("Release the pin")
    week.proves("178")
