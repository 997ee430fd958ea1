"""The Plan page's size, and the addresses of earlier releases."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from fccpmm.files.store.scenarios import Store
from tests.browser.dashboard import PROJECTOR
from tests.browser.test_scenarios import save

MOST_SCREENS, MOST_WORDS = 3, 200
# Prose is all text but that of charts, tables, figures and controls.
PROSE = """main => {
    const kinds = ["stPlotlyChart", "stDataFrame", "stMetric", "stPageLink"].map(id => `[data-testid=${id}]`);
    const other = [...kinds, "button", "label", "[role=tab]", "[role=img]"].join();
    const blocks = [...main.querySelectorAll("p, li, h1, h2, h3, h4, h5")].filter(each => !each.closest(other));
    return blocks.map(each => each.innerText).join(" ");
}"""


def keeps_its_limits(tab):
    charts = tab.main.get_by_test_id("stPlotlyChart")
    expect(charts.first.locator(".main-svg").first).to_be_visible()
    tab.main.evaluate("main => main.scrollTo(0, 0)")
    for part in (
        charts.first,
        *tab.main.get_by_test_id("stMetric").all(),
        *tab.sidebar.get_by_test_id("stSlider").all()[:3],
    ):
        expect(part).to_be_in_viewport(ratio=0.99)
    for view in tab.main.get_by_role("tab").all_inner_texts():
        tab.view(view)
        expect(tab.main.get_by_role("tabpanel").get_by_test_id("stElementContainer").first).to_be_visible()
        assert tab.main.evaluate("main => main.scrollHeight") <= MOST_SCREENS * PROJECTOR["height"], view
        assert 30 < len(tab.main.evaluate(PROSE).split()) <= MOST_WORDS, view


def test_the_example_says_what_it_is_for_within_the_limits(visit, server):
    tab = visit(server.url)
    expect(tab.main.get_by_text("plans which orders to take and what to make")).to_be_in_viewport()
    expect(tab.sidebar.get_by_text("Plan your own")).to_be_in_viewport()
    expect(tab.main.get_by_test_id("stMetricValue").first).to_have_text("4,756")
    assert "Wang" not in tab.page.inner_text("body")
    keeps_its_limits(tab)


def test_120_products_keep_the_limits_as_totals_and_opened_up(tab, tmp_path):
    rows = (f"Shop {n % 30},Product {n % 120},{n % 26 + 1},8,10,12\n" for n in range(1560))
    (orders := tmp_path / "orders.csv").write_text("retailer,product,period,low,likely,high\n" + "".join(rows))
    machines = (f'[[machines]]\nname = "M{n}"\ncapacity = 9999\nprocessing = 1\n' for n in range(8))
    (factory := tmp_path / "factory.toml").write_text("price = 10\ncosts.processing = 4\n" + "".join(machines))
    tab.upload("Upload orders", orders)
    tab.upload("Upload orders", factory)
    tab.go("Plan")
    tab.sees("of 1,560 orders")
    keeps_its_limits(tab)
    tab.choose("Show the orders of", "Product 7")
    expect(tab.chart("decisions")).to_be_visible()
    keeps_its_limits(tab)


@pytest.mark.parametrize(
    ("old", "page", "words"),
    [
        ("Schedule", "This week", "3. Release"),
        ("Decisions", "Plan", "Why this order?"),
        ("Method", "Help", "Each order is a range"),
    ],
)
def test_an_old_address_leads_to_its_content_with_its_draft_or_scenario(tab, visit, server, old, page, words):
    tab.pick("lot-sizing")
    tab.proves("−1,380")
    save(tab, old)
    scenario = next(each.id for each in Store(server.home).entries() if each.name == old)
    for query in (urlsplit(tab.page.url).query, f"scenario={scenario}"):
        bookmark = visit(f"{server.url}/{old}?{query}")
        expect(bookmark.page).to_have_title(f"{page} · FCCPMM")
        bookmark.sees(words)
        bookmark.proves("−1,380")
