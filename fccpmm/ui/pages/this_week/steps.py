"""The week's four steps in order, with the next one marked. Any that can be taken may be taken out of turn."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import streamlit as st

from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.results.result import Result
from fccpmm.ui.frame import uploads
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal

VIEW = "week-view"  # the key of the page's tabs


def _orders(problem: Problem) -> set[object]:
    orders = problem.book.firm.orders
    return {(each.retailer, each.product, problem.labels[each.period], each.demand) for each in orders}


def _has_new_orders(workspace: Workspace) -> bool:
    """Since the last close. A file that changed nothing counts too, for as long as the tab remembers it."""
    case, problem = workspace.case, workspace.problem
    if case.in_force or not (released := case.history.released):
        return True
    closed = problem.factory.closed_periods
    since = (each for each in workspace.changes if each.before.problem.factory.closed_periods == closed)
    return any(each.words.startswith("Read ") for each in since) or not _orders(problem) <= _orders(
        released.result.problem
    )


def _has_orders_due(problem: Problem) -> bool:
    return any(order.period == 1 for order in problem.book.firm.orders)


def _release(workspace: Workspace, proposal: Result) -> None:
    with workspace.attempt():
        case = workspace.case.with_release(proposal, datetime.now().astimezone())
        workspace.revise(f"Released the plan for {proposal.problem.period_name(1)}.", case)
        workspace.last_plan = replace(proposal, problem=workspace.problem)


def draw(workspace: Workspace) -> None:
    state, problem, release, proposal = st.session_state, workspace.problem, workspace.case.in_force, workspace.result
    is_new = bool(proposal and proposal.best and not (release and release.is_plan_of(proposal)))
    compared, period = bool(workspace.case.history.released), problem.period_name(1)
    done = {
        "Upload": _has_new_orders(workspace),
        "Review": bool(release) or state.get("reviewed") == workspace.edition,
        "Release": bool(release),
        "Close": False,
    }
    due = next(step for step in done if not done[step])
    standing = {
        "Upload": count(len(problem.book.firm.orders), "open order")
        if done["Upload"]
        else f"No new file for {period} yet",
        "Review": "The proposal now differs" if release and is_new else f"The plan for {period}",
        "Release": release.mark if release else "Draft: the lists may still change",
        "Close": f"Once {period} is over",
    }
    if release and _has_orders_due(release.result.problem) and not _has_orders_due(problem):
        standing["Close"] = f"The new orders begin after {period}. If it is over, close it first."
    cards, columns = {}, st.container(key="steps").columns(len(done), gap="xsmall")
    for number, (step, column) in enumerate(zip(done, columns, strict=True), 1):
        cards[step] = column.container(
            border=True, gap="xsmall", height="stretch", key=f"step-{'next' if step == due else number}"
        )
        mark = ":blue-badge[Next]" if step == due else ":green[:material/check_circle:]" if done[step] else ""
        cards[step].markdown(f"**{number}. {step}** {mark}  \n:small[{literal(standing[step])}]")

    def button(step: str, label: str, **options: Any) -> None:
        cards[step].button(label, type="primary" if step == due else "secondary", **options)

    with cards["Upload"]:
        uploads.orders_uploader(workspace, "This week's orders", "week")
    view, label = ("What changed", "See what changed") if compared else ("This period", "See what to do")
    button("Review", label, on_click=lambda: state.update({VIEW: view, "reviewed": workspace.edition}))
    button(
        "Release",
        "Release the proposal" if release else "Release",
        help="Fixes this plan for the lists, the confirmations and the close.",
        disabled=not is_new,
        on_click=_release,
        args=(workspace, proposal),
    )
    button(
        "Close", "Record what happened", disabled=not release, on_click=lambda: state.update({VIEW: "Close the period"})
    )
