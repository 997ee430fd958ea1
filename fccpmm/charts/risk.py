"""Profit across attitudes to risk."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from fccpmm.analysis.frontier import GRID, Frontier, profit_line
from fccpmm.analysis.inquiry import Answer
from fccpmm.analysis.stress import Stress
from fccpmm.analysis.sweep import Point
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.settings import Settings
from fccpmm.core.text import money, number, whole
from fccpmm.results.result import Result
from fccpmm.results.story import gap_words

MEASURES = ("Profit", "Orders accepted")


def _unproven(answer: Answer | None) -> str:
    return f"<br>gap {gap_words(answer)}" if isinstance(answer, Result) and answer.status == "feasible" else ""


def _without_plan(answer: Answer | None) -> str:
    if answer is None:
        return "…"
    if not isinstance(answer, Result):
        return "failed"
    return "infeasible" if answer.proven_infeasible else "no plan<br>in time"


def profit_against_confidence(frontier: Frontier, current: Result) -> Figure:
    x = axis("Profit confidence (β)", range=[0, 1.02], dtick=0.1)
    chart = style.figure(380, x, axis("Profit", **style.MONEY), showlegend=True)
    traces = (
        ("Best plan at each β", frontier.corners, "lines+markers", {"size": 5}),
        ("The plan changes", frontier.changes, "markers", {"symbol": "diamond", "size": 12, "color": style.GREEN}),
    )
    for name, corners, mode, marker in traces:
        hovers = [
            (
                f"β = {float(c.beta):.4g}: {money(c.profit)}, {len(c.plan.plan.accepted):,} "
                f"orders{_unproven(frontier.solved.get(c.beta))}"
            )
            for c in corners
        ]
        chart.add_scatter(
            x=[float(c.beta) for c in corners],
            y=[float(c.profit) for c in corners],
            mode=mode,
            name=name,
            line=style.series_line(0),
            marker=marker,
            hovertext=hovers,
            hoverinfo="text",
        )
    if current.best:
        settings = current.problem.settings
        betas = sorted({*GRID, settings.beta, max(GRID[0], settings.optimism)})
        profits = [float(profit) for profit in profit_line(current.problem, current.best, betas)]
        chart.add_scatter(
            x=[float(beta) for beta in betas],
            y=profits,
            mode="lines",
            name="The current plan, kept",
            line=style.series_line(1),
            hovertemplate="β = %{x}: %{y:,.0f}<extra></extra>",
        )
        shift = (-30 if settings.beta > 0.8 else 30, -35)
        style.mark(
            chart, float(settings.beta), current.best.profit, f"Now: {money(current.best.profit)}", style.ORANGE, shift
        )
    return chart


def attitude_map(points: Sequence[Point], cells: Mapping[Point, Answer], measure: str, now: Settings) -> Figure:
    """Each clickable point's x is λ and its y is β."""
    lambdas, betas = (sorted({point[place] for point in points}) for place in (0, 1))
    values: dict[Point, float] = {
        point: cell.best.profit if measure == MEASURES[0] else len(cell.best.plan.accepted)
        for point, cell in cells.items()
        if isinstance(cell, Result) and cell.best
    }
    xs, ys = [float(each) for each in lambdas], [float(each) for each in betas]
    x, y = (
        axis(title, tickvals=ticks, showgrid=False, zeroline=False)
        for title, ticks in (("Optimism (λ)", xs), ("Profit confidence (β)", ys))
    )
    chart = style.figure(430, x, y, hoverdistance=60)
    chart.add_heatmap(
        x=xs,
        y=ys,
        z=[[values.get((lam, beta)) for lam in lambdas] for beta in betas],
        xgap=3,
        ygap=3,
        hoverinfo="skip",
        colorscale=[[0, "#E3F1FA"], [1, style.BLUE]],
        colorbar={"title": {"text": measure}, "thickness": 12, **style.MONEY},
    )
    least, most = min(values.values(), default=0), max(values.values(), default=0)
    labels = [whole(values[p]) + _unproven(cells[p]) if p in values else _without_plan(cells.get(p)) for p in points]
    inks = [
        style.GREY if p not in values else "white" if values[p] > 0.4 * least + 0.6 * most else "#111" for p in points
    ]
    chart.add_scatter(
        x=[float(p[0]) for p in points],
        y=[float(p[1]) for p in points],
        mode="markers+text",
        text=labels,
        textfont={"color": inks, "size": 14 if len(lambdas) < 7 else 11},
        marker={"color": style.CLEAR, "size": 40},
        hovertext=[f"λ = {number(p[0])}, β = {number(p[1])}<br>Click to plan here" for p in points],
        hoverinfo="text",
        showlegend=False,
    )
    if (now.optimism, now.beta) in points:
        half, lam, beta = (xs[1] - xs[0]) / 2, float(now.optimism), float(now.beta)
        chart.add_shape(
            type="rect",
            x0=lam - half,
            x1=lam + half,
            y0=beta - half,
            y1=beta + half,
            line={"color": style.ORANGE, "width": 3},
        )
    return chart


def price_of_service(cells: Mapping[Point, Answer], now: Fraction) -> Figure:
    planned = {
        float(level): (cell, cell.best)
        for (level,), cell in sorted(cells.items())
        if isinstance(cell, Result) and cell.best
    }
    x = axis("Least order coverage (α)", range=[0.03, 1.07], dtick=0.1)
    # Profit is on the second axis because that one is drawn on top.
    supplied = axis("Units supplied", side="right", showgrid=False, **style.MONEY)
    profit = axis("Profit", overlaying="y", side="left", tickmode="auto", **style.MONEY)
    chart = style.figure(380, x, supplied, yaxis2=profit)
    chart.add_bar(
        x=list(planned),
        y=[best.plan.supplied for _, best in planned.values()],
        width=0.05,
        name="Units supplied (right axis)",
        marker_color=style.faded(style.DELIVERED, 0.22),
        hovertemplate="%{y:,} units<extra></extra>",
    )
    chart.add_scatter(
        x=list(planned),
        y=[best.profit for _, best in planned.values()],
        mode="lines+markers+text",
        name="Profit",
        yaxis="y2",
        cliponaxis=False,
        text=[whole(best.profit) + _unproven(cell) for cell, best in planned.values()],
        textposition="top center",
        line=style.series_line(0),
        hovertemplate="α = %{x}: %{y:,.0f}<extra></extra>",
    )
    for (level,), cell in cells.items():
        if float(level) not in planned:
            chart.add_annotation(x=float(level), y=0.1, yref="paper", text=_without_plan(cell), showarrow=False)
    chart.add_vline(
        float(now),
        line={"color": style.GREY, "dash": "dot", "width": 1},
        annotation_text="now",
        annotation_position="bottom right",
    )
    return chart


def profit_spread(outcomes: Mapping[str, Stress]) -> Figure:
    """The first plan is the one whose promise is marked."""
    y = axis("Share of draws", tickformat=".0%")
    chart = style.figure(
        340, axis("Profit when only delivered units that are wanted are paid for", **style.MONEY), y, showlegend=True
    )
    edges = np.histogram_bin_edges(np.concatenate([each.profits.round(2) for each in outcomes.values()]), bins=60)
    for index, (name, outcome) in enumerate(outcomes.items()):
        shares = np.histogram(outcome.profits.round(2), edges)[0] / len(outcome.profits)
        line = style.series_line(index) | {"shape": "hvh", "width": 2}
        chart.add_scatter(
            x=(edges[1:] + edges[:-1]) / 2,
            y=shares,
            mode="lines",
            name=name,
            line=line,
            fill="tozeroy",
            fillcolor=style.faded(style.SERIES[index], 0.18),
            hovertemplate="About %{x:,.0f}: %{y:.1%}<extra></extra>",
        )
    promised = next(iter(outcomes.values())).promised
    side = "top left" if promised > edges.mean() else "top right"
    chart.add_vline(
        promised,
        line={"color": style.RED, "dash": "dash"},
        annotation_text=f"Promised: {money(promised)}",
        annotation_position=side,
    )
    chart.add_scatter(
        x=[promised], y=[0], marker={"color": style.CLEAR}, showlegend=False, hoverinfo="skip"
    )  # keeps it in view
    return chart
