"""The management report: one HTML file that opens offline and prints on at most four A4 pages.

Every table and chart has a greatest size, whatever the case. The workbook has the detail.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from fractions import Fraction
from itertools import count
from operator import itemgetter
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from fccpmm.analysis import compare, trades
from fccpmm.charts import confidence, flows, machines, order_grid, risk, style, totals
from fccpmm.charts.forecast_cover import forecast_cover
from fccpmm.charts.style import Figure
from fccpmm.core import text
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES, Sales
from fccpmm.core.orders import Order
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.results import attention, notices, story
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.by_product import contributions, units_served
from fccpmm.results.result import Result
from fccpmm.weeks.changes import reversed_decisions

PAGE_WIDTH = 680  # pixels across A4, inside the margins
DECISIONS, MOST_COSTS, MOST_ROWS, MOST_MATERIALS = 3, 6, 10, 5
FILE_NAME = re.compile(r"\.(csv|tsv|txt|xls[xmb]?|ods|json|toml)\b", re.IGNORECASE)
Table = list[list[str]]


def _dates(problem: Problem) -> str:
    if not (calendar := problem.calendar):
        return " to ".join(dict.fromkeys(map(problem.period_name, (1, problem.horizon)))).replace("period", "Period", 1)
    days = calendar.first_day(1), calendar.first_day(problem.horizon + 1) - timedelta(1)
    return " to ".join(dict.fromkeys(map(_day, days)))


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _figures(problem: Problem, best: CheckedPlan) -> Iterator[tuple[str, str]]:
    money, earnings, plan = story.money_of(problem), best.earnings, best.plan
    served, wanted = units_served(problem.book.orders, plan)
    supplied = sum(each.supply for each in plan.firm.accepted)
    yield "Revenue", money(earnings.revenue)
    yield "Profit", money(earnings.profit)
    if story.is_firm(problem):
        yield "Costs", money(earnings.total_cost)
    else:
        yield (
            "Profit, worst to best",
            f"{money(earnings.delivered_range.low)} to {money(earnings.delivered_range.high)}",
        )
    orders = "Firm orders" if problem.book.forecasts else "Orders"
    yield f"{orders} accepted", f"{len(plan.firm.accepted):,} of {len(plan.firm.decisions):,}"
    yield "Units served", _share(served, wanted)
    yield "Delivered on time", _share(supplied - plan.late_units, supplied)


def _share(part: int, whole: int) -> str:
    """100% only if it is all."""
    return f"{min(part / whole, 1 if part == whole else 0.99):.0%}" if whole else "–"


def _ranges(problem: Problem, plan: Plan) -> str:
    if not problem.book.forecasts:
        return "The orders are ranges."
    revenue = Sales(problem, (each for each in plan.accepted if each.forecast)).planned()
    return f"Of the revenue, {story.money_of(problem)(revenue)} is forecast from past orders, and not yet ordered."


def _risk(problem: Problem, best: CheckedPlan) -> str:
    if story.is_firm(problem) and problem.book.forecasts:
        return "The forecasts have no range, so neither has the profit. They are no orders, and may not come true."
    if story.is_firm(problem):
        return "Every order is firm, so the profit has no range: it is as sure as the orders and the factory's figures."
    money, earnings, settings = story.money_of(problem), best.earnings, problem.settings
    worst = earnings.delivered_range.low
    return (
        f"{_ranges(problem, best.plan)} The profit is planned with confidence {text.number(settings.beta)} and "
        f"optimism {text.number(settings.optimism)}, each on a scale from 0 to 1. If every retailer takes only its low "
        f"figure, the plan {'loses' if worst < 0 else 'earns'} {money(abs(worst))}. On average it earns "
        f"{money(earnings.average_profit)}, and supplies {earnings.demand_met:.0%} of what the accepted orders want."
    )


def _waterfall(problem: Problem, best: CheckedPlan) -> Figure:
    """From revenue to profit, with the smaller costs as one step."""
    costs = sorted(
        ((COST_TITLES[name], -cost) for name, cost in best.earnings.costs.items() if cost), key=itemgetter(1)
    )
    if rest := costs[MOST_COSTS:]:
        costs[MOST_COSTS:] = [("Other costs", sum((step for _, step in rest), Fraction(0)))]
    return totals.waterfall(("Revenue", best.earnings.revenue), dict(costs), "Profit", story.money_of(problem))


def _service(problem: Problem, plan: Plan, noun: str, groups: Mapping[str, Sequence[Order]]) -> Table:
    """The groups with the most revenue, and the rest as one row."""
    money = story.money_of(problem)
    revenue = {name: Sales(problem, (plan.by_key[o.key] for o in own)).planned() for name, own in groups.items()}
    ranked = sorted(groups, key=lambda name: -revenue[name])
    rows = {name: [name] for name in ranked}
    if rest := ranked[MOST_ROWS - 1 :] if len(ranked) > MOST_ROWS else []:
        rows = {name: [name] for name in ranked[: MOST_ROWS - 1]} | {f"{len(rest):,} others": rest}
    margins = contributions(problem, plan) if noun == "Product" else {}
    table = [[noun, "Accepted", "Units served", "Revenue lost", "Revenue", *(["Margin"] if margins else [])]]
    for title, names in rows.items():
        orders = [order for name in names for order in groups[name]]
        firm = [order for order in orders if not order.forecast]
        declined = [order for order in firm if not plan.by_key[order.key].accepted]
        amounts = [[problem.price(order) * order.demand.likely for order in declined], [revenue[n] for n in names]]
        amounts += [[margins[name].margin for name in names]] if margins else []
        accepted, served = f"{len(firm) - len(declined):,} of {len(firm):,}", _share(*units_served(orders, plan))
        table.append([title, accepted, served, *(money(sum(each, Fraction(0))) for each in amounts)])
    return table


def _by_product(problem: Problem) -> dict[str, list[Order]]:
    orders: dict[str, list[Order]] = {name: [] for name in problem.products}
    for order in problem.book.orders:
        orders[order.product].append(order)
    return orders


def _purchases(problem: Problem, plan: Plan) -> Table:
    """The materials that most is spent on. Empty if none is."""
    listed, money = problem.factory.materials, story.money_of(problem)
    units = {name: sum(plan.ordered[name, t] for t in problem.periods) for name in listed}
    names = sorted(filter(units.get, listed), key=lambda name: -listed[name].cost * units[name])[:MOST_MATERIALS]
    rows = [
        [
            text.joined(" from ", name, listed[name].supplier or ""),
            f"{units[name]:,}",
            money(listed[name].cost * units[name]),
        ]
        for name in names
    ]
    return [["Material", "Units", "Cost"], *rows] if rows else []


def _changed_decisions(first: Result, other: Result) -> str:
    taken, dropped = reversed_decisions(*compare.with_orders_of_both(first, other)[1:])
    return f"{text.count(len(taken), 'order')} newly accepted, and {len(dropped):,} newly declined"


def report_html(
    result: Result,
    name: str = "",
    compared: Mapping[str, Result] | None = None,
    found: trades.Trades | None = None,
    mark: str = "",
) -> str:
    """`name` is the plant's or the scenario's, and `mark` says whether the plan is a draft or released."""
    numbers, problem, best = count(1), result.problem, result.best

    def draw(chart: Figure, most_height: int) -> Markup:
        height = min(most_height, chart.layout.height or most_height)
        chart.update_layout(template="plotly_white", width=PAGE_WIDTH, height=height, font={"size": 10})
        chart.update_traces(marker_line_width=0, selector={"type": "bar"})  # An outline would hide a thin bar.
        chart.update_traces(textfont_size=9, selector={"type": "sankey"})
        options = {"full_html": False, "include_plotlyjs": False, "config": style.CONFIG}
        return Markup(chart.to_html(**options, div_id=f"chart-{next(numbers)}"))

    warnings = [notices.placeholder_notice(problem), notices.SAMPLE_FACTORY_NOTICE if problem.sample_factory else None]
    context: dict[str, Any] = {
        # Drafts of earlier releases are named after their order file.
        "title": text.joined(": ", "Production plan", "" if FILE_NAME.search(name) else name),
        "dates": _dates(problem),
        "made": text.joined(" · ", f"Printed {_day(date.today())}", mark),
        "result": result,
        "problem": problem,
        "best": best,
        "money": story.money_of(problem),
        "found": found,
        "compared": compared or {},
        "plotly_js": Markup(get_plotlyjs()),
        "draw": draw,
        "forecast_cover": forecast_cover,
        "changed_decisions": _changed_decisions,
    }
    if best:
        items, several = attention.needs_attention(problem, best), len(problem.products) > 1
        context |= {
            "figures": list(_figures(problem, best)),
            "risk_taken": _risk(problem, best),
            "warning": " ".join(filter(None, [*warnings, story.shortfall_warning(problem, best)])),
            "decisions": attention.short_list(items, DECISIONS)[:DECISIONS],
            "waterfall": _waterfall(problem, best),
            "retailers": _service(problem, best.plan, "Retailer", problem.book.by_retailer),
            "products": _service(problem, best.plan, "Product", _by_product(problem)) if several else [],
            "purchases": _purchases(problem, best.plan),
            "bottleneck": bottleneck(problem, best.plan),
        }
    modules = (attention, compare, confidence, flows, machines, notices, order_grid, risk, story, text, totals, trades)
    context |= {module.__name__.rpartition(".")[2]: module for module in modules}
    environment = Environment(loader=PackageLoader("fccpmm.exports", "."), autoescape=True, undefined=StrictUndefined)
    return environment.get_template("report.html.j2").render(context)
