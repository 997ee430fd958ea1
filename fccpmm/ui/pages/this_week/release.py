"""Releasing the proposal, and the plan that the period is worked to."""

from dataclasses import replace
from datetime import datetime

import streamlit as st

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.ui.pages.this_week.changes import offer
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.long_work import current_plan


def working_plan(workspace: Workspace) -> tuple[Result, CheckedPlan] | None:
    """The released plan, and until there is one the proposal."""
    release = workspace.case.in_force
    return (release.result, release.result.best) if release and release.result.best else current_plan(workspace)


def _release(workspace: Workspace, proposal: Result) -> None:
    with workspace.attempt():
        case = workspace.case.with_release(proposal, datetime.now().astimezone())
        workspace.revise(f"Released the plan for {proposal.problem.period_name(1)}.", case)
        workspace.last_plan = replace(proposal, problem=workspace.problem)


def _has_orders_due(problem: Problem) -> bool:
    return any(order.period == 1 for order in problem.book.orders)


def bar(workspace: Workspace) -> None:
    release, proposal = workspace.case.in_force, workspace.result
    is_new = bool(proposal and proposal.best and not (release and release.is_plan_of(proposal)))
    period = literal(workspace.problem.period_name(1))
    if not release:
        words = f":orange-badge[Draft] No plan is released for {period} yet."
    elif _has_orders_due(release.result.problem) and not _has_orders_due(workspace.problem):
        words = f":green-badge[{release.mark}] The new orders begin after {period}. If it is over, close it first."
    elif is_new:
        words = f":green-badge[{release.mark}] The lists keep to it. The proposal now differs."
    else:
        words = f":green-badge[{release.mark}]"
    with st.container(horizontal=True, vertical_alignment="center", key="release"):
        st.markdown(words, width="content")
        if is_new:
            st.button(
                "Release the proposal" if release else "Release",
                type="secondary" if release else "primary",
                help="Fixes this plan for the lists, the confirmations and the close.",
                on_click=_release,
                args=(workspace, proposal),
            )
        offer(workspace)
