"""The Orders page with a history."""

from datetime import date

import pytest

from fccpmm.calendar.periods import Calendar
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.weeks.forecasts import with_history

TABLE = f"ranges-{SeriesKey('A')!r}"


@pytest.fixture
def ranges(week):
    past = OrderHistory({SeriesKey("A"): dict.fromkeys(range(1, 11), 20)}, 10, Calendar("week", date(2026, 1, 5)))
    week.workspace.change("Added a history.", with_history(week.workspace.problem, past))
    week.go("Orders")
    week.view("Ranges from history")
    return week


def forecast_in_period_2(page):
    return next(order.demand for order in page.workspace.problem.book.forecasts if order.period == 2)


def test_a_range_can_be_overruled_and_restored(ranges):
    ranges.sees("held 4 of 4 times (100%)")
    assert forecast_in_period_2(ranges) == (12, 12, 12)  # 8 of the 20 are ordered
    ranges.edit(TABLE, 1, likely=50)
    ranges.click("Use my figures")
    ranges.sees("must rise from low to likely to high")
    ranges.edit(TABLE, 1, high=60)
    ranges.click("Use my figures")
    assert forecast_in_period_2(ranges) == (12, 42, 52)
    ranges.click("As learned")
    assert forecast_in_period_2(ranges) == (12, 12, 12)


def test_too_little_history_is_refused_with_a_way_out(week, tmp_path):
    (file := tmp_path / "sales.csv").write_text("Customer,Date,Qty\nA,2026-12-21,20\nA,2026-12-28,20\n")
    week.go("Orders")
    week.view("Ranges from history")
    week.upload("Past orders", file)
    week.click("Forecast from these orders")
    week.sees("too little history to learn ranges from: 2 whole weeks")
    assert "plain spread" in str(week.workspace.refusal)
    assert week.workspace.problem.history is None


def test_every_firm_order_may_be_deleted_where_there_is_a_history(ranges):
    ranges.view("Order book")
    ranges.app.session_state["orders-base"] = ranges.app.session_state["orders-base"][:0]
    ranges.click("Apply the edits")
    ranges.sees("There are no firm orders. The forecast is for 260 units over 13 periods.")


def test_forecasts_stay_out_of_the_order_table_and_go_with_the_history(ranges):
    firm = ranges.workspace.problem.book.firm.orders
    ranges.view("Order book")
    ranges.click("Apply the edits")
    assert ranges.workspace.problem.book.firm.orders == firm
    ranges.view("Ranges from history")
    ranges.click("Remove the history")
    assert ranges.workspace.problem.book.orders == firm
    ranges.sees("Add your past orders")
