import pytest
import streamlit as st

from tests.pages.driver import LIGHT_PAGE, Page


@pytest.fixture
def visit():
    """Opens a page in a new tab, on a sample if one is named. Its work is stopped afterwards."""
    pages = []

    def open_page(name=LIGHT_PAGE, sample=None, **address):
        pages.append(page := Page(LIGHT_PAGE if sample else name, **address))
        if sample:
            page.choose("Sample", sample)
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
