from dataclasses import replace

import pytest

from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.files.samples import sample
from fccpmm.weeks.forecasts import with_history
from tests.cases import tiny

REPLAY = "Replay your history"
RISING = [80, 120, 90, 110, 70, 130, 150, 160, 170, 180, 190, 200]


def open_with(page, units):
    """The factory has no price but the order's own, and the history has a product that is no longer made."""
    figures = {"price": None, "periods": 1, "products": {"Cart": {}}, "storage": {}, "costs": {"processing": 4}}
    problem = tiny(("A", 1, (5, 5, 5), None, "Cart", 10), **figures)
    series = {SeriesKey("A", "Cart"): dict(enumerate(units, 1)), SeriesKey("A", "Sled"): {len(units): 50}}
    page.workspace.change("", with_history(problem, OrderHistory(series, len(units))))
    page.go("Risk")
    page.settle()


def test_the_recommended_settings_are_applied_in_one_click_and_nothing_is_played_again(page):
    open_with(page, RISING)
    page.sees("On your last 3 periods, these settings would have earned")
    page.sees("more than yours")
    page.sees("Hindsight: knowing every order in advance | 3,420 | 100%")
    page.sees("chosen on the 3 periods before those")
    played = dict(page.app.session_state.adviser[1].last.played)
    page.click("Set them so")
    page.settle()
    assert page.workspace.problem.settings.beta * 10 == 1
    page.sees("On your last 3 periods, your settings would have earned")
    assert page.app.session_state.adviser[1].last.played == played


def test_without_enough_history_the_view_says_what_it_needs(page):
    open_with(page, RISING[:10])
    page.sees("The history is 2 periods or more too short")
    page.workspace.change("", replace(page.workspace.problem.firm, history=None))
    page.view(REPLAY)
    page.sees("It needs your past orders")


@pytest.mark.slow
def test_the_creamery_is_advised_to_be_cautious(visit):
    page = visit("Risk", "creamery")
    page.sees("On your last 13 weeks, these settings would have earned")
    page.click("Set them so")
    assert page.workspace.problem.settings.beta > sample("creamery").settings.beta
