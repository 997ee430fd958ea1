"""The m_λ measure drawn: for a plan's profit (the paper's Figure 2), and for one order's supply."""

from collections.abc import Mapping
from fractions import Fraction

from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Sales
from fccpmm.core.fuzzy import ProfitRange, Triangle, Window, coverage
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import Money, number
from fccpmm.results.result import Result
from fccpmm.results.story import money_of

REFERENCE = {0.0: "No optimism", 0.25: "", 0.5: "", 0.75: "", 1.0: "Full optimism"}
HOVER = "%{x:,.0f} or more, with confidence %{y:.2f}<extra></extra>"
Points = tuple[list[float], list[float]]


def _span(*ranges: ProfitRange) -> tuple[float, float]:
    low, high = float(min(each.low for each in ranges)), float(max(each.high for each in ranges))
    margin = 0.05 * (high - low) or 0.1 * max(10, abs(low))
    return low - margin, high + margin


def demand_curve(profit: ProfitRange, optimism: float, span: tuple[float, float]) -> Points:
    return [span[0], *map(float, profit), span[1]], [1, 1, optimism, 0, 0]


def plan_curve(problem: Problem, checked: CheckedPlan, span: tuple[float, float], *, capped: bool) -> Points:
    """Wherever an order is paid on delivered units, the curve bends between its corners."""
    settings, earnings, sales = problem.settings, checked.earnings, Sales(problem, checked.plan.accepted)
    if not capped and not problem.has_parts:
        return demand_curve(earnings.profit_range, float(settings.optimism), span)
    steps = 50 if len(problem.book.orders) < 1000 else 10
    betas = {Fraction(step, steps) for step in range(1, steps + 1)}
    falling = sorted(filter(None, betas | {settings.beta, settings.optimism, Fraction(1, 10**6)}), reverse=True)
    profits = [float(sales.reached(settings.optimism, beta, capped=capped) - earnings.total_cost) for beta in falling]
    low, _, high = map(float, earnings.delivered_range if capped else earnings.profit_range)
    return [span[0], low, *profits, high, span[1]], [1, 1, *map(float, falling), 0, 0]


def _profit_axes(span: tuple[float, float], money: Money) -> Figure:
    x = style.money_axis("Profit reached, or more", money, range=span)
    return style.figure(360, x, axis("Confidence", range=[-0.04, 1.1], dtick=0.25))


def profit_confidence(problem: Problem, checked: CheckedPlan) -> Figure:
    """The m_λ curve: the confidence with which the plan reaches each profit."""
    settings, earnings = problem.settings, checked.earnings
    span, beta, likely = _span(earnings.profit_range), float(settings.beta), float(earnings.profit_range.likely)
    chart = _profit_axes(span, money := money_of(problem))
    for optimism, name in REFERENCE.items():
        x, y = demand_curve(earnings.profit_range, optimism, span)
        chart.add_scatter(
            x=x,
            y=y,
            mode="lines",
            line={"color": style.FAINT, "width": 1},
            hoverinfo="skip",
            name=f"At optimism {number(optimism)}",
            showlegend=False,
        )
        if name:
            font = {"color": style.GREY, "size": 11}
            side = "left" if optimism and likely < span[0] + 0.7 * (span[1] - span[0]) else "right"
            chart.add_annotation(
                x=likely,
                y=optimism,
                text=name,
                font=font,
                showarrow=False,
                xanchor=side,
                yshift=9,
                xshift=0 if optimism else -20,
            )
    curves = {
        "On demand": plan_curve(problem, checked, span, capped=False),
        "On delivered units": plan_curve(problem, checked, span, capped=True),
    }
    for index, (name, (x, y)) in enumerate(curves.items()):
        chart.add_scatter(
            x=x, y=y, mode="lines", name=name, line=style.series_line(index) | {"width": 3}, hovertemplate=HOVER
        )
    chart.add_shape(
        type="line", x0=span[0], x1=span[1], y0=beta, y1=beta, line={"color": style.GREY, "width": 1, "dash": "dot"}
    )

    capped = settings.revenue == "delivered"
    sales = Sales(problem, checked.plan.accepted)
    reached = sales.reached(settings.optimism, settings.beta, capped=capped) - earnings.total_cost

    def towards_middle(profit: Fraction) -> int:
        return -30 if profit > span[0] + 0.75 * (span[1] - span[0]) else 30

    up = 30 if beta > 0.85 else -30
    label = money(reached)
    style.mark(
        chart, float(reached), beta, label, style.DELIVERED if capped else style.BLUE, (towards_middle(reached), up)
    )
    if settings.hurwicz < 1:
        label = f"Blended: {money(earnings.profit)}"
        style.mark(
            chart, float(earnings.profit), beta, label, style.PINK, (towards_middle(earnings.profit), 2 * up), "diamond"
        )
    return chart


def overlaid_confidence(results: Mapping[str, Result]) -> Figure:
    """Each scenario's curve on its own revenue basis, with its β marked."""
    planned = {name: (result.problem, result.best) for name, result in results.items() if result.best}
    span = _span(*(checked.earnings.profit_range for _, checked in planned.values()))
    chart = _profit_axes(span, money_of(*(problem for problem, _ in planned.values())))
    for index, (name, (problem, checked)) in enumerate(planned.items()):
        x, y = plan_curve(problem, checked, span, capped=problem.settings.revenue == "delivered")
        line = style.series_line(index)
        chart.add_scatter(x=x, y=y, mode="lines", name=style.short(name, 40), line=line, hovertemplate=HOVER)
        chart.add_scatter(
            x=[checked.profit],
            y=[float(problem.settings.beta)],
            marker={"size": 11, "color": line["color"]},
            showlegend=False,
            hovertemplate="Planned profit %{x:,.0f} at β = %{y}<extra></extra>",
        )
    return chart


def supply_picture(demand: Triangle, window: Window | None, settings: Settings) -> Figure:
    """One order's triangle, how surely each supply covers it, and its supply window."""
    low, likely, high = demand
    margin = max(1, (high - low) // 8)
    x = axis("Units", range=[low - margin, high + margin], **style.MONEY)
    chart = style.figure(340, x, axis("Degree, from 0 to 1", range=[-0.03, 1.12], dtick=0.25))
    chart.add_scatter(
        x=list(demand),
        y=[0, 1, 0],
        mode="lines",
        fill="toself",
        name="How plausible each demand is",
        line={"color": style.GREY},
        fillcolor=style.faded(style.GREY, 0.15),
        hoverinfo="skip",
    )
    supplies = sorted({low - margin, low - 1, low, likely - 1, likely, high - 1, high, high + margin})
    chart.add_scatter(
        x=supplies,
        y=[float(coverage(supply, demand, settings.optimism)) for supply in supplies],
        mode="lines",
        name="Confidence that this supply covers the order",
        line=style.series_line(0),
        hovertemplate="Supply %{x:,} covers with %{y:.2f}<extra></extra>",
    )
    band = {"fillcolor": style.faded(style.GREEN, 0.15), "line": {"color": style.GREEN, "width": 1, "dash": "dot"}}
    chart.add_hrect(
        float(settings.alpha_lower),
        float(settings.alpha_upper),
        **band,
        annotation_text="Order coverage (α)",
        annotation_position="top left",
    )
    if window:
        band = {"fillcolor": style.faded(style.ORANGE, 0.25), "line": {"color": style.ORANGE, "width": 1.5}}
        chart.add_vrect(*window, **band, annotation_text="Supply window", annotation_position="top left")
    return chart
