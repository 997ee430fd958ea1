import pytest
import streamlit as st

from fccpmm.core.settings import Effort
from fccpmm.files.samples import OPENING, sample
from fccpmm.solver.planner import NICENESS, shared_planner
from tests.pages.driver import LIGHT_PAGE, Page
from tests.pages.three_weeks import FACTORY, ORDERS


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Results must depend neither on the machine's speed nor on the tests that run alongside."""
    monkeypatch.setattr("fccpmm.ui.state.workspace.Effort", lambda: Effort.of({"time_limit": 1200}))
    for use in NICENESS:
        monkeypatch.setitem(NICENESS, use, 0)


@pytest.fixture(autouse=True)
def opening_case_proven(unhurried):
    """Every tab opens on this case. Proven once, it comes from memory, and is not searched behind each test."""
    shared_planner("sliders").solve(sample(OPENING), Effort.of({"time_limit": 1200}))


@pytest.fixture
def visit():
    """Opens a page in a new tab, on a sample if one is named. Its work is stopped afterwards."""
    pages = []

    def open_page(name=LIGHT_PAGE, sample=None, **address):
        pages.append(page := Page(LIGHT_PAGE if sample else name, **address))
        if sample:
            page.pick(sample)
            page.go(name)
        return page

    yield open_page
    for page in pages:
        page.workspace.stop_work()
    st.cache_resource.clear()


@pytest.fixture
def page(visit):
    return visit()


@pytest.fixture
def small(visit):
    page = visit(sample="small-3x6")
    page.proves("14,422.50")
    return page


@pytest.fixture
def upload(page, tmp_path):
    def send(text, name="orders.csv"):
        (tmp_path / name).write_text(text)
        page.upload("Upload factory" if name.endswith("toml") else "Upload orders", tmp_path / name)
        page.settle()

    return send


@pytest.fixture
def week(page, upload):
    upload(ORDERS)
    upload(FACTORY, "factory.toml")
    page.go("Schedule")
    page.proves("178")
    return page
