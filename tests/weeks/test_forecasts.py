"""Firm orders and a history together: what is forecast, and what a close makes of it. Nothing here is solved."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderBook, OrderKey, OrderLine
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.core.problem import Problem
from fccpmm.files.actuals import actuals_in
from fccpmm.results.notices import notices_of
from fccpmm.weeks.closing import close_periods
from fccpmm.weeks.forecasts import laid_over, with_forecasts, with_history
from fccpmm.weeks.next_orders import with_next_orders

START = date(2027, 1, 4)
ALDER = SeriesKey("Alder")


def past(series=None, weeks=12, ends=START):
    """Each series is one figure for every week, or units by week."""
    every = range(1, weeks + 1)
    own = {key: dict.fromkeys(every, n) if isinstance(n, int) else n for key, n in (series or {ALDER: 100}).items()}
    return OrderHistory(own, weeks, Calendar("week", ends - timedelta(weeks=weeks)))


def firm(retailer, period, units, **more):
    return Order(retailer, period, Triangle(units, units, units), **more)


def case(*orders, history=None, sets_start=False, **factory):
    data = {"price": 10, "periods": 3, "calendar": {"unit": "week", "start": START}} | factory
    problem = Problem(OrderBook(orders), Factory.of({key: value for key, value in data.items() if value}))
    return with_history(problem, history or past(), sets_start=sets_start)


def forecast(problem):
    return {(each.retailer, each.period): each.demand.likely for each in problem.book.forecasts}


def test_firm_orders_use_up_their_own_retailers_forecast_however_it_is_spelt():
    problem = case(firm("ALDER", 1, 30), firm("ALDER", 2, 150), firm("Birch", 3, 40))
    assert forecast(problem) == {("ALDER", 1): 70, ("ALDER", 3): 100}


def test_what_is_left_of_low_likely_and_high_is_the_forecast_order():
    history = past().overruled(dict.fromkeys([OrderKey("Alder", 1), OrderKey("Alder", 2)], Triangle(80, 100, 130)))
    left = case(firm("Alder", 1, 90), firm("Alder", 2, 110), history=history).book.forecasts
    assert [each.demand for each in left[:2]] == [(0, 10, 40), (0, 0, 20)]


def test_small_and_new_retailers_use_up_the_forecast_of_other():
    small = {SeriesKey(name): dict.fromkeys(range(first, 13, 4), 40) for first, name in enumerate("WXYZ", 1)}
    problem = case(firm("W", 1, 15), firm("New", 1, 5), history=past(small), periods=1)
    assert forecast(problem) == {("Other", 1): 20}


@pytest.mark.parametrize(("periods", "last_order", "horizon"), [(3, 1, 3), (None, 1, 13), (None, 20, 20), (20, 1, 20)])
def test_forecasts_fill_the_horizon(periods, last_order, horizon):
    problem = case(firm("Birch", last_order, 5), periods=periods)
    assert [each.period for each in problem.book.forecasts] == list(problem.periods) == list(range(1, horizon + 1))


def test_capacities_by_period_go_on_for_as_long_as_the_forecasts():
    problem = case(firm("Alder", 1, 5), periods=None, machines=[{"name": "M", "capacity": [9, 0, 9], "processing": 1}])
    assert problem.factory.machines[0].capacity_in(13) == 9


def test_the_plan_follows_the_history_unless_its_start_is_given_or_the_history_is_old():
    recent, old = (past(ends=START - timedelta(weeks=gap)) for gap in (1, 30))
    assert case(firm("Alder", 1, 30), history=recent, sets_start=True).book.firm.orders[0].period == 2
    assert case(firm("Alder", 1, 30), history=recent).history.unknown == {13}
    assert forecast(problem := case(firm("Alder", 1, 30), history=old, sets_start=True))["Alder", 1] == 70
    assert "ends 30 periods before" in problem.book.notices[0]


def test_what_overlaps_the_plan_is_not_learned_from():
    weeks = dict.fromkeys(range(1, 13), 100) | {13: 900}
    problem = case(history=past({ALDER: weeks}, 13, START + timedelta(weeks=1)))
    assert set(forecast(problem).values()) == {100}


def test_a_product_that_the_factory_does_not_make_or_price_is_not_forecast():
    history = past({SeriesKey("Alder", name): 10 for name in ("Lamp", "Desk", "Gone")})
    problem = case(history=history, price=None, products={"Lamp": {"price": 5}, "Desk": {}})
    assert problem.book.products == ["Lamp"]
    told = " ".join(notices_of(problem))
    assert "does not list Gone" in told
    assert "no price for Desk" in told


def test_without_a_list_price_a_forecast_sells_at_the_mean_of_the_firm_orders():
    problem = case(firm("Alder", 1, 10, own_price=8), firm("Alder", 2, 30, own_price=12), price=None)
    assert set(map(problem.price, problem.book.forecasts)) == {11}


def test_a_history_of_several_products_needs_orders_that_name_theirs():
    with pytest.raises(InputError, match="The orders name no product, but the history has several"):
        case(firm("Alder", 1, 5), history=past({SeriesKey("Alder", name): 10 for name in ("Lamp", "Desk")}))


def just_in_time(problem):
    """Every order gets its likely units."""
    orders = problem.book.orders
    made = {t: sum(each.demand.likely for each in orders if each.period == t) for t in problem.periods}
    return Plan(
        tuple(Decision.on(each.key, (Delivery(each.period, each.demand.likely),), accepted=True) for each in orders),
        tuple(Activity(t, processed=units) for t, units in made.items()),
        tuple(Purchase("Material", t, units) for t, units in made.items()),
    )


def close(problem, *actuals, **options):
    return close_periods(problem, just_in_time(problem), 1, actuals_in(("", row) for row in actuals), **options)


def delivered(units, retailer="Alder"):
    return {"what": "delivered", "retailer": retailer, "quantity": units}


@pytest.mark.parametrize(
    ("actuals", "stock", "owed", "learned", "profit"),
    [
        ((), 70, 0, 30, 300),
        ((delivered(90),), 10, 0, 90, 900),
        ((delivered(20),), 80, 10, 30, 300),
        (({"what": "made", "quantity": 40},), 10, 0, 30, 300),
        (({"what": "made", "quantity": 25},), 0, 5, 30, 300),
    ],
)
def test_a_forecast_lapses_and_only_real_demand_joins_the_history(actuals, stock, owed, learned, profit):
    closing = close(case(firm("Alder", 1, 30)), *actuals)
    assert closing.problem.products[""].opening_stock["product"] == stock
    assert closing.problem.owed.total() == owed
    assert closing.problem.history.ordered_in(13) == {ALDER: learned}
    assert closing.profit == profit


def test_a_firm_order_that_came_after_the_plan_is_served_from_its_forecast():
    problem = case(firm("Alder", 1, 30))
    latest = with_forecasts(problem.with_book(OrderBook((firm("Alder", 1, 80),))))
    left = close(problem, latest=latest).problem
    assert left.products[""].opening_stock["product"] == 20
    assert left.history.ordered_in(13) == {ALDER: 80}


def test_a_period_of_which_nothing_is_known_is_no_period_without_demand():
    left = close(case()).problem
    assert left.history.unknown == {13}
    assert set(forecast(left).values()) == {100}
    assert close(case(), delivered(0)).problem.history.unknown == set()


def test_a_forecast_is_never_confirmed_and_adds_nothing_to_a_retailers_record():
    left = close(case(firm("Alder", 1, 30), firm("Alder", 2, 30)), confirm=2).problem
    assert left.book.pins == {OrderKey("Alder", 1): "accept"}
    assert left.terms["Alder"].orders_before == 1


@pytest.mark.parametrize(("periods", "rolling", "left"), [(None, False, 13), (3, True, 3), (3, False, 2)])
def test_the_horizon_after_a_close(periods, rolling, left):
    assert close(case(periods=periods), rolling=rolling).problem.horizon == left


def test_overrules_keep_their_dates_through_a_close_a_new_file_and_a_new_history():
    problem = case(firm("Alder", 1, 100), history=past().overruled({OrderKey("Alder", 3): Triangle(500, 500, 500)}))
    update = OrderBook((firm("Alder", 3, 120),), calendar=problem.calendar)
    problem = with_next_orders(close(problem).problem, update).problem
    assert forecast(problem) == {("Alder", 1): 100, ("Alder", 2): 380}
    newer = laid_over(problem.history, past({ALDER: 100}, 2, START + timedelta(weeks=1)))
    assert with_history(problem, newer).book == problem.book


def test_a_new_history_replaces_only_the_periods_that_it_covers():
    both = laid_over(past({ALDER: 1}, 3), past({ALDER: 2}, 2, START + timedelta(weeks=1)))
    assert both == past({ALDER: {1: 1, 2: 1, 3: 2, 4: 2}}, 4, START + timedelta(weeks=1))
    assert laid_over(past({ALDER: 1}, 3), past({ALDER: 2}, 1, START + timedelta(weeks=2))).unknown == {4}


def test_a_renamed_retailer_keeps_its_history():
    order = firm("Alder", 1, 30, lines=(OrderLine("S1", 30),))
    after = with_next_orders(case(order, periods=1), OrderBook((order._replace(retailer="Alder Ltd"),))).problem
    assert forecast(after) == {("Alder Ltd", 1): 70}


def test_without_its_history_a_case_is_as_it_was():
    assert with_forecasts(replace(case(order := firm("Alder", 1, 30)), history=None)).book.orders == (order,)
