"""The management report: one HTML file that opens offline and prints on A4."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import count
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from fccpmm.analysis import compare, trades
from fccpmm.charts import confidence, flows, machines, order_grid, risk, style, totals
from fccpmm.charts.style import Figure
from fccpmm.core import text
from fccpmm.core.balances import material_balances
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.orders import Order
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.results import story
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.result import Result

PAGE_WIDTH = 680  # pixels across A4, inside the margins
MOST_DECLINED_ROWS = 8  # so that page one stays one page
MOST_ORDERS_LISTED = 500
RETAILERS_PER_PAGE = 38
FLOW_TITLES = {
    "processed": "Made new",
    "reprocessed": "Remade",
    "collected": "Collected",
    "dismantled": "Dismantled",
    "disposed": "Disposed of",
    "stock_product": "Product stock",
    "stock_returned": "Returns stock",
    "delivered": "Delivered",
}


def _declined(problem: Problem, checked: CheckedPlan) -> list[tuple[str, str, str, str]]:
    """By retailer, those that lose the most units first."""
    lost = {
        name: declined
        for name, orders in problem.book.by_retailer.items()
        if (declined := [order for order in orders if not checked.plan.by_key[order.key].accepted])
    }
    several = len(problem.products) > 1

    def where(order: Order) -> str:
        return order.product if several else problem.labels[order.period]

    units = {name: sum(order.demand.likely for order in orders) for name, orders in lost.items()}
    return [
        (
            name,
            f"{len(lost[name])} of {len(problem.book.by_retailer[name])}",
            f"{units[name]:,}",
            text.listing(dict.fromkeys(map(where, lost[name])), 4 if problem.book.labels or several else 8),
        )
        for name in sorted(lost, key=lambda name: -units[name])
    ]


def _prices(problem: Problem) -> str:
    def span(words: list[str]) -> str:
        return " to ".join(dict.fromkeys([words[0], words[-1]]))

    prices = sorted({problem.price(order) for order in problem.book.orders})
    rates = sorted(product.return_rate for product in problem.products.values())
    sold = f"A unit sells for {span(list(map(story.money_of(problem).exact, prices)))}, and " if prices else ""
    return f"{sold}{span(list(map(text.percent, rates)))} of delivered units come back"


def _period_table(problem: Problem, plan: Plan) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, over all products."""
    columns: dict[str, Sequence[text.Figure]] = {
        title: plan.by_period(flow) for flow, title in FLOW_TITLES.items() if flow != "dismantled" or plan.total(flow)
    }
    if "material" in flows.stores_shown(problem):
        ledger = material_balances(problem, plan)
        columns |= {"Material bought": [now.ordered for now in ledger], "Material stock": [now.stock for now in ledger]}
    rows = [[problem.labels[t], *(text.whole(each[t - 1]) for each in columns.values())] for t in problem.periods]
    return ["Period", *columns], rows


def report_html(
    result: Result, title: str = "", compared: Mapping[str, Result] | None = None, found: trades.Trades | None = None
) -> str:
    """One page that needs no other file. `compared` are scenarios by name, and `found` the best trades."""
    numbers = count(1)

    def draw(chart: Figure, share: float = 1.0, height: int | None = None) -> Markup:
        chart.update_layout(
            template="plotly_white",
            width=int(PAGE_WIDTH * share),
            font={"size": 10},
            height=height or chart.layout.height,
        )
        chart.update_traces(marker_line_width=0, selector={"type": "bar"})  # An outline would hide a thin bar.
        chart.update_traces(textfont_size=9, selector={"type": "sankey"})
        options = {"full_html": False, "include_plotlyjs": False, "config": style.CONFIG}
        return Markup(chart.to_html(**options, div_id=f"chart-{next(numbers)}"))

    environment = Environment(loader=PackageLoader("fccpmm.exports", "."), autoescape=True, undefined=StrictUndefined)
    context: dict[str, Any] = {
        "title": title or "Production plan",
        "today": date.today().isoformat(),
        "result": result,
        "problem": result.problem,
        "best": result.best,
        "declined": _declined(result.problem, result.best) if result.best else [],
        "found": found,
        "compared": compared or {},
        "plotly_js": Markup(get_plotlyjs()),
        "draw": draw,
        "prices": _prices(result.problem),
        "bottleneck": bottleneck,
        "period_table": _period_table,
        "most_declined_rows": MOST_DECLINED_ROWS,
        "most_orders_listed": MOST_ORDERS_LISTED,
        "retailers_per_page": RETAILERS_PER_PAGE,
    }
    modules = (compare, confidence, flows, machines, order_grid, risk, story, text, totals, trades)
    context |= {module.__name__.rpartition(".")[2]: module for module in modules}
    return environment.get_template("report.html.j2").render(context)
