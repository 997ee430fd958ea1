import pytest
import streamlit as st

from fccpmm.files.samples import OPENING
from tests.pages.driver import LIGHT_PAGE, Page
from tests.pages.three_weeks import FACTORY, ORDERS
from tests.planners import UNHURRIED, proof_of, tell_the_dashboard


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr("fccpmm.ui.state.workspace.Effort", lambda: UNHURRIED)


@pytest.fixture(autouse=True, scope="package")
def opening_case_proven():
    """Every tab opens on this case, which would otherwise be searched behind each test."""
    tell_the_dashboard(proof_of(OPENING))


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
        page.upload("Upload orders", tmp_path / name)
        page.settle()

    return send


@pytest.fixture
def week(page, upload):
    upload(ORDERS)
    upload(FACTORY, "factory.toml")
    page.go("This week")
    page.proves("178")
    return page
