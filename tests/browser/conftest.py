import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import LIGHT_PAGE, PROJECTOR, Server, Tab


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.MISSING)
        yield chromium.launch(playwright)


@pytest.fixture(scope="package")
def regular(browser):
    """The usual visitor, whose browser keeps Streamlit's scripts from one test to the next."""
    with browser.new_context(viewport=PROJECTOR) as context:
        yield context


@pytest.fixture(scope="package")
def server(tmp_path_factory, regular):
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        with (tab := Tab(regular, f"{running.url}/{LIGHT_PAGE}")).page:
            tab.proves("4,756")  # once, so that later visits find it in the cache
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser, regular):
    """Opens an address in a new tab. Afterwards, no page may have crashed or asked anything of another host."""
    contexts, requests = [regular], []

    def note(request):
        requests.append(request.url)

    def open_tab(url, *, stranger=False):
        if stranger:
            contexts.append(browser.new_context(viewport=PROJECTOR))
            contexts[-1].on("request", note)
        return Tab(contexts[-1] if stranger else regular, url)

    regular.on("request", note)
    yield open_tab
    regular.remove_listener("request", note)
    pages = [page for context in contexts for page in context.pages]
    crashes = sum(page.get_by_test_id("stException").count() for page in pages)
    for each in (*pages, *contexts[1:]):
        each.close()
    assert not crashes
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:"))] == []


@pytest.fixture
def tab(visit, server):
    return visit(f"{server.url}/{LIGHT_PAGE}")


@pytest.fixture
def small(tab):
    tab.choose("Sample", "small-3x6")
    tab.proves("14,422.50")
    return tab
