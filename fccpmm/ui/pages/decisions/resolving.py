"""What the Decisions page's views share: solving again with something changed."""

from collections.abc import Container, Mapping

import streamlit as st

from fccpmm.analysis.inquiry import Difference, Key, better_plan
from fccpmm.analysis.what_if import differences
from fccpmm.core.problem import Problem
from fccpmm.core.text import money
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import Offer


def offer_better_plan(workspace: Workspace, base: Result, others: list[Result]) -> None:
    if (better := better_plan(base, others)) and better.best:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.success(f"A re-solve came across a better plan for your settings: it earns {money(better.best.profit)}.")
            st.button("Use the better plan", key=f"better-{id(others[0])}", on_click=workspace.adopt, args=(better,))


def study_differences(
    workspace: Workspace, name: str, label: str, base: Result, problems: Mapping[Key, Problem], eased: Container[Key]
) -> dict[Key, Difference]:
    offer = Offer(
        name,
        label,
        len(problems),
        lambda inquiry: differences(base, problems, inquiry, eased),
        one_question=True,
        finished=len,
        needs_settled_plan=True,
    )
    found = offer.draw(workspace) or {}
    if found and workspace.watch(workspace.studies[name].task).done:
        offer_better_plan(workspace, base, [difference.after for difference in found.values()])
        if any(each.too_close for each in found.values()):
            st.caption(
                "Some differences lie within the gaps. A longer time limit, under Advanced settings, narrows them."
            )
    return found


def clear_gains(found: Mapping[str, Difference]) -> dict[str, float]:
    return {name: each.change for name, each in found.items() if each.change and each.change > 0 and not each.too_close}
