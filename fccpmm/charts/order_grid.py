"""Heatmaps of firm orders: retailers by periods, for one product or (with None) for all of them together."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis, safe
from fccpmm.core.fuzzy import coverage
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import joined
from fccpmm.results.story import demand_words

RETAILERS_AT_ONCE = 25
MOST_PERIODS_WITH_SYMBOLS = 60
MOST_PERIODS_WITH_COUNTS = 18
MOST_IN_A_HOVER = 12
NO_ORDER = "No order"
PALE_BLUE = "#BBDDF2"


class Kind(NamedTuple):
    colour: str
    symbol: str
    ink: str = "white"


OUTCOMES = {
    "On time": Kind(style.BLUE, "✓"),
    "Partly late": Kind(style.SKY, "½", "black"),
    "Late": Kind(style.ORANGE, "L", "black"),
    "Declined": Kind("#C9CDD3", "×", "#444"),
}
SHARED_OUTCOMES = {
    "On time": OUTCOMES["On time"],
    "Some late": Kind(style.SKY, "L", "black"),
    "Some accepted": Kind("#F3CF85", "½", "black"),
    "Declined": OUTCOMES["Declined"],
}
MIXED = {"Differs by product": Kind("#6B5B95", "◐")}
FIRMNESS = {
    "Always accepted": Kind(style.BLUE, "✓"),
    "Mostly": Kind(style.SKY, "+", "black"),
    "Seldom": Kind(style.ORANGE, "−", "black"),
    "Never": OUTCOMES["Declined"],
}
CHANGES = {
    "Now accepted": Kind(style.GREEN, "+"),
    "Now declined": Kind(style.RED, "−"),
    "Accepted in both": Kind(PALE_BLUE, "✓", "#444"),
    "Declined in both": OUTCOMES["Declined"],
    "Only in the first": Kind(style.PINK, "1", "black"),
    "Only in the second": Kind(style.YELLOW, "2", "black"),
}


def retailer_pages(problem: Problem, size: int = RETAILERS_AT_ONCE, product: str | None = None) -> list[list[str]]:
    """The retailers, or those who order the product, in groups of at most `size`, one group to a grid."""
    orders = problem.book.firm.by_retailer
    names = [name for name, own in orders.items() if any(product in (None, o.product) for o in own)]
    return [names[first : first + size] for first in range(0, len(names), size)]


def _cells(problem: Problem, retailers: Sequence[str], product: str | None) -> dict[tuple[int, int], list[Order]]:
    """The orders at each period and row."""
    cells: dict[tuple[int, int], list[Order]] = {}
    for row, retailer in enumerate(retailers):
        for order in problem.book.firm.by_retailer[retailer]:
            if product in (None, order.product):
                cells.setdefault((order.period, row), []).append(order)
    return cells


def _shares_cells(problem: Problem, product: str | None) -> bool:
    return product is None and len(problem.book.products) > 1


def _hover(problem: Problem, orders: list[Order], outcomes: list[tuple[str, str]]) -> str:
    order, (name, detail) = orders[0], outcomes[0]
    if len(orders) == 1:
        pinned = f"<br>Pinned to {order.pin}" if order.pin else ""
        title = f"<b>{safe(problem.order_name(order.key))}: {name.lower()}</b>"
        named = joined(" ", "Order", safe(problem.references(order.key)))
        return f"{title}<br>{named}: {demand_words(order.demand)}{detail}{pinned}"
    lines = [
        joined(", ", style.short(each.product), style.short(problem.references(each.key)))
        + f" ({each.demand.likely:,}): {kind.lower()}"
        for each, (kind, _) in zip(orders, outcomes, strict=True)
    ]
    more = [f"and {len(lines) - MOST_IN_A_HOVER:,} more"] if len(lines) > MOST_IN_A_HOVER else []
    title = f"<b>{safe(order.retailer)}, {safe(problem.period_name(order.period))}</b>"
    return "<br>".join([title, *lines[:MOST_IN_A_HOVER], *more])


def _row_height(retailers: Sequence[str]) -> int:
    return max(22, min(40, 200 // max(1, len(retailers))))


def _agreed(kinds: set[str]) -> str:
    return next(iter(kinds if len(kinds) == 1 else MIXED))


def _grid(
    problem: Problem,
    retailers: Sequence[str],
    product: str | None,
    kinds: Mapping[str, Kind],
    cell: Callable[[Order], tuple[str, str]],
    blend: Callable[[set[str]], str] = _agreed,
) -> Figure:
    """`cell` gives an order's kind and the lines to show on hovering; `blend` gives one kind for a cell's orders."""
    rows = range(len(retailers))
    height = 110 + len(retailers) * _row_height(retailers)
    chart = style.figure(height, style.period_axis(problem), style.rows_axis(retailers), hoverdistance=25)
    codes = [[len(kinds)] * problem.horizon for _ in rows]
    points: list[tuple[Any, ...]] = []
    for (period, row), orders in _cells(problem, retailers, product).items():
        outcomes = [cell(order) for order in orders]
        name = blend({kind for kind, _ in outcomes})
        codes[row][period - 1] = list(kinds).index(name)
        kind = kinds[name]
        if name == "Some accepted" and problem.horizon <= MOST_PERIODS_WITH_COUNTS:
            kind = kind._replace(symbol=f"{sum(each != 'Declined' for each, _ in outcomes)}/{len(orders)}")
        points.append((period, row, kind, _hover(problem, orders, outcomes), any(each.pin for each in orders)))
    legend = {**kinds, NO_ORDER: Kind(style.faded(style.GREY, 0.08), "")}
    scale = [[(code + edge) / len(legend), kind.colour] for code, kind in enumerate(legend.values()) for edge in (0, 1)]
    gap = 2 if problem.horizon <= MOST_PERIODS_WITH_SYMBOLS else 0
    chart.add_heatmap(
        z=codes,
        x=list(problem.periods),
        y=list(rows),
        zmin=-0.5,
        zmax=len(legend) - 0.5,
        colorscale=scale,
        showscale=False,
        hoverinfo="skip",
        xgap=gap,
        ygap=2,
    )
    # Heatmap cells cannot be clicked in Streamlit, so points on top carry the symbols, hovers and clicks.
    x, y_, looks, hovers = ([point[place] for point in points] for place in range(4))
    chart.add_scatter(
        x=x,
        y=y_,
        mode="markers+text" if gap else "markers",
        marker={"color": style.CLEAR, "size": 18},
        text=[each.symbol for each in looks],
        textfont={"color": [each.ink for each in looks], "size": 11 if problem.horizon > 26 else 14},
        hovertext=hovers,
        hoverinfo="text",
        showlegend=False,
        unselected={"textfont": {"color": style.GREY}},
    )
    for name, each in kinds.items():
        marker = {"symbol": "square", "size": 13, "color": each.colour, "line": {"color": style.FAINT, "width": 1}}
        chart.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=f"{each.symbol} {name}".strip())
    if pins := [(period, row) for period, row, *_, is_pinned in points if is_pinned]:
        ring = {
            "symbol": "circle-open",
            "size": 15 if problem.horizon > 26 else 22,
            "color": style.RED,
            "line": {"width": 3},
        }
        chart.add_scatter(
            x=[p for p, _ in pins], y=[r for _, r in pins], mode="markers", marker=ring, name="Pinned", hoverinfo="skip"
        )
    chart.update_layout(legend={"itemclick": False, "itemdoubleclick": False, "y": 1 + 6 / height})
    return chart


def _shared_outcome(kinds: set[str]) -> str:
    if "Declined" in kinds:
        return "Declined" if len(kinds) == 1 else "Some accepted"
    return "On time" if kinds == {"On time"} else "Some late"


def decisions(
    problem: Problem,
    plan: Plan,
    retailers: Sequence[str],
    product: str | None = None,
    marked: Collection[OrderKey] = (),
    mark: str = "Changed by the last move",
) -> Figure:
    """The accepted-order heatmap, with each retailer's acceptance against its promise beside it."""

    def cell(order: Order) -> tuple[str, str]:
        decision = plan.by_key[order.key]
        if not decision.accepted:
            return "Declined", ""
        covered = float(coverage(decision.supply, order.demand, problem.settings.optimism))
        parts = "".join(
            f"<br>  {units:,} in {safe(problem.period_name(period))}" for period, units in decision.deliveries
        )
        kind = "Partly late" if decision.outcome == "split" else decision.outcome.capitalize()
        return kind, f"<br>Supply: {decision.supply:,} (coverage {covered:.2f}){parts}"

    if _shares_cells(problem, product):
        chart = _grid(problem, retailers, product, SHARED_OUTCOMES, cell, _shared_outcome)
    else:
        chart = _grid(problem, retailers, product, OUTCOMES, cell)
    cells = _cells(problem, retailers, product) if marked else {}
    if marks := [place for place, orders in cells.items() if any(order.key in marked for order in orders)]:
        size = 16 if problem.horizon > 26 else round(0.7 * _row_height(retailers))
        frame = {"symbol": "square-open", "size": size, "color": style.YELLOW, "line": {"width": 3}}
        x, y = zip(*marks, strict=True)
        chart.add_scatter(x=x, y=y, mode="markers", marker=frame, name=mark, hoverinfo="skip")
    counts = [
        (plan.accepted_per_retailer[name], problem.quota(name), len(problem.book.firm.by_retailer[name]))
        for name in retailers
    ]
    rows, hovers = list(range(len(retailers))), [f"{a} of {n} accepted; {q} promised" for a, q, n in counts]
    chart.add_bar(
        x=[accepted / orders for accepted, _, orders in counts],
        y=rows,
        orientation="h",
        xaxis="x2",
        width=0.7,
        marker_color=PALE_BLUE,
        insidetextfont={"color": "#111"},
        text=[f"{accepted}/{orders}" for accepted, _, orders in counts],
        textposition="auto",
        insidetextanchor="start",
        textangle=0,
        textfont={"size": 11},
        constraintext="none",
        hovertext=hovers,
        hoverinfo="text",
        showlegend=False,
    )
    chart.add_scatter(
        x=[promised / orders or None for _, promised, orders in counts],
        y=[row + 0.4 for row in rows],  # under the bar, clear of its figures
        cliponaxis=False,
        xaxis="x2",
        mode="markers",
        name="Promised",
        marker={"symbol": "triangle-up", "size": 9, "color": style.RED},
        hovertext=hovers,
        hoverinfo="text",
    )
    beside = axis(
        "Accepted" if product is None else "All products",
        domain=[0.83, 1],
        range=[0, 1.04],
        tickformat=".0%",
        tickvals=[0, 1],
        anchor="y",
    )
    chart.update_layout(xaxis={"domain": [0, 0.8]}, xaxis2=beside)
    return chart


def firmness(
    problem: Problem, shares: Mapping[OrderKey, float], retailers: Sequence[str], product: str | None = None
) -> Figure:
    """The grid of orders, shaded by the share of plans (0 to 1) that accept each."""

    def cell(order: Order) -> tuple[str, str]:
        share = shares[order.key]
        name = "Always accepted" if share == 1 else "Mostly" if share >= 0.5 else "Seldom" if share else "Never"
        return name, f"<br>Accepted in {share:.0%} of the map's plans"

    return _grid(problem, retailers, product, FIRMNESS | MIXED if _shares_cells(problem, product) else FIRMNESS, cell)


def changed_decisions(
    problem: Problem, before: Plan, after: Plan, retailers: Sequence[str], product: str | None = None
) -> Figure:
    """`problem` has the orders of both plans."""

    def cell(order: Order) -> tuple[str, str]:
        was, now = before.by_key.get(order.key), after.by_key.get(order.key)
        if was is None:
            return "Only in the second", f"<br>Supply: {after.by_key[order.key].supply:,}"
        if now is None:
            return "Only in the first", f"<br>Supply: {was.supply:,}"
        state = "accepted" if now.accepted else "declined"
        name = f"{state.capitalize()} in both" if was.accepted == now.accepted else f"Now {state}"
        return name, f"<br>Supply: {was.supply:,}, then {now.supply:,}"

    same_orders = before.by_key.keys() == after.by_key.keys()
    kinds = {name: kind for name, kind in CHANGES.items() if not (same_orders and name.startswith("Only"))}

    def blend(found: set[str]) -> str:
        """A change to one order shows, even if the cell's others stay as they were."""
        return _agreed({kind for kind in found if not kind.endswith("in both")} or found)

    return _grid(problem, retailers, product, kinds | MIXED if _shares_cells(problem, product) else kinds, cell, blend)
