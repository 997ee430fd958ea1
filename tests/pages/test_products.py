"""The Plan, Risk and Factory pages with several products, whose names must stay text."""

from dataclasses import replace

import pytest

from fccpmm.core.orders import OrderBook, OrderKey
from fccpmm.ui.widgets.basics import literal
from tests.analysis.test_views import dismantling_case
from tests.cases import AWKWARD_NAMES

FIRST, SECOND, PART = AWKWARD_NAMES[1:4]


@pytest.fixture
def products(visit):
    page = visit(sample="lot-sizing")
    page.workspace.change("", dismantling_case(FIRST, SECOND, PART, currency="$"))
    page.workspace.announce_change = False
    page.go("Plan")
    page.proves("93")  # 110 of sales, less 7 parts at 2 and 3 of overtime
    return page


def every_chart(page):
    charts = {}
    for view in ("Production", "Machines", "Materials", "Products", "Costs", "Returns"):
        page.view(view)
        charts |= page.charts()
    return charts


def test_the_plan_page_shows_the_whole_range_and_narrows_to_a_product(products):
    assert products.metric("Profit") == "$93"
    assert products.metric("Units served") == "92%"
    whole = every_chart(products)
    assert next(iter(whole)) == "totals"
    assert not any("<i>" in chart for chart in whole.values())
    products.view("Tables")
    assert "Table 4" not in str(products.app.get("button_group")[0].proto)
    products.choose("Show the orders of", SECOND)
    narrowed = {key for key, chart in every_chart(products).items() if chart != whole.get(key)}
    assert narrowed >= {"decisions", "production", "recycling", "loop"}
    assert narrowed.isdisjoint({"products", "machines", "waterfall"})
    assert any(literal(f"worth $6: {PART} (3)") in caption.value for caption in products.app.caption)


def test_an_order_of_a_product_is_chosen_and_explained(products):
    products.ask_why()
    products.sees(f"The order (B, period 2, {FIRST})")
    products.choose("Product", SECOND)
    assert products.app.session_state.order == OrderKey("A", 2, SECOND)
    products.finish()
    products.sees("gets 10 (on time).** Rejecting it would cost $83")


def test_the_other_views_work_with_products(products):
    for name, view, words in (
        ("Risk", "Where should I set the sliders?", "No plan found so far averages more than yours, $93"),
        ("Risk", "Profit and confidence", "Those plans average $93"),
        ("Risk", "Map, and safe orders", "2 orders can be confirmed"),
        ("Risk", "Stress test", "this plan averages $93"),
        ("Factory", "What to invest in", "The best investment is Machine M"),
    ):
        products.go(name)
        products.view(view)
        products.sees(words)


def test_every_page_copes_once_no_orders_are_left(products):
    problem = products.workspace.problem
    products.workspace.change("", replace(problem, book=OrderBook(()), factory=problem.factory.changed(periods=2)))
    products.go("Plan")
    products.settle()
    assert b"Accept 0 of 0 orders" in products.download("Report")
    for name in ("Risk", "Plan", "Help"):
        products.go(name)
        assert "There are no open orders" in products.text
