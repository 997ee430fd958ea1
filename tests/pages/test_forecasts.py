import pytest

from fccpmm.core.order_history import SeriesKey
from tests.pages.three_weeks import closing_form, differed
from tests.test_history import FACTORY, HEADER, HISTORY, ORDERS


@pytest.fixture
def drop(page, tmp_path):
    def send(**texts):
        files = {tmp_path / name.replace("_", "."): text for name, text in texts.items()}
        for path, text in files.items():
            path.write_text(text)
        page.upload("Upload orders", *files)

    return send


def test_a_plant_takes_a_history_with_its_orders_and_keeps_it_from_week_to_week(page, drop, visit):
    drop(orders_csv=ORDERS, history_csv=HISTORY, factory_toml=FACTORY)
    page.click("Use these orders")
    page.click("Forecast from these orders")
    page.go("Plan")
    page.proves("1,440")
    page.sees("Accept 2 of 2 firm orders and serve 75% of the forecast")
    assert "Forecast not served" in page.charts()["forecast"]
    page.go("This week")
    page.view("This period")
    page.sees("make 80, ship 30, hold 50 ready for the forecast")
    closing_form(page)
    differed(page, "Delivered to Alder", 70)
    page.click("Close 2027")
    page.sees("10 forecast units, so they lapse")
    drop(orders_csv=f"{HEADER}Alder,2027-01-11,500\n")
    kept = visit(**page.workspace.keeper.address).workspace.problem
    assert kept.history.ordered_in(13) == {SeriesKey("Alder"): 70}
    assert [each.period for each in kept.book.forecasts] == [2, 3]


def test_a_history_alone_starts_a_plant_whose_pages_all_draw(page, drop):
    drop(sales_csv=HISTORY)
    page.click("These are past orders")
    page.click("Forecast from these orders")
    page.click("Plan with these figures")
    page.go("Plan")
    page.sees("Serve 100% of the forecast")
    assert page.workspace.problem.labels[13] == "2027-W13"
    for name in ("This week", "Orders", "Factory", "Help"):
        page.go(name)
    page.go("Factory")
    assert page.workspace.problem.history


def test_past_orders_are_known_by_their_dates_and_can_be_undone(page, drop):
    drop(orders_csv=ORDERS, factory_toml=FACTORY)
    page.click("Use these orders")
    drop(export_csv=HISTORY)
    page.click("Forecast from these orders")
    assert len(page.workspace.problem.book.forecasts) == 3
    page.click("Undo")
    assert not page.workspace.problem.book.forecasts


def test_cancelling_the_orders_cancels_the_history_beside_them(page, drop):
    before = page.workspace.case
    drop(orders_csv=ORDERS, history_csv=HISTORY)
    page.click("Cancel")
    assert page.workspace.case is before
    assert not page.workspace.upload
