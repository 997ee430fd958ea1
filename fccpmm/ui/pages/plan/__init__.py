"""The Plan page: what do we earn, which orders do we take, and what do we make?"""

from functools import partial

import streamlit as st

from fccpmm.charts.confidence import profit_confidence
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import ZERO, confidence_of_reaching
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.exports.report import report_html
from fccpmm.exports.workbook import plan_workbook
from fccpmm.files.samples import OPENING, SAMPLES, sample, title_of
from fccpmm.results import story
from fccpmm.results.result import Result
from fccpmm.ui.pages.plan import details, orders
from fccpmm.ui.pages.risk.sliders import plans_found
from fccpmm.ui.state.plants import open_example
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends, order_panel
from fccpmm.ui.widgets.basics import bullets, chart, download, literal, section
from fccpmm.ui.widgets.figures import figure_row
from fccpmm.weeks.case import same_but_for_settings

PURPOSE = "**FCCPMM plans which orders to take and what to make.**"
SECOND_EXAMPLE = list(SAMPLES)[1]
MOVED = "What the promises cost is now on Risk, and what to invest in is on Factory."


def _on_show(workspace: Workspace) -> Result | None:
    """The current result, or the last plan while there is nothing yet to say about the new settings."""
    result = workspace.result
    if result and (result.best or result.proven or workspace.settled):
        return result
    return None if workspace.settled else workspace.last_plan


def _before_the_move(workspace: Workspace, result: Result) -> CheckedPlan | None:
    earlier = workspace.before_move
    return earlier.best if earlier and result is workspace.result else None


def _purpose(workspace: Workspace, example: str) -> None:
    def go_on() -> None:
        open_example(workspace, SECOND_EXAMPLE)
        workspace.announce_change = False

    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="purpose"):
        words = SAMPLES[example].description.removeprefix("Synthetic: ")
        kind = "Example" if words == SAMPLES[example].description else "Synthetic example"
        st.markdown(f"{PURPOSE} {literal(f'{kind}: {words[0].lower()}{words[1:]}')}", width="stretch")
        if example == OPENING:
            st.button(
                "Try a fuller example",
                on_click=workspace.guarded(go_on),
                type="tertiary",
                icon=":material/arrow_forward:",
                icon_position="right",
            )


def _headline(result: Result) -> str:
    if not (result.best and story.is_firm(result.problem)):
        return story.headline(result)
    plan = result.best.plan  # The one profit stands once, among the figures.
    return f"{story.acceptance(result.problem, plan)}, and deliver {count(plan.supplied, 'unit')}."


def opening(workspace: Workspace) -> None:
    result = _on_show(workspace)
    if workspace.case.title in SAMPLES and not (workspace.keeper.plant or workspace.announce_change):
        _purpose(workspace, workspace.case.title)
    with st.container(key="headline"):
        if result is None:
            st.subheader("No plan yet, though one may exist." if workspace.settled else "Planning…", anchor=False)
            return
        stale = result.problem is not workspace.problem and result is not workspace.result
        st.subheader(literal(_headline(result)) + (" :orange-badge[Earlier settings]" if stale else ""), anchor=False)
    if result.best:
        figure_row(story.first_figures(result.problem, result.best, _before_the_move(workspace, result)), "figures")


def exports(workspace: Workspace) -> None:
    if (result := _on_show(workspace)) and result.best:
        found = plans_found(workspace) if result is workspace.result else None
        mark = workspace.case.mark_for(result)
        report = partial(report_html, result, title_of(workspace.case.title), found=found, mark=mark)
        download("Report for management", "plan.html", report)
        download("Workbook", "plan.xlsx", partial(plan_workbook, result, mark))


def _confidence(problem: Problem, best: CheckedPlan) -> None:
    section("How sure is the profit?")
    chart(profit_confidence(problem, best).update_layout(height=300), "confidence")
    sureness = confidence_of_reaching(ZERO, best.earnings.profit_range, problem.settings.optimism)
    loss = (
        "Even the worst case is no loss." if sureness == 1 else f"Breaking even has confidence {float(sureness):.2f}."
    )
    st.caption(f"Higher profits are less sure. {loss}")


def _plan(workspace: Workspace, result: Result, best: CheckedPlan) -> None:
    problem, earlier = result.problem, _before_the_move(workspace, result)
    choice = orders.chooser(workspace, problem)
    alone = story.is_firm(problem) or orders.needs_the_width(problem)
    first, second = (st.container(), st.container()) if alone else st.columns((8, 5), gap="medium")
    with first:
        orders.draw(workspace, problem, best.plan, earlier.plan if earlier else None, choice)
    if not story.is_firm(problem):
        with second:
            _confidence(problem, best)
    with st.container():
        if problem.book.forecasts and problem.book.firm.orders:
            orders.forecasts(problem, best.plan)
        if warning := story.shortfall_warning(problem, best):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                st.warning(literal(warning))
                st.button("Plan on delivered units", on_click=lambda: workspace.set_settings(revenue="delivered"))
        dead_ends.dwarfed_capacity(workspace)
    details.draw(workspace, result, best)
    if same_but_for_settings(problem, sample(OPENING)):
        st.caption("This example is from a published paper. Its printed table gives 4,707 instead, as Help explains.")


def body(workspace: Workspace) -> None:
    result = _on_show(workspace)
    with st.container():
        if result and result.best:
            _plan(workspace, result, result.best)
        elif result:
            dead_ends.repairs(workspace, result)
            dead_ends.dwarfed_capacity(workspace)
            if notes := details.notes(result):
                st.info(bullets(notes))
    if (result or workspace.settled) and st.session_state.pop("open_an_order", False):
        order_panel.open_largest(workspace)
        st.toast(MOVED, duration="long")
    order_panel.draw(workspace)
