"""The Risk page. In each tab, the first view has the solver to itself until it has a whole answer."""

import streamlit as st

from fccpmm.ui.pages.risk import across_attitudes, fixed_plan, promises, replay, sliders
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.long_work import has_orders, tabbed


def _sliders(workspace: Workspace) -> None:
    sliders.where_to_set_them(workspace)
    st.divider()
    across_attitudes.price_of_service(workspace, after=sliders.STUDY)


def _confidence(workspace: Workspace) -> None:
    across_attitudes.profit_and_confidence(workspace)
    st.divider()
    fixed_plan.stability(workspace)


REPLAY = {"Replay your history": replay.replay}
VIEWS = {
    "Where should I set the sliders?": _sliders,
    "Profit and confidence": _confidence,
    "Map, and safe orders": across_attitudes.attitude_map,
    "Stress test": fixed_plan.stress,
    "What the promises cost": promises.promises,
}


def body(workspace: Workspace) -> None:
    if has_orders(workspace):
        tabbed(workspace, "risk", REPLAY | VIEWS if workspace.problem.history else VIEWS | REPLAY)
