import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import PROJECTOR, Server, Tab


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.MISSING)
        yield chromium.launch(playwright)


@pytest.fixture(scope="package")
def server(tmp_path_factory, browser):
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        with browser.new_context() as context:
            Tab(context, running.url).proves("4,756")  # once, so that later visits find it in the cache
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor. Afterwards, no page may have crashed or asked anything of another host."""
    contexts, requests = [], []

    def open_tab(url):
        contexts.append(context := browser.new_context(viewport=PROJECTOR))
        context.on("request", lambda request: requests.append(request.url))
        return Tab(context, url)

    yield open_tab
    crashes = sum(page.get_by_test_id("stException").count() for context in contexts for page in context.pages)
    for context in contexts:
        context.close()
    assert not crashes
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:"))] == []


@pytest.fixture
def tab(visit, server):
    return visit(server.url)


@pytest.fixture
def small(tab):
    tab.choose("Sample", "small-3x6")
    tab.proves("14,422.50")
    return tab
