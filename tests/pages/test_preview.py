"""The preview of an upload: its questions, its account, and its memory."""

import pytest

from fccpmm.files.store.database import data_folder
from fccpmm.ui.widgets.basics import literal

KINDS = "Customer,Type,{0},{1}\nAlder,Forecast,100,100\nAlder,Firm,80,20\nAlder,On hand,500,400\n"
THIS_WEEK, NEXT_WEEK = KINDS.format("2027-01-04", "2027-01-11"), KINDS.format("2027-01-11", "2027-01-18")
WAITING = "Nothing changes until you accept"


@pytest.fixture
def upload(page, tmp_path):
    def drop(text, name="export.csv"):
        (path := tmp_path / name).write_text(text, "utf-8")
        page.upload("Upload orders", path)

    return drop


def units(page):
    return sum(order.demand.likely for order in page.workspace.problem.book.orders)


def plan_forecast_and_firm(page):
    page.set(literal("'Forecast'"), True)
    page.set(literal("'Firm'"), True)
    page.click("Plan the chosen ones")


def test_months_of_daily_lines_are_offered_by_week(page, upload):
    upload("Customer,Date,Qty\nA,2027-01-04,5\nA,2027-01-05,6\nA,2027-04-07,7\n")
    assert "94 daily periods" in page.text
    assert "Profit" not in page.text.replace("Profit confidence", "")  # That of the case before would mislead.
    page.click("Plan by week")
    assert "2 orders from 1 retailer, 18 likely units, over 14 weeks" in page.text


def test_the_file_the_question_and_then_the_account(page, upload):
    upload(THIS_WEEK)
    assert "Retailer | In question | Units in this period" in page.text
    assert "2 | Alder | Forecast | 100 | 100" in page.text
    assert "Which of these are orders to plan?" in page.text
    assert "--" not in page.text
    plan_forecast_and_firm(page)
    assert "Read 4 cells." in page.text
    assert "Left out 1 row with 'On hand' in 'Type': 900 units." in page.text
    assert page.app.dataframe[0].value.to_dict("records") == [
        {"Product": "All orders", "Total": 300, "2027-01-04": 180, "2027-01-11": 120}
    ]
    assert "the three sliders will do nothing" in page.text
    page.set("Spread (± %)", 10)
    assert "will do nothing" not in page.text
    page.click("Use these orders")
    assert page.workspace.problem.book.orders[0].demand == (162, 180, 198)
    assert not any("--" in notice for notice in page.workspace.problem.book.notices)


def test_next_weeks_file_goes_straight_through_and_can_be_read_anew(page, upload):
    upload(THIS_WEEK)
    plan_forecast_and_firm(page)
    page.click("Use these orders")
    upload(NEXT_WEEK.replace("80", "90"))
    assert WAITING not in page.text
    assert units(page) == 310
    assert "as you chose last time. Left out 900 units in 1 row with 'On hand' in 'Type'." in page.text
    page.click("Change how it was read")
    page.choose("Rows to plan, by Type", "On hand")
    page.click("Use these orders")
    assert units(page) == 1210
    page.click("Change how it was read")
    page.click("Forget my answers")
    page.click("Cancel")
    upload(NEXT_WEEK)
    assert "Which of these are orders to plan?" in page.text


def test_a_value_never_seen_before_is_asked_about_again(page, upload):
    upload(THIS_WEEK)
    plan_forecast_and_firm(page)
    page.click("Use these orders")
    upload(NEXT_WEEK + "Alder,Rush,7,7")
    assert "'Rush', 14 units" in page.text


def test_a_damaged_memory_costs_only_the_answers(page, upload):
    data_folder().mkdir(exist_ok=True)
    (data_folder() / "answers.sqlite").write_bytes(b"not a database, and long enough to be noticed as such")
    upload("Store,Week,Qty\nA,1,5")
    page.click("Use these orders")
    assert units(page) == 5
    assert "will not be remembered" in page.text


def test_one_question_leads_to_the_next(page, upload):
    upload("Order,Store,Due,Kpl\n1001,A,01/02/2027,5\n1002,,01/03/2027,7")
    for choice in ("'Kpl'", "Count as one retailer", "1 February 2027"):
        page.click(literal(choice))
    assert "2 orders from 2 retailers, 12 likely units, over 2 months" in page.text
    page.choose("Rows with no retailer", "leave out")
    assert "Left out 1 row with no retailer: 7 units." in page.text


def test_rows_can_be_picked_by_any_column(page, upload):
    upload("Store,Week,Qty,Depot\nA,1,5,Hull\nA,1,7,York")
    page.choose("Pick rows by another column", "Depot")
    page.set(literal("'York'"), True)
    page.click("Plan the chosen ones")
    assert "7 likely units" in page.text


def test_a_grid_of_retailers_can_be_called_products(page, upload):
    upload("Week,Lamp,Desk\n1,5,6")
    page.choose("The grid's names are", "products")
    assert "2 orders from 1 retailer for 2 products" in page.text


def test_a_files_text_is_shown_and_never_run(page, upload):
    upload("Store,Week,Qty,<i>Type</i>\n<b>A</b>,1,5,![x](y)\n<b>A</b>,1,6,**z**")
    assert "2 | <b>A</b> | 1 | 5 | ![x](y)" in page.text
    assert r"\!\[x\]" in " ".join(box.label for box in page.app.checkbox)
