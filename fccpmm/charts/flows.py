"""What the factory does, period by period."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis, period_axis
from fccpmm.core.factory_parts import Machine
from fccpmm.core.ledgers import machine_ledger, material_ledger
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem

STORE_COLOURS = {"product": style.NEW, "returned": style.COLLECTED, "material": style.MATERIAL}
MOST_MACHINES = 6


def _by_period(problem: Problem, height: int, title: str, ticks: int = 13, **layout: Any) -> Figure:
    return style.figure(height, period_axis(problem, ticks), axis(title, rangemode="tozero", **style.MONEY), **layout)


def _series(problem: Problem, name: str, values: Sequence[float | None], figure: str = "%{y:,.0f}") -> dict[str, Any]:
    names = [f"{name}, {style.safe(problem.period_name(period))}" for period in problem.periods]
    hover = f"%{{hovertext}}: {figure}<extra></extra>"
    return {"x": list(problem.periods), "y": values, "name": name, "hovertext": names, "hovertemplate": hover}


def _materials(problem: Problem, plan: Plan, figure: str) -> list[float]:
    totals = dict.fromkeys(problem.periods, 0.0)
    for now in material_ledger(problem, plan):
        totals[now.period] += getattr(now, figure)
    return list(totals.values())


def _mode(problem: Problem) -> str:
    return "lines+markers" if problem.horizon <= 60 else "lines"


def production(problem: Problem, plan: Plan) -> Figure:
    chart = _by_period(problem, 320, "Units", barmode="stack")
    chart.add_bar(**_series(problem, "Made new", plan.by_period("processed")), marker_color=style.NEW)
    hatched = {"color": style.REMADE, "pattern": {"shape": "/", "solidity": 0.12, "fillmode": "overlay"}}
    chart.add_bar(**_series(problem, "Remade from returns", plan.by_period("reprocessed")), marker=hatched)
    delivered = _series(problem, "Delivered", plan.by_period("delivered"))
    chart.add_scatter(**delivered, mode=_mode(problem), line={"color": style.DELIVERED, "width": 2.5})
    bought = _series(problem, "Material bought", [units or None for units in _materials(problem, plan, "ordered")])
    diamond = {"symbol": "diamond", "size": 10, "color": style.MATERIAL, "line": {"color": "white", "width": 1}}
    chart.add_scatter(**bought, mode="markers", marker=diamond)
    return chart


def stock(problem: Problem, plan: Plan, store: str) -> Figure:
    chart, limit = _by_period(problem, 220, "Units", ticks=4), getattr(problem.factory.storage, store)
    held: Sequence[float] = (
        _materials(problem, plan, "stock") if store == "material" else plan.by_period(f"stock_{store}")
    )
    chart.add_bar(
        **_series(problem, f"{store.capitalize()} stock", held), marker_color=STORE_COLOURS[store], showlegend=True
    )
    if limit is None:
        return chart
    # A limit far above the stock would flatten the bars, so then it is named but not drawn.
    drawn = limit <= 20 * max(held) or not any(held)
    limits = {"x": [0.5, problem.horizon + 0.5], "y": [limit if drawn else None] * 2, "name": f"Limit {limit:,}"}
    chart.add_scatter(**limits, mode="lines", line={"color": style.RED, "dash": "dash", "width": 1.5}, hoverinfo="skip")
    return chart


def machine_load(problem: Problem, plan: Plan) -> Figure:
    def load(machine: Machine) -> list[float | None]:
        return [
            float(now.load / now.capacity) if now.capacity else None for now in loads if now.machine == machine.name
        ]

    loads = machine_ledger(problem, plan)
    y = axis("Machine load", range=[0, 1.06], tickformat=".0%", dtick=0.25)
    chart = style.figure(260, period_axis(problem), y, showlegend=True)
    busiest = sorted(problem.factory.machines, key=lambda machine: -sum(filter(None, load(machine))))[:MOST_MACHINES]
    for number, machine in enumerate(busiest):
        series = _series(problem, style.short(machine.name, 28), load(machine), "%{y:.0%}")
        chart.add_scatter(**series, mode=_mode(problem), line=style.series_line(number) | {"width": 2}, marker_size=4)
    return chart


def recycling(problem: Problem, plan: Plan) -> Figure:
    chart = _by_period(problem, 300, "Units")
    for name, flow, colour, shape in (
        ("Collected", "collected", style.COLLECTED, ""),
        ("Remade", "reprocessed", style.REMADE, "/"),
        ("Disposed of", "disposed", style.DISPOSED, "x"),
    ):
        marker = {"color": colour, "pattern": {"shape": shape, "solidity": 0.12, "fillmode": "overlay"}}
        chart.add_bar(**_series(problem, name, plan.by_period(flow)), marker=marker)
    held = _series(problem, "Held at the period's end", plan.by_period("stock_returned"))
    chart.add_scatter(**held, mode=_mode(problem), line={"color": style.HELD, "dash": "dot", "width": 2})
    return chart


def demand_against_capacity(problem: Problem) -> Figure:
    totals: Counter[tuple[int, int]] = Counter()
    for order in problem.book.orders:
        totals.update({(corner, order.period): units for corner, units in enumerate(order.demand)})
    low, likely, high = ([totals[corner, period] for period in problem.periods] for corner in range(3))
    chart = _by_period(problem, 300, "Units", showlegend=True)
    spread = {
        "array": [top - mid for top, mid in zip(high, likely, strict=True)],
        "arrayminus": [mid - bottom for bottom, mid in zip(low, likely, strict=True)],
        "color": style.GREY,
        "width": 3,
    }
    chart.add_bar(
        **_series(problem, "Likely demand, with its low and high", likely), error_y=spread, marker_color=style.SKY
    )
    capacity = [problem.units_that_fit(problem.book.products[0], period) for period in problem.periods]
    if None not in capacity and len(problem.products) == 1:
        line = {"color": style.RED, "dash": "dash", "shape": "hvh"}
        chart.add_scatter(**_series(problem, "Capacity for new units", capacity), mode="lines", line=line)
    return chart
