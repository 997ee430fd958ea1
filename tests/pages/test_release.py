"""A released plan on the pages, and order lines from one week to the next."""

import io
import zipfile

import pytest

from fccpmm.core.orders import OrderKey
from fccpmm.ui.frame.navigation import PAGES
from tests.pages.three_weeks import HEADER, ORDERS, close, closing_form, differed

MORE = ORDERS + "C,1,2,2,2,2027-W01\nC,3,1,1,1,2027-W03\n"
LINES = "Order No,Customer,Delivery Date,Open Qty\n"
SHOP = """price = 10
costs = { processing = 4, holding_product = 1, holding_material = 1 }
retailer_defaults = { max_delay = 2, backlog_cost = 1 }
"""


def rows(page, label):
    return page.download(label).decode("utf-8-sig").splitlines()[1:]


def table(page, column):
    return next(each.value for each in page.app.dataframe if column in each.value)


@pytest.fixture
def lines(page, upload):
    """Weeks that start on a Sunday, with order numbers."""
    upload(SHOP + 'calendar = { unit = "week", start = 2027-01-03 }', "factory.toml")
    send(page, upload, "S1,Alder,2027-01-03,100\nS2,Alder,2027-01-10,50\nS3,Birch,2027-01-17,30\n")
    page.go("This week")
    return page


def send(page, upload, text):
    upload(LINES + text)
    if page.workspace.upload:
        page.click("Use these orders")
        page.settle()


def test_lists_are_drafts_until_a_release_and_then_keep_to_it(week, upload):
    week.view("This period")
    assert rows(week, "Production list")[0] == "1,2027-W01,10,0,0,0,Draft"
    week.view("Close the period")
    week.sees("Release one first")
    week.view("This period")
    week.click("Release")
    mark = week.workspace.case.history.released.mark
    week.set("Profit confidence (β)", 0.9)
    upload(MORE)
    assert week.workspace.result.best.plan.activity["", 1].processed == 12
    week.sees("The proposal now differs")
    week.sees("make 10, ship 10")
    assert rows(week, "Production list")[0] == f"1,2027-W01,10,0,0,0,{mark}"
    with zipfile.ZipFile(io.BytesIO(week.download("All lists"))) as lists:
        assert [name for name in lists.namelist() if mark.encode() not in lists.read(name)] == []
    week.click("Release the proposal")
    week.sees("make 12, ship 12")


def test_the_close_starts_from_the_release_and_keeps_later_orders(week, upload):
    week.click("Release")
    upload(MORE)
    close(week)
    [closed] = week.workspace.case.history.closed
    assert closed.units.made == 10
    assert OrderKey("C", 2, "") in week.workspace.problem.book.by_key
    assert rows(week, "Production list")[0].endswith(",Draft")


def test_a_release_of_one_period_is_closed_once_later_orders_have_come(week, upload):
    upload(f"{HEADER}A,1,10,10,10,2027-W01\n")
    closing_form(week)
    week.sees("This is the last period")
    upload(f"{HEADER}A,2,8,8,8,2027-W02\n")
    week.sees("If it is over, close it first")
    close(week)
    assert week.workspace.case.history.closed[0].units.on_time == 10
    week.proves("48")


def test_short_production_is_recorded_and_charted(week):
    closing_form(week)
    differed(week, "Made new", 6)
    week.click("Close 2027")
    week.sees("4 units still owed")
    week.view("Past periods")
    assert list(table(week, "Units").iloc[0]) == ["2027-W01", "made", "", "", 6]
    assert "2027-W01: 6, against 10 planned" in week.charts()["planned-actual"]


def test_a_backorder_ships_once_under_its_number_on_the_cases_calendar(lines, upload):
    lines.view("This period")
    assert list(table(lines, "Order")["Order"]) == ["S1"]
    closing_form(lines)
    differed(lines, "Delivered to Alder", 60)
    lines.click("Close 2027")
    send(lines, upload, "S1,Alder,2027-01-03,40\nS2,Alder,2027-01-10,50\nS3,Birch,2027-01-24,30\n")
    lines.view("This period")
    assert table(lines, "Order")[["Order", "Units"]].values.tolist() == [["S1", 40], ["S2", 50]]
    lines.go("Orders")
    lines.edit("orders", 1, low=35, likely=35, high=35)
    lines.click("Apply the edits")
    assert [order.lines for order in lines.workspace.problem.book.orders] == [(("S2", 50),), (("S3", 35),)]
    lines.ask_why()
    lines.sees("Alder, order S2, 50 units, week of 10 January 2027")


def test_orders_keep_their_dates_when_the_calendar_is_edited(lines):
    lines.go("Factory")
    assert lines.control("First day", "text_input").value == "2027-01-03"
    lines.set("First day", "2027-01-10")
    lines.sees("That leaves out 1 earlier order")
    assert [order.period for order in lines.workspace.problem.book.orders] == [1, 2]
    lines.click("Undo")
    assert [order.period for order in lines.workspace.problem.book.orders] == [1, 2, 3]


def test_a_first_file_read_by_day_can_be_read_again_by_week(page, upload):
    upload(SHOP, "factory.toml")
    send(page, upload, "S1,Alder,2027-01-04,10\nS2,Alder,2027-01-05,5\nS3,Birch,2027-01-13,3\n")
    assert page.workspace.problem.calendar.unit == "day"
    page.click("Change how it was read")
    page.choose("One period is a", "week")
    page.click("Use these orders")
    assert page.workspace.problem.horizon == 2


def test_the_freeze_and_what_changed_are_there_after_a_restart(week, upload, visit):
    week.click("Release")
    upload(MORE)
    week.view("What changed")
    week.set("Frozen periods", 1)
    week.settle()
    monday = visit("This week")
    monday.settle()
    assert monday.workspace.proposal.frozen == 1
    assert monday.workspace.result.best.plan.activity["", 1].processed == 10
    monday.view("What changed")
    monday.sees("Against the released plan: 2 orders new")


@pytest.mark.slow
def test_every_page_bears_a_week_with_nothing_but_a_backorder(lines, upload):
    closing_form(lines)
    differed(lines, "Delivered to Alder", 60)
    lines.click("Close 2027")
    send(lines, upload, "S1,Alder,2027-01-03,40\n")
    assert not lines.workspace.problem.book.orders
    for name in PAGES:
        lines.go(name)
        lines.settle()
        assert "not saved" not in lines.text
