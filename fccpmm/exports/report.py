"""The management report: one HTML file that opens offline and prints on A4."""

from collections.abc import Mapping
from datetime import date
from itertools import count
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from fccpmm.analysis import compare
from fccpmm.charts import confidence, flows, order_grid, style, totals
from fccpmm.charts.style import Figure
from fccpmm.core import text
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.results import story
from fccpmm.results.bottleneck import STORE_TITLES, bottleneck
from fccpmm.results.plan_data import period_rows
from fccpmm.results.result import Result

PAGE_WIDTH = 680  # pixels across A4, inside the margins
MOST_DECLINED_ROWS = 8  # so that page one stays one page
MOST_ORDERS_LISTED = 500
RETAILERS_PER_PAGE = 38


def _declined(problem: Problem, checked: CheckedPlan) -> list[tuple[str, str, str, str]]:
    """By retailer, those that lose the most units first."""
    lost = {
        name: declined
        for name, orders in problem.book.by_retailer.items()
        if (declined := [order for order in orders if not checked.plan.by_key[order.key].accepted])
    }
    units = {name: sum(order.demand.likely for order in orders) for name, orders in lost.items()}
    return [
        (
            name,
            f"{len(lost[name])} of {len(problem.book.by_retailer[name])}",
            f"{units[name]:,}",
            text.listing((problem.labels[order.period] for order in lost[name]), 8 if not problem.book.labels else 4),
        )
        for name in sorted(lost, key=lambda name: -units[name])
    ]


def report_html(result: Result, title: str = "", compared: Mapping[str, Result] | None = None) -> str:
    numbers = count(1)

    def draw(chart: Figure, share: float = 1.0, height: int | None = None) -> Markup:
        chart.update_layout(
            template="plotly_white",
            width=int(PAGE_WIDTH * share),
            font={"size": 10},
            height=height or chart.layout.height,
        )
        chart.update_traces(marker_line_width=0, selector={"type": "bar"})  # An outline would hide a thin bar.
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
        "compared": compared or {},
        "plotly_js": Markup(get_plotlyjs()),
        "draw": draw,
        "stores": STORE_TITLES,
        "bottleneck": bottleneck,
        "period_rows": period_rows,
        "most_declined_rows": MOST_DECLINED_ROWS,
        "most_orders_listed": MOST_ORDERS_LISTED,
        "retailers_per_page": RETAILERS_PER_PAGE,
    }
    modules = (compare, confidence, flows, order_grid, story, text, totals)
    context |= {module.__name__.rpartition(".")[2]: module for module in modules}
    return environment.get_template("report.html.j2").render(context)
