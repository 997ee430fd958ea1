"""A whole plan in one picture: where the units go, and where the money goes."""

from collections.abc import Mapping
from fractions import Fraction

from fccpmm.analysis.recovery import recovery
from fccpmm.charts import style
from fccpmm.charts.flows import part_of
from fccpmm.charts.style import Figure, axis
from fccpmm.core.balances import component_flows
from fccpmm.core.earnings import COST_TITLES, Earnings
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.core.text import Money, listing, whole
from fccpmm.results.by_product import Contribution, contributions
from fccpmm.results.story import money_of

MOST_PRODUCTS = 40


def by_product(problem: Problem, plan: Plan) -> Figure:
    """Margins, largest first, with the share of demand served beside them. Past the limit, the rest are one row."""
    rows = sorted(contributions(problem, plan).items(), key=lambda row: -row[1].margin)
    if len(rows) > MOST_PRODUCTS:
        rest = [each for _, each in rows[MOST_PRODUCTS - 1 :]]
        together = Contribution._make(map(sum, zip(*rest, strict=True)))
        rows[MOST_PRODUCTS - 1 :] = [(f"{len(rest):,} other products", together)]
    money, margins = money_of(problem), [float(each.margin) for _, each in rows]
    least, most = min(0, *margins), max(0, *margins)
    room = 0.18 * (most - least) or 1
    x = style.money_axis("Margin", money, domain=[0, 0.62], range=[least - room if least < 0 else 0, most + room])
    beside = axis("Share of likely units served", domain=[0.68, 1], range=[0, 1.2], anchor="y")
    beside |= {"tickformat": ".0%", "tickvals": [0, 0.5, 1]}
    height = 75 + len(rows) * (30 if len(rows) <= 10 else 17)
    chart = style.figure(height, x, style.rows_axis([name for name, _ in rows]), xaxis2=beside, showlegend=False)
    hovers = [
        style.safe(f"{name}: revenue {money(each.revenue)}, margin {money(each.margin)}")
        + f"<br>{each.accepted:,} of {each.orders:,} orders, and {each.served:,} of {each.demanded:,} units"
        for name, each in rows
    ]
    bars: dict[str, object] = {
        "y": list(range(len(rows))),
        "orientation": "h",
        "hovertext": hovers,
        "hoverinfo": "text",
    }
    bars |= {"textposition": "outside", "cliponaxis": False, "constraintext": "none", "textfont": {"size": 11}}
    colours = [style.BLUE if margin >= 0 else style.RED for margin in margins]
    chart.add_bar(**bars, x=margins, text=[style.safe(money(each)) for each in margins], marker_color=colours)
    shares = [each.served_share for _, each in rows]
    labels = ["no orders" if share is None else f"{share:.0%}" for share in shares]
    chart.add_bar(**bars, x=[share or 0 for share in shares], text=labels, xaxis="x2", marker_color=style.DELIVERED)
    return chart


def loop_links(problem: Problem, plan: Plan, product: str | None = None) -> list[tuple[str, str, int, str]]:
    """(from, to, units, colour). What enters a stage leaves it. Material counts as the new units that it makes."""
    products = [each for name, each in problem.products.items() if product in (None, name)]
    used, won = (
        sum(units for (name, _), units in flows.items() if product in (None, name))
        for flows in component_flows(problem, plan)
    )
    share_won, plan = recovery(problem, plan, product).share, part_of(plan, product)
    from_returns = round(share_won * plan.total("processed"))
    opening = {store: sum(each.opening_stock[store] for each in products) for store in STORES}
    closing = {store: plan.by_period(f"stock_{store}")[-1] for store in STORES}
    earlier = sum(each.expected_returns(period) for each in products for period in problem.periods)
    come_back = plan.total("collected") - earlier
    links = [
        ("Bought material", "Made new", plan.total("processed") - from_returns if share_won else 0, style.NEW),
        ("Dismantled parts", "Made new", from_returns, style.MATERIAL),
        ("Made new", "Output", plan.total("processed"), style.NEW),
        ("Opening stock", "Output", opening["product"], style.HELD),
        ("Components won back", "Output", won, style.MATERIAL),
        ("Output", "Used in other products", used, style.MATERIAL),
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
    return [(source, target, round(units), colour) for source, target, units, colour in links if round(units)]


def loop_words(problem: Problem, plan: Plan, product: str | None = None) -> str:
    """The caption for `closed_loop`."""
    won = recovery(problem, plan, product)
    if not won.units:
        return "Units over the whole horizon."
    largest = sorted(won.units, key=lambda name: -won.units[name] * problem.materials[name].cost)
    worth = f", worth {money_of(problem)(won.worth)}" if won.worth else ""
    return (
        f"Units over the whole horizon. Dismantling replaces {float(won.share):.1%} of the material{worth}: "
        f"{listing((f'{name} ({whole(won.units[name])})' for name in largest), 5)}. "
        "Material is drawn as the new units that it makes."
    )


def closed_loop(problem: Problem, plan: Plan, product: str | None = None) -> Figure:
    """A Sankey diagram of units over the whole horizon, from material to deliveries and returns."""
    links = loop_links(problem, plan, product)
    nodes = list(dict.fromkeys(name for link in links for name in link[:2]))
    units = {name: max(sum(link[2] for link in links if link[end] == name) for end in (0, 1)) for name in nodes}
    colours = (
        {link[0]: link[3] for link in links}
        | {link[1]: link[3] for link in links}
        | {"Output": style.NEW, "Made new": style.NEW}
    )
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


def waterfall(start: tuple[str, Fraction], steps: Mapping[str, Fraction], end: str, money: Money) -> Figure:
    """From a named sum of money, by signed steps, to a total called `end`."""
    names, values = [start[0], *steps, end], [start[1], *steps.values()]
    levels = [float(sum(values[: stop + 1])) for stop in range(len(values))]
    top, bottom = max(0, *levels), min(0, *levels)
    room = 0.12 * (top - bottom) or 1
    x = axis(
        "",
        tickangle=0 if len(names) <= 12 else -40,
        tickvals=list(range(len(names))),
        ticktext=[style.short(name).replace(" ", "<br>", len(names) <= 12) for name in names],
    )
    chart = style.figure(340, x, style.money_axis("Money", money, range=[bottom - room, top + room]))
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


def revenue_to_profit(problem: Problem, earnings: Earnings) -> Figure:
    """A waterfall with a step for each cost, the largest first."""
    costs = sorted(earnings.costs.items(), key=lambda cost: -cost[1])
    return waterfall(
        ("Revenue", earnings.revenue),
        {COST_TITLES[name]: -cost for name, cost in costs if cost},
        "Profit",
        money_of(problem),
    )
