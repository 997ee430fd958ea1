"""The planner's grids: one row for each figure, one column for each period."""

import html
from collections.abc import Callable, Iterable

import streamlit as st

from fccpmm.core.balances import machine_loads, material_balances
from fccpmm.core.problem import Problem
from fccpmm.core.text import number
from fccpmm.results.schedule import Line, machine_grid, material_grid, product_grid
from fccpmm.ui.pages.this_week.release import working_plan
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import section

MOST_CELLS = 3_000  # Beyond this, one name is shown at a time.
STYLE = """<style>
.grid { overflow-x: auto; }
.grid table.plain { font-size: 0.9rem; white-space: nowrap; }
.grid table.plain td { text-align: right; }
.grid table.plain :is(td, th) { padding: 0.2rem 0.4rem; }
.grid tr > :first-child { position: sticky; left: 0; width: 10rem; backdrop-filter: blur(40px); }
.grid tbody th { font-weight: 400; }
.grid tr.name th { font-weight: 700; white-space: normal; padding-top: 0.9rem !important; }
.grid .alert { background: #E69F0040; font-weight: 700; }
.grid .none { opacity: 0.4; }
</style>"""


def _cell(figure: float, *, alert: bool) -> str:
    return f"<td class='{'alert' if alert else '' if figure else 'none'}'>{number(round(figure, 1))}</td>"


def _row(line: Line) -> str:
    cells = (_cell(float(figure), alert=t in line.alerts) for t, figure in enumerate(line.figures, 1))
    return f"<tr><th>{line.title}</th>{''.join(cells)}</tr>"


def _grids(problem: Problem, kind: str, every: Iterable[str], lines: Callable[[str], list[Line]]) -> None:
    names = list(every)
    if len(names) > 1 and 8 * len(names) * problem.horizon > MOST_CELLS:
        names = [st.selectbox(kind, names, key=f"schedule-{kind}", width=320)]
    periods = "".join(f"<th style='text-align: right'>{html.escape(label)}</th>" for label in problem.labels.values())
    rows = (
        f"<tr class='name'><th>{html.escape(name or 'Period')}</th>{periods}</tr>{''.join(map(_row, lines(name)))}"
        for name in names
    )
    st.html(f"{STYLE}<div class='grid'><table class='plain'>{''.join(rows)}</table></div>")


def products(workspace: Workspace) -> None:
    if found := working_plan(workspace):
        problem, plan = found[0].problem, found[1].plan
        st.caption("In units. Bold and shaded: less accepted than is likely wanted, late deliveries, and low stock.")
        _grids(problem, "Product", problem.products, lambda name: product_grid(problem, plan, name))


def supplies(workspace: Workspace) -> None:
    if not (found := working_plan(workspace)):
        return
    problem, plan = found[0].problem, found[1].plan
    if machines := machine_loads(problem, plan):
        section("Machines", "In time. Overtime is bold and shaded.")
        _grids(
            problem,
            "Machine",
            (each.name for each in problem.factory.machines),
            lambda name: machine_grid(machines, name),
        )
    if materials := material_balances(problem, plan):
        section("Materials", "In units. What is bought arrives after its lead time.")
        _grids(problem, "Material", problem.materials, lambda name: material_grid(problem, materials, name))
    if not (machines or materials):
        st.info("This factory has no machines or materials. Add them on the Factory page.")
