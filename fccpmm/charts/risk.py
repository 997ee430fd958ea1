"""Profit across attitudes to risk."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fccpmm.analysis.frontier import GRID, Frontier, profit_line
from fccpmm.analysis.solve_runner import Answer
from fccpmm.analysis.stress import Stress
from fccpmm.analysis.sweep import Point
from fccpmm.analysis.trades import Trade, Trades
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.core.text import Money, number, whole
from fccpmm.results.result import Result
from fccpmm.results.story import attitude, money_of, proof

MEASURES: dict[str, Callable[[CheckedPlan], float]] = {
    "Average profit": lambda best: float(best.earnings.average_profit),
    "Planned profit": lambda best: best.profit,
    "Orders accepted": lambda best: len(best.plan.firm.accepted),
}
AVERAGE_LINE = {"color": style.GREEN, "width": 2.5, "dash": "dot"}


def _about(answer: Answer | None) -> str:
    return "≈ " if isinstance(answer, Result) and not answer.proven else ""


def _standing(answer: Answer | None) -> str:
    return f"<br>{style.safe(proof(answer))}" if isinstance(answer, Result) and answer.best else ""


def _without_plan(answer: Answer | None) -> str:
    if answer is None:
        return "…"
    if not isinstance(answer, Result):
        return "failed"
    return "infeasible" if answer.proven_infeasible else "no plan<br>found yet"


def profit_against_confidence(frontier: Frontier, current: Result) -> Figure:
    """The frontier over β, marked where the best plan changes."""
    x, money = axis("Profit confidence (β)", range=[0, 1.02], dtick=0.1), money_of(frontier.problem)
    chart = style.figure(380, x, style.money_axis("Profit", money), showlegend=True)
    traces = (
        ("Planned profit of the best plan", frontier.corners, "lines+markers", {"size": 5}),
        ("The plan changes", frontier.changes, "markers", {"symbol": "diamond", "size": 11, "color": style.BLUE}),
    )
    for name, corners, mode, marker in traces:
        hovers = [
            style.safe(f"β = {float(c.beta):.4g}: {money(c.profit)}, {len(c.plan.plan.firm.accepted):,} orders")
            + _standing(frontier.solved.get(c.beta))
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
    chart.add_scatter(
        x=[float(c.beta) for c in frontier.corners],
        y=[float(c.plan.earnings.average_profit) for c in frontier.corners],
        mode="lines",
        name="What that plan averages",
        line=AVERAGE_LINE | {"shape": "linear" if frontier.on_grid else "hv"},
        hovertemplate="β = %{x:.3f}: %{y:,.0f} on average<extra></extra>",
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


def attitude_map(points: Sequence[Point], cells: Mapping[Point, Answer], measure: str, problem: Problem) -> Figure:
    """Each clickable point's x is λ and its y is β."""
    now, money = problem.settings, Money() if measure == "Orders accepted" else money_of(problem)
    lambdas, betas = (sorted({point[place] for point in points}) for place in (0, 1))
    plans = {point: cell.best for point, cell in cells.items() if isinstance(cell, Result) and cell.best}
    values = {point: MEASURES[measure](best) for point, best in plans.items()}
    beside = "Planned profit" if measure == "Average profit" else "Average profit"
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
        colorbar={"title": {"text": style.safe(money.title(measure))}, "thickness": 12, **style.MONEY},
    )
    least, most = min(values.values(), default=0), max(values.values(), default=0)
    labels = [
        f"<b>{_about(cells[p])}{whole(values[p])}</b><br>"
        f"{beside.split(maxsplit=1)[0].lower()} {whole(MEASURES[beside](plans[p]))}"
        if p in plans
        else _without_plan(cells.get(p))
        for p in points
    ]
    inks = [
        style.GREY if p not in values else "white" if values[p] > 0.4 * least + 0.6 * most else "#111" for p in points
    ]
    chart.add_scatter(
        x=[float(p[0]) for p in points],
        y=[float(p[1]) for p in points],
        mode="markers+text",
        text=labels,
        textfont={"color": inks, "size": 13 if len(lambdas) < 7 else 10},
        marker={"color": style.CLEAR, "size": 40},
        hovertext=[
            f"λ = {number(p[0])}, β = {number(p[1])}{_standing(cells.get(p))}<br>Click to plan here" for p in points
        ],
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


def price_of_service(cells: Mapping[Point, Answer], problem: Problem) -> Figure:
    """Profit and units supplied against the least order coverage. `cells` are keyed by (α,)."""
    planned = {
        float(level): (cell, cell.best)
        for (level,), cell in sorted(cells.items())
        if isinstance(cell, Result) and cell.best
    }
    x = axis("Least order coverage (α)", range=[0.03, 1.07], dtick=0.1)
    # Profit is on the second axis because that one is drawn on top.
    supplied = axis("Units supplied", side="right", showgrid=False, **style.MONEY)
    profit = style.money_axis("Profit", money_of(problem), overlaying="y", side="left", tickmode="auto")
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
        name="Planned profit",
        yaxis="y2",
        cliponaxis=False,
        text=[_about(cell) + whole(best.profit) for cell, best in planned.values()],
        textposition="top center",
        line=style.series_line(0),
        hovertemplate="α = %{x}: %{y:,.0f}<extra></extra>",
    )
    averages = [float(best.earnings.average_profit) for _, best in planned.values()]
    chart.add_scatter(
        x=list(planned),
        y=averages,
        mode="lines+markers",
        name="Average profit",
        yaxis="y2",
        line=AVERAGE_LINE,
        marker_symbol="square",
        hovertemplate="α = %{x}: %{y:,.0f} on average<extra></extra>",
    )
    for (level,), cell in cells.items():
        if float(level) not in planned:
            chart.add_annotation(x=float(level), y=0.1, yref="paper", text=_without_plan(cell), showarrow=False)
    chart.add_vline(
        float(problem.settings.alpha_lower),
        line={"color": style.GREY, "dash": "dot", "width": 1},
        annotation_text="now",
        annotation_position="bottom right",
    )
    return chart


def trades(found: Trades, bad_cases: Sequence[float]) -> Figure:
    """A point's x is its service and its y its average. `bad_cases` are those of `found.bad_cases()`."""
    money = money_of(found.all[0].result.problem)
    x = axis("Share of the accepted orders' demand that is met, on average", tickformat=".0%")
    chart = style.figure(400, x, style.money_axis("Profit", money), showlegend=True)

    def hover(trade: Trade) -> str:
        lines = [
            f"{money(trade.average)} on average, meeting {trade.service:.0%}",
            f"Planned {money(trade.best.profit)}, with {len(trade.best.plan.firm.accepted):,} orders",
            attitude(trade.result.problem.settings),
        ]
        offer = "This is your plan" if trade is found.current else "Click to plan here"
        return "<br>".join(map(style.safe, lines)) + f"{_standing(trade.result)}<br>{offer}"

    for basis, colour, symbol in (("demand", style.BLUE, "circle"), ("delivered", style.DELIVERED, "square")):
        own = [each for each in found.all if each.result.problem.settings.revenue == basis]
        chart.add_scatter(
            x=[each.service for each in own],
            y=[each.average for each in own],
            mode="markers",
            name=f"Average, planned on {'demand' if basis == 'demand' else 'delivered units'}",
            marker={"color": colour, "symbol": symbol, "size": 10, "opacity": 0.85},
            unselected={"marker": {"opacity": 0.85}},
            hovertext=[hover(each) for each in own],
            hoverinfo="text",
        )
    services, quiet = [each.service for each in found.unbeaten], {"mode": "lines", "hoverinfo": "skip"}
    best = [each.average for each in found.unbeaten]
    chart.add_scatter(
        x=services,
        y=best,
        **quiet,
        name="Most profit at each level of service",
        line={"color": style.GREEN, "width": 2},
    )
    chart.add_scatter(
        x=services,
        y=bad_cases[: len(services)],
        **quiet,
        name="Those plans in a bad case (1 in 20)",
        line={"color": style.RED, "width": 1.5, "dash": "dash"},
        fill="tonexty",
        fillcolor=style.faded(style.RED, 0.07),
    )
    if now := found.current:
        whisker = {"array": [0], "arrayminus": [now.average - bad_cases[-1]], "color": style.PINK, "width": 5}
        ring = {"symbol": "circle-open", "size": 20, "color": style.PINK, "line": {"width": 3}}
        chart.add_scatter(
            x=[now.service],
            y=[now.average],
            mode="markers",
            marker=ring,
            error_y=whisker,
            showlegend=False,
            hoverinfo="skip",
        )
        label = style.safe(f"Now: {money(now.average)}; bad case {money(bad_cases[-1])}")
        chart.add_annotation(
            x=now.service,
            y=bad_cases[-1],
            text=f"<b>{label}</b>",
            ax=-30,
            ay=25,
            xanchor="right",
            arrowcolor=style.PINK,
            arrowwidth=1,
        )
    return chart


def profit_spread(outcomes: Mapping[str, Stress], money: Money) -> Figure:
    """The first plan is the one whose planned profit is marked."""
    y = axis("Share of draws", tickformat=".0%")
    chart = style.figure(
        340,
        style.money_axis("Profit when only delivered units that are wanted are paid for", money),
        y,
        showlegend=True,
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
        annotation_text=style.safe(f"Planned: {money(promised)}"),
        annotation_position=side,
    )
    chart.add_scatter(
        x=[promised], y=[0], marker={"color": style.CLEAR}, showlegend=False, hoverinfo="skip"
    )  # keeps it in view
    return chart
