"""How much of the forecast a plan holds units ready for, on top of the firm orders."""

from collections import Counter

from fccpmm.charts import style
from fccpmm.charts.flows import series
from fccpmm.charts.order_grid import OUTCOMES
from fccpmm.charts.style import Figure
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem

PARTS = {
    "For firm orders": {"color": style.BLUE},
    "For the forecast": style.hatched(style.SKY),
    "Forecast not served": style.hatched(OUTCOMES["Declined"].colour),
}


def forecast_cover(problem: Problem, plan: Plan, product: str | None = None, ticks: int = 7) -> Figure:
    """Units by the period that they are wanted in, of one product or of all."""
    firm, served, short = Counter[int](), Counter[int](), Counter[int]()
    for order in (order for order in problem.book.orders if product in (None, order.product)):
        supply = plan.by_key[order.key].supply
        (served if order.forecast else firm)[order.period] += supply
        short[order.period] += max(0, order.demand.likely - supply) if order.forecast else 0
    units = style.axis("Units", rangemode="tozero", **style.MONEY)
    chart = style.figure(260, style.period_axis(problem, ticks), units, barmode="stack", showlegend=True)
    for (name, marker), part in zip(PARTS.items(), (firm, served, short), strict=True):
        chart.add_bar(**series(problem, name, [part[period] for period in problem.periods]), marker=marker)
    return chart
