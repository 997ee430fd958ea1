"""The report, printed on A4."""

import re

import pytest

from fccpmm.core.checked import check_plan
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.exports.report import report_html
from fccpmm.files.samples import sample
from fccpmm.results.result import Result
from tests.cases import machine, published_plan, tiny

PAGE_HEIGHT = 1016  # pixels down A4, inside the margins


def example():
    return Result(problem := sample("paper-as-solved"), published_plan(problem))


def crowded():
    """120 products and 30 retailers with long names, six machines, materials, returns and made-up figures."""
    products, retailers, machines, materials = (
        [f"{kind} {number} {'with a very long name ' * 4}".strip() for number in range(size)]
        for kind, size in (("Product", 120), ("Retailer", 30), ("Machine", 6), ("Part", 8))
    )
    problem = tiny(
        *((retailers[n % 30], t, (5, 10, 20), None, name) for n, name in enumerate(products) for t in (1, 2)),
        products={name: {"materials": {materials[n % 8]: 1}} for n, name in enumerate(products)},
        materials={name: {"cost": 1, "supplier": name} for name in materials},
        machines=[machine(1000, name=name) | {"overtime": 200, "overtime_cost": 1} for name in machines],
        returns={"rate": 0.5, "lifespan": 1},
        storage={},
        safety_stock=1,
        costs={"shortfall": 1, "processing": 1, "setup": 1, "collection": 1, "holding_returned": 1},
        placeholders={"price": dict.fromkeys(products[:9], 10), "processing": dict.fromkeys(products[9:18], 1)},
    )
    decisions = tuple(
        Decision(each.retailer, each.period, first, (Delivery(1, 10),) if first else (), each.product)
        for each in problem.book.orders
        for first in [each.period == 1]
    )
    runs = [Activity(1, processed=10, collected=5, stock_returned=5), Activity(2, stock_returned=5)]
    periods = tuple(now._replace(product=name) for name in products for now in runs)
    purchases = tuple(Purchase(name, t, 150 if t == 1 else 0) for name in materials for t in (1, 2))
    return Result(problem, check_plan(problem, Plan(decisions, periods, purchases)))


@pytest.mark.parametrize(("case", "scenarios"), [(example, 0), (crowded, 0), (crowded, 7)])
def test_it_prints_on_four_pages_at_most_and_the_first_stands_alone(case, scenarios, regular, tmp_path):
    result = case()
    others = {f"Scenario {n}": result.problem.with_settings(beta=0.1 * (n + 1)) for n in range(scenarios)}
    compared = {name: Result(each, check_plan(each, result.best.plan)) for name, each in others.items()}
    (report := tmp_path / "plan.html").write_text(report_html(result, "Leeds", compared), "utf-8")
    with regular.new_page() as page:
        page.goto(report.as_uri())
        first = page.locator("article").first
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 4
        assert first.bounding_box()["height"] < PAGE_HEIGHT
        assert first.locator(".js-plotly-plot").count() == 1
        assert first.locator("ol li").count() == 3
        assert not page.page_errors()
