"""Ranges from made-up histories whose right answer is plain."""

import json
from datetime import date

import numpy as np
import pytest

from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import OrderKey
from fccpmm.forecast.backtest import backtest
from fccpmm.forecast.ranges import forecast_of

MONDAY = date(2024, 1, 1)


def history(unit="week", **rows):
    """A row is named RETAILER or RETAILER_PRODUCT."""
    series = {
        SeriesKey(*name.split("_")): {period: int(n) for period, n in enumerate(row, 1) if n}
        for name, row in rows.items()
    }
    return OrderHistory(series, max(map(len, rows.values())), Calendar(unit, MONDAY))


def likely(past, periods=4):
    learned = forecast_of(past, periods).learned
    return {"_".join(filter(None, key)): [each.likely for each in row] for key, row in learned.items()}


@pytest.mark.parametrize(
    ("unit", "past", "ahead"),
    [
        pytest.param("week", [100] * 6, [100] * 4, id="steady"),
        pytest.param("week", [100] * 9 + [2000] + [100] * 9, [100] * 4, id="a one-off"),
        pytest.param("week", [200, 0] * 8, [200, 0, 200, 0], id="fortnightly"),
        pytest.param("week", ([100] * 48 + [300] * 4) * 2 + [100] * 46, [100, 100, 300, 300], id="a yearly peak"),
        pytest.param("month", ([100] * 11 + [300]) * 2 + [100] * 9, [100, 100, 300, 100], id="December"),
        pytest.param("day", ([80] * 5 + [0, 0]) * 4 + [80] * 4, [80, 0, 0, 80], id="weekends"),
    ],
)
def test_a_pattern_goes_on(unit, past, ahead):
    assert likely(history(unit, Alder=past)) == {"Alder": ahead}


def test_a_new_product_or_retailer_counts_from_its_first_order():
    past = history(Alder_Lamp=[100] * 30, Alder_Desk=[0] * 27 + [50] * 3, Birch_Lamp=[0] * 22 + [70] * 8)
    assert likely(past, 1) == {"Alder_Lamp": [100], "Alder_Desk": [50], "Birch_Lamp": [70]}


def test_a_new_product_takes_no_wild_spread_from_one_that_is_dying_out():
    past = history(Alder_Lamp=[90_000, 110_000] * 20 + [0] * 60, Alder_Desk=[0] * 99 + [50])
    assert 40 <= likely(past, 1)["Alder_Desk"][0] <= 60


def test_a_product_that_has_ended_gets_no_orders():
    book = forecast_of(history(Alder_Lamp=[100] * 20, Alder_Desk=[50] * 15), 2).book
    assert book.products == ["Lamp"]
    assert "No orders are expected, going by the last periods, of Alder (Desk)." in book.notices


def test_sparse_retailers_are_pooled_with_one_that_is_called_other():
    forecast = forecast_of(
        history(Alder=[9] * 12, Birch=[40, 0, 0] * 4, Cedar=[0, 40, 0] * 4, Elm=[0, 0, 40] * 4, OTHER=[5] * 12), 1
    )
    assert [(order.retailer, order.demand.likely) for order in forecast.book.orders] == [("Alder", 9), ("Other", 45)]
    assert forecast.pool({("alder", ""): 1, ("Birch", ""): 2, ("New", ""): 4}) == {("Alder", ""): 1, ("Other", ""): 6}


def test_one_sparse_retailer_keeps_its_name_and_its_units():
    ahead = likely(history(Alder=[9] * 30, Birch=[1, 0, 0] * 10), 12)
    assert sum(ahead["Birch"]) in (3, 4)


def test_a_trend_is_followed():
    ahead = likely(history(Alder=range(100, 500, 10)), 8)["Alder"]
    assert ahead == sorted(ahead)
    assert ahead[-1] == pytest.approx(570, rel=0.1)


def test_ranges_hold_and_add_up_where_there_are_promotions():
    chance = np.random.default_rng(7)
    usual = np.exp(chance.normal(5, 1, (60, 1)))
    units = chance.poisson(usual * chance.lognormal(0, 0.15, (60, 93)) * np.where(chance.random((60, 93)) < 0.15, 3, 1))
    forecast = forecast_of(history(**{f"R{number}": row[:80] for number, row in enumerate(units)}), 13)
    low, middle, high = np.moveaxis(np.array(list(forecast.learned.values())), -1, 0)
    real = units[:, 80:]
    assert ((low <= real) & (real <= high)).mean() > 0.8
    assert 0.9 < middle.sum() / real.sum() < 1.1


def test_unknown_periods_are_not_periods_without_orders():
    later = history(Alder=[100] * 8).up_to(Calendar("week", MONDAY).after(14)).extended({("ALDER", ""): 100})
    assert later.unknown == set(range(9, 15))
    assert likely(later, 1) == {"Alder": [100]}


def test_a_trend_does_not_run_on_through_years_that_are_unknown():
    old = history(Alder=range(100, 300, 10)).up_to(Calendar("week", MONDAY).after(300))
    assert 290 < likely(old, 1)["Alder"][0] < 600


def test_a_retailer_with_an_overrule_is_not_pooled():
    past = history(Birch=[40, 0, 0] * 4, Cedar=[0, 40, 0] * 4, Elm=[0, 0, 40] * 4)
    assert list(likely(past.overruled({OrderKey("Elm", 1): Triangle(1, 2, 3)}))) == ["Elm", "Other"]


def test_too_little_history_needs_a_spread():
    short = history(Alder=[90, 110])
    with pytest.raises(InputError, match=r"2 whole weeks, where it takes 6.*--spread"):
        forecast_of(short, 1)
    assert forecast_of(short, 1, spread=20).book.orders[0].demand == (80, 100, 120)


def test_a_plans_limits_apply_to_the_ranges():
    with pytest.raises(InputError, match="501 products, past a plan's limit of 500"):
        forecast_of(history(**{f"Alder_P{number}": [1] * 6 for number in range(501)}), 1)


def test_an_overrule_stays_with_its_period_and_is_stored():
    past = history(Alder=[100] * 8).overruled({OrderKey("Alder", 2): Triangle(1, 2, 3)})
    assert OrderHistory.of(json.loads(json.dumps(past.data()))) == past
    later = past.extended({("Alder", ""): 100})
    assert [order.demand.likely for order in forecast_of(later, 2).book.orders] == [2, 100]
    assert not later.extended({}).overrules
    with pytest.raises(InputError, match="must rise from low to likely to high"):
        past.overruled({OrderKey("Alder", 1): Triangle(5, 2, 3)})


def test_a_backtest_does_not_see_the_period_that_it_tries():
    tried = backtest(np.array([[100.0] * 9 + [120]]), "week")
    assert tried.ranges[0, -1].tolist() == [100, 100, 100]
    assert tried.record() == (3, 4)
