"""A whole plan in one picture: where the units go, and where the money goes."""

from collections.abc import Mapping
from fractions import Fraction

from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.earnings import COST_TITLES, Earnings
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.core.text import whole


def loop_links(problem: Problem, plan: Plan) -> list[tuple[str, str, int, str]]:
    """(from, to, units, colour). What enters a stage leaves it."""
    products = problem.products.values()
    opening = {store: sum(each.opening_stock[store] for each in products) for store in STORES}
    closing = {store: plan.by_period(f"stock_{store}")[-1] for store in STORES}
    earlier = sum(each.expected_returns(period) for each in products for period in problem.periods)
    come_back = plan.total("collected") - earlier
    links = [
        ("Made new", "Output", plan.total("processed"), style.NEW),
        ("Opening stock", "Output", opening["product"], style.HELD),
        ("Output", "Delivered", plan.supplied, style.DELIVERED),
        ("Output", "Product left", closing["product"], style.HELD),
        ("Delivered", "In use", plan.supplied - come_back, style.HELD),
        ("Delivered", "Returns", come_back, style.COLLECTED),
        ("Earlier sales", "Returns", earlier + opening["returned"], style.COLLECTED),
        ("Returns", "Disposed of", plan.total("disposed"), style.DISPOSED),
        ("Returns", "Dismantled", plan.total("dismantled"), style.MATERIAL),
        ("Returns", "Returns left", closing["returned"], style.HELD),
        ("Returns", "Remade", plan.total("reprocessed"), style.REMADE),
        ("Remade", "Output", plan.total("reprocessed"), style.REMADE),
    ]
    return [link for link in links if link[2]]


def closed_loop(problem: Problem, plan: Plan) -> Figure:
    links = loop_links(problem, plan)
    nodes = list(dict.fromkeys(name for link in links for name in link[:2]))
    units = {name: max(sum(link[2] for link in links if link[end] == name) for end in (0, 1)) for name in nodes}
    colours = {link[0]: link[3] for link in links} | {link[1]: link[3] for link in links} | {"Output": style.NEW}
    chart = style.figure(380, {}, {}, margin={"l": 8, "r": 8, "t": 24, "b": 24})
    chart.add_sankey(
        valueformat=",",
        valuesuffix=" units",
        textfont={"shadow": "none", "size": 13},
        node={
            "label": [f"{name}<br>{units[name]:,}" for name in nodes],
            "color": [colours[name] for name in nodes],
            "pad": 28,
            "thickness": 14,
            "line": {"width": 0},
            "align": "left",
            "hoverinfo": "skip",
        },
        link={
            "source": [nodes.index(link[0]) for link in links],
            "target": [nodes.index(link[1]) for link in links],
            "value": [link[2] for link in links],
            "color": [style.faded(link[3], 0.3) for link in links],
        },
    )
    return chart


def waterfall(start: tuple[str, Fraction], steps: Mapping[str, Fraction], end: str) -> Figure:
    names, values = [start[0], *steps, end], [start[1], *steps.values()]
    levels = [float(sum(values[: stop + 1])) for stop in range(len(values))]
    top, bottom = max(0, *levels), min(0, *levels)
    room = 0.12 * (top - bottom) or 1
    x = axis(
        "",
        tickangle=0,
        tickvals=list(range(len(names))),
        ticktext=[style.short(name).replace(" ", "<br>", 1) for name in names],
    )
    chart = style.figure(340, x, axis("Money", range=[bottom - room, top + room], **style.MONEY))
    chart.add_waterfall(
        x=list(range(len(names))),
        y=[*map(float, values), 0],
        measure=["absolute", *["relative"] * len(steps), "total"],
        text=[whole(start[1]), *(whole(step, signed=True) for step in steps.values()), whole(levels[-1])],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        increasing={"marker": {"color": style.GREEN}},
        decreasing={"marker": {"color": style.RED}},
        totals={"marker": {"color": style.BLUE}},
        connector={"line": {"color": style.FAINT, "width": 1}},
    )
    return chart


def revenue_to_profit(earnings: Earnings) -> Figure:
    costs = sorted(earnings.costs.items(), key=lambda cost: -cost[1])
    return waterfall(
        ("Revenue", earnings.revenue), {COST_TITLES[name]: -cost for name, cost in costs if cost}, "Profit"
    )
