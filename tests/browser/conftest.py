import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import LIGHT_PAGE, PROJECTOR, Server, Tab


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent == Path(__file__).parent and item.path.name != "test_walk.py":
            item.add_marker("browser")


@pytest.fixture(scope="package")
def desktop(tmp_path_factory):
    """The environment of a user with a code editor, on finding which Streamlit lays an offer over the page."""
    (user := tmp_path_factory.mktemp("user")).joinpath(".cursor").mkdir()
    return {"HOME": str(user)}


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
def server(tmp_path_factory, desktop):
    with Server(tmp_path_factory.mktemp("server") / "home", env=desktop) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(autouse=True)
def no_plant_left_behind(request):
    """Or the next test's bare address would open it."""
    shared = request.getfixturevalue("server") if "server" in request.fixturenames else None
    yield
    if shared:
        (shared.home / "plants.sqlite").unlink(missing_ok=True)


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
    tab.pick("small-3x6")
    tab.proves("14,422.50")
    return tab
