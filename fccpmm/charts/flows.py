"""What the factory does, period by period. Where a chart takes a product, None means all of them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fccpmm.analysis.capacity import room_for_new_units
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis, period_axis
from fccpmm.core.balances import component_flows, material_balances
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.core.text import number, plain

STORE_COLOURS = {"product": style.NEW, "returned": style.COLLECTED, "material": style.MATERIAL}
MOST_MATERIALS = 40
MATERIAL_FIGURES = ("ordered", "arrived", "recovered", "used", "stock")
PURCHASE = {"symbol": "diamond", "size": 10, "color": style.MATERIAL, "line": {"color": "white", "width": 1}}


def _by_period(problem: Problem, height: int, title: str, ticks: int = 13, **layout: Any) -> Figure:
    return style.figure(height, period_axis(problem, ticks), axis(title, rangemode="tozero", **style.MONEY), **layout)


def series(problem: Problem, name: str, values: Sequence[float | None], figure: str = "%{y:,.0f}") -> dict[str, Any]:
    names = [f"{name}, {style.safe(problem.period_name(period))}" for period in problem.periods]
    hover = f"%{{hovertext}}: {figure}<extra></extra>"
    return {"x": list(problem.periods), "y": values, "name": name, "hovertext": names, "hovertemplate": hover}


def _materials(problem: Problem, plan: Plan, figure: str) -> list[float]:
    totals = dict.fromkeys(problem.periods, 0.0)
    for now in material_balances(problem, plan):
        totals[now.period] += getattr(now, figure)
    return list(totals.values())


def _components(problem: Problem, plan: Plan, flow: str, product: str | None) -> list[float]:
    """By period; empty if there are none."""
    totals = dict.fromkeys(problem.periods, 0.0)
    for (name, period), units in getattr(component_flows(problem, plan), flow).items():
        totals[period] += units if product in (None, name) else 0
    return list(totals.values()) if any(totals.values()) else []


def line_mode(problem: Problem) -> str:
    return "lines+markers" if problem.horizon <= 60 else "lines"


def part_of(plan: Plan, product: str | None) -> Plan:
    """That product's part, or the whole plan for None."""
    return plan if product is None else plan.of_product(product)


def stores_shown(problem: Problem, product: str | None = None) -> tuple[str, ...]:
    """Several materials have units of their own, which cannot be added up, so `materials` shows those."""
    return (*STORES, "material") if problem.materials and not problem.factory.materials and product is None else STORES


def production(problem: Problem, plan: Plan, product: str | None = None) -> Figure:
    """Units made, remade and delivered in each period, of one product or of all."""
    chart, own = _by_period(problem, 320, "Units", barmode="stack"), part_of(plan, product)
    chart.add_bar(**series(problem, "Made new", own.by_period("processed")), marker_color=style.NEW)
    remade = series(problem, "Remade from returns", own.by_period("reprocessed"))
    chart.add_bar(**remade, marker=style.hatched(style.REMADE))
    delivered = series(problem, "Delivered", own.by_period("delivered"))
    chart.add_scatter(**delivered, mode=line_mode(problem), line={"color": style.DELIVERED, "width": 2.5})
    if problem.components and (used := _components(problem, plan, "used", product)):
        line = {"color": style.MATERIAL, "width": 2, "dash": "dot"}
        chart.add_scatter(**series(problem, "Used in other products", used), mode=line_mode(problem), line=line)
    if problem.components and (won := _components(problem, plan, "recovered", product)):
        chart.add_bar(**series(problem, "Won from returns", won), marker=style.hatched(style.MATERIAL, "."))
    if "material" in stores_shown(problem, product):
        bought = series(problem, "Material bought", [units or None for units in _materials(problem, plan, "ordered")])
        chart.add_scatter(**bought, mode="markers", marker=PURCHASE)
    return chart


def stock(problem: Problem, plan: Plan, store: str, product: str | None = None) -> Figure:
    """Closing stocks in units by period, with their limit. `store` is product, returned or material."""
    chart, limit = _by_period(problem, 220, "Units", ticks=4), getattr(problem.factory.storage, store)
    if store == "material":
        held: Sequence[float] = _materials(problem, plan, "stock")
    else:
        held = list(map(plain, part_of(plan, product).by_period(f"stock_{store}")))
        if product is not None or len(problem.products) == 1:
            limit = problem.storage_limit(product or next(iter(problem.products)), store)
    chart.add_bar(
        **series(problem, f"{store.capitalize()} stock", held), marker_color=STORE_COLOURS[store], showlegend=True
    )
    if limit is None:
        return chart
    # A limit far above the stock would flatten the bars, so then it is named but not drawn.
    drawn = limit <= 20 * max(held) or not any(held)
    limits = {"x": [0.5, problem.horizon + 0.5], "y": [limit if drawn else None] * 2, "name": f"Limit {limit:,}"}
    chart.add_scatter(**limits, mode="lines", line={"color": style.RED, "dash": "dash", "width": 1.5}, hoverinfo="skip")
    return chart


def materials_shown(problem: Problem, plan: Plan, product: str | None = None) -> list[str]:
    """Those that the product uses or yields; the most spent on first, if there are too many for a chart."""
    own = (
        problem.materials
        if product is None
        else {**problem.materials_in(product), **problem.products[product].recovers}
    )
    names = [name for name in problem.materials if name in own and problem.factory.materials]
    if len(names) > MOST_MATERIALS:
        names.sort(key=lambda n: -problem.materials[n].cost * sum(plan.ordered[n, t] for t in problem.periods))
    return names[:MOST_MATERIALS]


def materials(problem: Problem, plan: Plan, names: Sequence[str]) -> Figure:
    """A row for each material: its stock as a shade, against its own highest, and a mark for each purchase."""
    ledger = {(now.material, now.period): now for now in material_balances(problem, plan)}
    rows = [[ledger[name, period] for period in problem.periods] for name in names]
    height = 110 + len(names) * (30 if len(names) <= 8 else 18)
    chart = style.figure(height, period_axis(problem), style.rows_axis(names), showlegend=True)
    peaks = [max(now.stock for now in row) or 1 for row in rows]
    chart.add_heatmap(
        x=list(problem.periods),
        y=list(range(len(names))),
        z=[[float(now.stock / peak) for now in row] for row, peak in zip(rows, peaks, strict=True)],
        zmin=0,
        zmax=1,
        colorscale=[[0, style.faded(style.GREY, 0.08)], [1, style.faded(style.SKY, 0.85)]],
        showscale=False,
        xgap=2 if problem.horizon <= 60 else 0,
        ygap=2,
        hovertext=[
            [
                f"<b>{style.safe(now.material)}, {style.safe(problem.period_name(now.period))}</b><br>"
                + "<br>".join(f"{part.capitalize()}: {number(getattr(now, part))}" for part in MATERIAL_FIGURES)
                for now in row
            ]
            for row in rows
        ],
        hoverinfo="text",
    )
    square = {"symbol": "square", "size": 13, "color": style.SKY}
    chart.add_scatter(x=[None], y=[None], mode="markers", marker=square, name="In stock (fullest at its own peak)")
    won = {"symbol": "triangle-up", "size": 9, "color": style.REMADE}
    for name, figure, marker, shift in (("Ordered", "ordered", PURCHASE, -0.15), ("Won back", "recovered", won, 0.15)):
        marks = [(now.period + shift, y) for y, row in enumerate(rows) for now in row if getattr(now, figure)]
        if marks:
            x, y = zip(*marks, strict=True)
            chart.add_scatter(x=x, y=y, mode="markers", marker=marker, name=name, hoverinfo="skip")
    chart.update_layout(legend={"y": 1 + 6 / height})
    return chart


def recycling(problem: Problem, plan: Plan, product: str | None = None) -> Figure:
    """Returned units by period: collected, remade, dismantled, disposed of and held."""
    chart, own = _by_period(problem, 300, "Units"), part_of(plan, product)
    for name, flow, colour, shape in (
        ("Collected", "collected", style.COLLECTED, ""),
        ("Remade", "reprocessed", style.REMADE, "/"),
        ("Dismantled", "dismantled", style.MATERIAL, "."),
        ("Disposed of", "disposed", style.DISPOSED, "x"),
    ):
        if flow != "dismantled" or own.total(flow):
            chart.add_bar(**series(problem, name, own.by_period(flow)), marker=style.hatched(colour, shape))
    held = series(problem, "Held at the period's end", own.by_period("stock_returned"))
    chart.add_scatter(**held, mode=line_mode(problem), line={"color": style.HELD, "dash": "dot", "width": 2})
    return chart


def demand_against_capacity(problem: Problem) -> Figure:
    """All orders' units by period, against the new units that the machines can make."""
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
        "visible": low != high,
    }
    name, look = "Demand" if low == high else "Likely demand, with its low and high", {"color": style.SKY}
    if problem.book.forecasts:
        ordered = Counter[int]()
        for order in problem.book.firm.orders:
            ordered[order.period] += order.demand.likely
        chart.add_bar(**series(problem, "Firm orders", [ordered[t] for t in problem.periods]), marker=look)
        chart.update_layout(barmode="stack")
        likely = [units - ordered[period] for period, units in enumerate(likely, 1)]
        name, look = "Forecast, with its low and high", style.hatched(style.faded(style.SKY, 0.4))
    chart.add_bar(**series(problem, name, likely), error_y=spread, marker=look)
    if capacity := room_for_new_units(problem):
        name = "Capacity for new units"
        if len(problem.book.products) > 1:
            name += ", in the mix ordered and before setups"
        line = {"color": style.RED, "dash": "dash", "shape": "hvh"}
        chart.add_scatter(**series(problem, name, capacity), mode="lines", line=line)
    return chart
