"""The search behind every page."""

import re

import streamlit as st

from fccpmm.ui.state import workspace
from tests.waiting import wait_until

SEARCHING = re.compile(r"Still searching. Profit 2\d\d,")


def searching(visit):
    page = visit(sample="regional-20x26")
    page.sees(SEARCHING)
    return page


def test_a_long_search_can_be_stopped_and_blocks_nobody(visit):
    page = searching(visit)
    visit(sample="lot-sizing").proves("−1,380")
    page.click("Stop")
    page.settle()
    assert "Search on" in page.status
    assert "Not proven best" in page.status


def test_a_search_stops_while_its_tab_is_away_and_goes_on_if_it_returns(visit, monkeypatch):
    monkeypatch.setattr(workspace, "ABSENCE", 0)
    page = searching(visit)
    search = page.workspace.planning
    st.cache_resource.clear()  # as Streamlit does for a session whose connection closes
    wait_until(lambda: search.progress.done)
    page.redraw()
    page.sees(SEARCHING)
    assert page.workspace.result.profit >= search.progress.value.result.profit


def test_a_short_break_in_the_connection_stops_nothing(visit, monkeypatch):
    monkeypatch.setattr(workspace, "ABSENCE", 3600)
    page = searching(visit)
    search = page.workspace.planning
    st.cache_resource.clear()
    countdown = page.workspace._absence
    page.redraw()
    wait_until(lambda: not countdown.is_alive())
    assert page.workspace.planning == search
    assert not search.stop.is_set()
