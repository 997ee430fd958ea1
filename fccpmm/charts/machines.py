"""How the machines are loaded."""

from collections import defaultdict
from collections.abc import Sequence

from fccpmm.charts import style
from fccpmm.charts.flows import line_mode, series
from fccpmm.charts.style import Figure, axis, period_axis
from fccpmm.core.balances import MachinePeriod, machine_loads
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem

MOST_MACHINES = 6
PRODUCT_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.SKY, style.YELLOW)
OTHERS_COLOUR = "#B8BDC6"
PANEL = 135  # pixels for each machine


def _busiest(problem: Problem, plan: Plan) -> dict[str, list[MachinePeriod]]:
    rows = defaultdict(list)
    for now in machine_loads(problem, plan):
        rows[now.machine].append(now)
    names = sorted(rows, key=lambda name: -sum(now.load / now.capacity for now in rows[name] if now.capacity))
    return {name: rows[name] for name in names[:MOST_MACHINES]}


def has_parts(problem: Problem) -> bool:
    """Whether there is more to a machine's load than one product's units."""
    setups = any(use.setup for product in problem.products.values() for use in product.uses.values())
    return len(problem.products) > 1 or setups or any(machine.overtime for machine in problem.factory.machines)


def load(problem: Problem, plan: Plan) -> Figure:
    """Of the busiest machines."""
    return (_in_parts if has_parts(problem) else _as_lines)(problem, plan)


def _as_lines(problem: Problem, plan: Plan) -> Figure:
    y = axis("Machine load", range=[0, 1.06], tickformat=".0%", dtick=0.25)
    chart = style.figure(260, period_axis(problem), y, showlegend=True)
    for number, (name, rows) in enumerate(_busiest(problem, plan).items()):
        shares = [float(now.load / now.capacity) if now.capacity else None for now in rows]
        line = style.series_line(number) | {"width": 2}
        chart.add_scatter(
            **series(problem, style.short(name, 28), shares, "%{y:.0%}"),
            mode=line_mode(problem),
            line=line,
            marker_size=4,
        )
    return chart


def _axis_suffix(panel: int) -> str:
    """Plotly calls the axes y, y2, y3 and so on."""
    return str(panel) if panel > 1 else ""


def _times(problem: Problem, plan: Plan, machine: str, products: Sequence[str]) -> tuple[list[float], list[float]]:
    """By period, the time that these products spend on the machine: at work, and in setting up."""
    work, setups = [0.0] * problem.horizon, [0.0] * problem.horizon
    for name in products:
        processing, reprocessing, setup = map(float, problem.products[name].uses[machine])
        for period in problem.periods:
            now = plan.activity[name, period]
            work[period - 1] += processing * now.processed + reprocessing * now.reprocessed
            setups[period - 1] += setup if now.output else 0
    return work, setups


def _in_parts(problem: Problem, plan: Plan) -> Figure:
    """A panel for each machine. The products that take the most time get a colour each."""
    machines, products = _busiest(problem, plan), list(problem.products)
    products.sort(key=lambda name: -sum(sum(_times(problem, plan, each, [name])[0]) for each in machines))
    named = len(PRODUCT_COLOURS) - (len(products) > len(PRODUCT_COLOURS))
    groups = [
        (style.short(name or "Making and remaking"), [name], colour)
        for name, colour in zip(products[:named], PRODUCT_COLOURS, strict=False)
    ]
    if others := products[named:]:
        groups.append((f"{len(others):,} other products", others, OTHERS_COLOUR))
    height, panels = 110 + PANEL * len(machines), len(machines)
    x = period_axis(problem, anchor=f"y{_axis_suffix(panels)}")
    chart = style.figure(height, x, {}, barmode="stack", showlegend=True)
    in_legend: set[int] = set()

    def drawn(rank: int, name: str, machine: str, values: Sequence[float | None]) -> dict[str, object]:
        first = rank not in in_legend
        in_legend.add(rank)
        labelled = series(problem, f"{style.short(machine)}: {name}", values) | {"name": name}
        return labelled | {"yaxis": f"y{suffix}", "legendgroup": str(rank), "legendrank": rank + 1, "showlegend": first}

    for place, (machine, rows) in enumerate(machines.items()):
        suffix, top = _axis_suffix(place + 1), 1 - place / panels
        domain = [max(0, top - 1 / panels), top - 0.2 / panels]
        chart.update_layout(
            {f"yaxis{suffix}": axis("Time", domain=domain, rangemode="tozero", nticks=4, **style.MONEY)}
        )
        capacity, overtime = sum(now.capacity for now in rows), sum(now.overtime for now in rows)
        words = f": {float(sum(now.load for now in rows) / capacity):.0%} of its capacity" if capacity else ""
        if overtime:
            words += f", with {round(overtime):,} of overtime"
        chart.add_annotation(
            text=f"<b>{style.short(machine, 40)}</b>{words}",
            x=0,
            xref="paper",
            y=domain[1],
            yref="paper",
            yanchor="bottom",
            showarrow=False,
        )
        for rank, (name, members, colour) in enumerate(groups):
            if any(work := _times(problem, plan, machine, members)[0]):
                chart.add_bar(**drawn(rank, name, machine, work), marker_color=colour)
        if any(setups := _times(problem, plan, machine, products)[1]):
            chart.add_bar(**drawn(10, "Setups", machine, setups), marker=style.hatched("#5B6270"))
        line = {"color": style.RED, "dash": "dash", "width": 1.5, "shape": "hvh"}
        limits = [float(now.capacity) for now in rows]
        chart.add_scatter(**drawn(11, "Capacity", machine, limits), mode="lines", line=line)
        if overtime:
            tops = drawn(12, "Overtime", machine, [float(now.load) if now.overtime else None for now in rows])
            tops |= {"customdata": [float(now.overtime) for now in rows]}
            tops |= {"hovertemplate": "%{hovertext}: %{customdata:,.0f}<extra></extra>"}
            marker = {"symbol": "triangle-up", "size": 9, "color": style.RED}
            chart.add_scatter(**tops, mode="markers", marker=marker, cliponaxis=False)
    chart.update_layout(legend={"y": 1 + 6 / height})
    return chart
