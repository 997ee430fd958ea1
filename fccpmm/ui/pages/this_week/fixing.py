"""Fixing a run's or a purchase's quantity by a click on its cell, and what each such pin costs."""

import streamlit as st

from fccpmm.analysis.what_if import differences
from fccpmm.core import limits
from fccpmm.core.nervousness import Work, work_of
from fccpmm.core.plan import Plan
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.resolving import gain_words, re_solved

# The grids are plain HTML, whose buttons Streamlit would not hear.
LISTENER = """export default ({ setTriggerValue }) => {
  const heard = ({ target }) => target.dataset?.work && setTriggerValue("work", JSON.parse(target.dataset.work));
  document.addEventListener("click", heard);
  return () => document.removeEventListener("click", heard);
}"""


def _set(workspace: Workspace, work: Work, units: int | None) -> None:
    name, st.session_state.cell = workspace.problem.work_name(work), None
    words = f"Released the {name}." if units is None else f"Fixed the {name} at {units:,}."
    workspace.change(words, workspace.problem.with_quantities({work: units}))


def editor(workspace: Workspace, plan: Plan) -> None:
    """For the cell that was clicked, if any."""
    state, problem = st.session_state, workspace.problem
    clicked = st.components.v2.component("grid_clicks", js=LISTENER)(key="grid-clicks", on_work_change=lambda: None)
    work = state.cell = Work(*clicked["work"]) if clicked.get("work") else state.get("cell")
    if not work or work not in (planned := work_of(plan)):
        return
    key = f"fix-{work}-{workspace.edition}"
    state.setdefault(key, problem.pinned_work.get(work, planned[work]))
    with (
        st.container(key="fix-bar"),
        st.form("fix", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        label = literal(f"Fix the {problem.work_name(work)} at")
        st.number_input(label, 0, limits.FACTORY_FIGURE, key=key)
        st.form_submit_button("Fix", type="primary", on_click=lambda: _set(workspace, work, state[key]))
        st.form_submit_button("Cancel", on_click=lambda: state.update(cell=None))


def pins(workspace: Workspace) -> None:
    """Each fixed quantity, with what the best plan would earn more without it."""
    problem, proposal = workspace.problem, workspace.proposal
    base, costs = proposal.free if proposal else workspace.result, {}
    if problem.pinned_work and base and base.best:
        freed = {work: problem.with_quantities({work: None}) for work in problem.pinned_work}
        costs = differences(base, re_solved(workspace, "fixed", base, lambda _: freed).results, eased=True)
    for number, (work, units) in enumerate(problem.pinned_work.items()):
        cost = costs.get(work)
        price = f" It costs {gain_words(cost)} ({cost.caveat()})." if cost and cost.change is not None else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            words = literal(f"Fixed: {units:,} {problem.work_name(work)}.{price}")
            st.markdown(f":material/keep: {words}", width="content")
            st.button(
                "Release the pin", f"unfix-{number}", on_click=_set, args=(workspace, work, None), type="tertiary"
            )
    if base and base.proven_infeasible:
        dead_ends.repairs(workspace, base)
