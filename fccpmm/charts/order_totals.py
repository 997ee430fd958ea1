"""The firm orders of a large case, added up by product or by retailer."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from fccpmm.charts import style
from fccpmm.charts.order_grid import OUTCOMES
from fccpmm.charts.style import Figure
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.results.story import money_of

PARTS = {"On time": "", "Late": "/", "Declined": ""}  # with their hatching


class Total(NamedTuple):
    name: str
    worth: Counter[str]  # of the units supplied or declined, up to the likely quantity
    accepted: int
    orders: int


def order_totals(problem: Problem, plan: Plan, by: str) -> list[Total]:
    """`by` is product or retailer. Those with the most money declined come first, and then the largest."""
    worth: dict[str, Counter[str]] = {}
    accepted, orders = Counter[str](), Counter[str]()
    for order in problem.book.firm.orders:
        name, decision, likely = getattr(order, by), plan.by_key[order.key], order.demand.likely
        served = min(likely, decision.supply)
        on_time = min(served, decision.supply - decision.late_units)
        price = Fraction(problem.price(order))
        units = zip(PARTS, (on_time, served - on_time, 0 if decision.accepted else likely), strict=True)
        worth.setdefault(name, Counter()).update({part: price * each for part, each in units})
        accepted[name] += decision.accepted
        orders[name] += 1
    totals = [Total(name, parts, accepted[name], orders[name]) for name, parts in worth.items()]
    return sorted(totals, key=lambda total: (-total.worth["Declined"], -total.worth.total()))


def totals_chart(problem: Problem, totals: Sequence[Total]) -> Figure:
    """A bar for each. A clicked point's y is its place in `totals`."""
    money, rows = money_of(problem), list(range(len(totals)))
    longest = float(max(total.worth.total() for total in totals)) or 1
    x = style.money_axis("Value of the orders", money, range=[0, 1.25 * longest], nticks=5)
    chart = style.figure(300, x, style.rows_axis([total.name for total in totals]), barmode="stack", showlegend=True)
    for part, shape in PARTS.items():
        chart.add_bar(
            x=[float(total.worth[part]) for total in totals],
            y=rows,
            orientation="h",
            name=part,
            marker=style.hatched(OUTCOMES[part].colour, shape),
            hovertext=[style.safe(f"{total.name}: {money(total.worth[part])} {part.lower()}") for total in totals],
            hoverinfo="text",
        )
    for row, total in enumerate(totals):
        words = f"{total.accepted:,} of {total.orders:,}"
        chart.add_annotation(x=float(total.worth.total()), y=row, text=words, xanchor="left", showarrow=False)
    return chart
