"""The planner's grids: one row for each figure, one column for each period."""

import html
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from fccpmm.core.balances import machine_loads, material_balances
from fccpmm.core.nervousness import Work
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import number
from fccpmm.results.schedule import Line, machine_grid, material_grid, product_grid
from fccpmm.ui.pages.this_week import fixing
from fccpmm.ui.pages.this_week.release import working_plan
from fccpmm.ui.pages.this_week.steps import VIEW
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import section

Lines = Callable[[str], list[Line]]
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
.grid button { all: unset; cursor: pointer; display: block; width: 100%; text-decoration: underline dotted; }
.grid button:is(:hover, :focus-visible) { outline: 2px solid #56B4E9; }
.grid .fixed { background: #56B4E950; font-weight: 700; outline: 1px solid; outline-offset: -1px; }
.st-key-fix-bar { position: fixed; bottom: 1rem; right: 2rem; width: 34rem; z-index: 99; padding: 0.8rem 1rem;
  border: 2px solid #56B4E9; border-radius: 0.5rem; background: light-dark(white, #171A21); }
</style>"""


def open_grid(kind: str, name: str) -> None:
    """A callback that shows the grid of this product, machine or material."""
    st.session_state.update({VIEW: "Products" if kind == "Product" else "Materials and machines", f"grid-{kind}": name})


def _cell(line: Line, work: Work, pins: Mapping[Work, int]) -> str:
    figure = line.figures[work.period - 1]
    words, look = number(round(float(figure), 1)), "alert" if work.period in line.alerts else "" if figure else "none"
    if work in pins:  # The plan on show may be from before the pin.
        words, look = words if figure == pins[work] else f"{words} → {pins[work]:,}", "fixed"
    if line.flow:
        words = f"<button title='Fix this quantity' data-work='{html.escape(json.dumps(work))}'>{words}</button>"
    return f"<td class='{look}'>{words}</td>"


def _grids(workspace: Workspace, problem: Problem, kind: str, every: Iterable[str], lines: Lines) -> None:
    names, pins = list(every), workspace.problem.pinned_work
    if len(names) > 1:
        choices = names if 8 * len(names) * problem.horizon > MOST_CELLS else ["", *names]
        options: dict[str, Any] = {"key": f"grid-{kind}", "persist_state": "session", "label_visibility": "collapsed"}
        chosen = st.selectbox(kind, choices, format_func=lambda name: name or "All", width=320, **options)
        names = [chosen] if chosen else names
    periods = "".join(f"<th style='text-align: right'>{html.escape(label)}</th>" for label in problem.labels.values())
    rows = []
    for name in names:
        rows.append(f"<tr class='name'><th>{html.escape(name or 'Period')}</th>{periods}</tr>")
        for line in lines(name):
            cells = (_cell(line, Work(line.flow, name, t), pins) for t in problem.periods)
            rows.append(f"<tr><th>{line.title}</th>{''.join(cells)}</tr>")
    st.html(f"{STYLE}<div class='grid'><table class='plain'>{''.join(rows)}</table></div>")


def _on_show(workspace: Workspace) -> tuple[Problem, Plan] | None:
    """While a pin leaves no plan, or none yet, the last one stays, so that the pin can be changed."""
    last, result = workspace.last_plan, workspace.result
    with st.container(gap="xsmall"):
        fixing.pins(workspace)
    stays = last and last.problem.book == workspace.problem.book and not (result and result.best)
    if stays and last and last.best and not workspace.case.in_force:
        st.caption("These figures are from before the last change.")
        return last.problem, last.best.plan
    found = working_plan(workspace)
    return found and (found[0].problem, found[1].plan)


def products(workspace: Workspace) -> None:
    if found := _on_show(workspace):
        problem, plan = found
        st.caption(
            "In units. Click an underlined figure to fix it. Shaded: less accepted than wanted, late, low stock."
        )
        _grids(workspace, problem, "Product", problem.products, lambda name: product_grid(problem, plan, name))
        fixing.editor(workspace, plan)


def supplies(workspace: Workspace) -> None:
    if not (found := _on_show(workspace)):
        return
    problem, plan = found
    if machines := machine_loads(problem, plan):
        section("Machines", "In time. Overtime is bold and shaded.")
        names = (each.name for each in problem.factory.machines)
        _grids(workspace, problem, "Machine", names, lambda name: machine_grid(machines, name))
    if materials := material_balances(problem, plan):
        section("Materials", "In units. Click a purchase to fix it. What is bought arrives after its lead time.")
        _grids(workspace, problem, "Material", problem.materials, lambda name: material_grid(problem, materials, name))
        fixing.editor(workspace, plan)
    if not (machines or materials):
        st.info("This factory has no machines or materials. Add them on the Factory page.")
