"""The one short walk in Chromium that `make test` takes, on a server started as a desktop user starts it."""

import codecs
import json

from playwright.sync_api import expect

from fccpmm.files.samples import FOLDER, OPENING
from fccpmm.ui.state.stored_results import StoredResults
from tests.planners import UNHURRIED, proof_of
from tests.waiting import wait_until


def test_open_upload_move_a_slider_and_download(visit, server, monkeypatch):
    # With the opening case's proof on disk, its charts are drawn once instead of at each better plan.
    monkeypatch.setenv("FCCPMM_HOME", str(server.home))
    (kept := StoredResults()).keep(proof_of(OPENING), UNHURRIED)
    kept.flush()
    tab = visit(server.url)
    tab.sees("of 52 orders")
    expect(tab.main.get_by_test_id("stPlotlyChart")).to_have_count(6)
    assert "Install" not in tab.page.inner_text("body")

    tab.upload("Upload orders", FOLDER / "small-3x6" / "factory.toml")
    tab.upload("Upload orders", FOLDER / "small-3x6" / "orders.csv")
    tab.proves("14,422.50")
    tab.slide("Profit confidence (β)", 30)
    tab.sees("with confidence 0.8")
    expect(tab.status).to_contain_text("Proven best")
    tab.view("Tables")
    assert json.loads(tab.download("Plan (JSON)"))["settings"]["beta"] == 0.8
    assert tab.download("This table (CSV)").startswith(codecs.BOM_UTF8 + b"retailer,")


def test_the_browser_is_opened_and_the_terminal_carries_no_advertising(server):
    wait_until(lambda: server.url in server.log.read_text().splitlines())
    wait_until(lambda: f"URL: {server.url}" in server.log.read_text())
    assert "skills" not in server.log.read_text()


def test_only_loopback_names_are_served(server):
    names = ("localhost", "127.0.0.1", "[::1]", "elsewhere.example")
    assert [server.accepts(f"{name}:{server.port}") for name in names] == [True, True, True, False]
