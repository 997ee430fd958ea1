"""Saved and unsaved work, and the report."""

import json
import re

from playwright.sync_api import expect

from fccpmm.exports.formats import export
from tests.browser.dashboard import LIGHT_PAGE, Server
from tests.cases import AWKWARD_NAMES, awkward_case, search_here


def save(tab, name):
    tab.type("Name", name)
    tab.click("Save the current plan")
    expect(row(tab, name)).to_be_visible()


def row(tab, name):
    return tab.main.locator("[class*=st-key-scenario-]").filter(has=tab.page.get_by_text(name, exact=True))


def compare(tab, *names):
    tab.view("Compare")
    for name in names:
        tab.choose("Scenarios to compare", name)
        tab.page.keyboard.press("Escape")


def test_a_shared_link_opens_in_a_colleagues_browser(small, visit):
    small.slide("Profit confidence (β)", 30)
    expect(small.status).to_contain_text(re.compile(r"Profit (?!14,423).*Proven best"))
    save(small, "Careful")
    small.click("Share", row(small, "Careful"))
    link = small.page.get_by_test_id("stCode").locator("visible=true").inner_text().strip()
    assert json.loads(small.download("Export", small.page.get_by_test_id("stPopoverBody")))["name"] == "Careful"
    colleague = visit(link, stranger=True)
    colleague.sees("with confidence 0.8")
    expect(colleague.sidebar.get_by_test_id("stSliderThumbValue").nth(1)).to_have_text("0.80")


def test_unsaved_work_survives_a_reload_and_a_restart_but_is_nobody_elses(visit, tmp_path):
    with Server(tmp_path / "home") as server:
        tab = visit(f"{server.url}/{LIGHT_PAGE}")
        tab.pick("lot-sizing")
        tab.go("Factory")
        tab.type("Price (per unit)", 10)
        tab.go(LIGHT_PAGE)
        tab.proves("2,220")
        tab.idle()
        tab.page.reload()
        tab.proves("2,220")
        server.kill()
        server.start()
        tab.page.reload()
        tab.proves("2,220")
        stranger = visit(tab.page.url, stranger=True)
        expect(stranger.sidebar.get_by_role("combobox", name="Plant or example")).to_have_value("The paper's example")


def assert_all_text(page, where):
    for name in AWKWARD_NAMES:
        expect(where).to_contain_text(name)
    assert where.locator("img, .katex, i:text-is('Shop')").count() == 0
    assert page.locator("strong:text-is('a')").count() == 0


def test_text_stays_text_on_every_page_and_in_the_report(tab, tmp_path):
    (book := tmp_path / "case.xlsx").write_bytes(export(search_here(awkward_case())[0], ".xlsx"))
    tab.upload("Upload orders", book)
    expect(tab.status).to_contain_text("Proven best")
    tab.go("Plan")
    for view, chart in (("Production", "decisions"), ("Production", "production"), ("Machines", "machines")):
        tab.view(view)
        assert_all_text(tab.page, tab.chart(chart))
    tab.view("Tables")
    assert {order["retailer"] for order in json.loads(tab.download("Plan (JSON)"))["orders"]} == set(AWKWARD_NAMES)
    (report := tmp_path / "plan.html").write_bytes(tab.download("Report for management"))

    tab.click("Find an order")
    for name in AWKWARD_NAMES:
        tab.choose("Retailer", name)
        tab.sees(f"The order ({name}, ")
    tab.click("Close")
    tab.go("Factory")
    tab.view("What to invest in")
    tab.finish()
    assert_all_text(tab.page, tab.chart("investments"))
    tab.go("Scenarios")
    for name in AWKWARD_NAMES:
        save(tab, name)
    assert_all_text(tab.page, tab.main)
    compare(tab, *AWKWARD_NAMES)
    tab.sees(f"From =1+1 to {AWKWARD_NAMES[-1]}")
    assert_all_text(tab.page, tab.chart("overlay"))

    printed = tab.page.context.new_page()
    printed.route("http*://**", lambda request: request.abort())
    printed.goto(report.as_uri())
    assert_all_text(printed, printed.locator("#chart-2"))
    assert_all_text(printed, printed.locator("table").last)
    assert not printed.page_errors()
    assert printed.evaluate("document.body.scrollWidth") <= 680  # fits across A4
