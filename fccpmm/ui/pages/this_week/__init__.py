"""The Schedule page: what to do now, the grids behind it, and the step to the next period."""

import streamlit as st

from fccpmm.results.notices import horizon_warning
from fccpmm.ui.pages.this_week import changes, closing, grids, past, release, this_period
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.long_work import tabbed

VIEWS = {
    "This period": this_period.view,
    "Products": grids.products,
    "Materials and machines": grids.supplies,
    "What changed": changes.view,
    "Close the period": closing.view,
    "Past periods": past.view,
}


def body(workspace: Workspace) -> None:
    with st.container():
        if warning := horizon_warning(workspace.problem):
            st.warning(literal(warning))
    release.bar(workspace)
    if st.session_state.pop("just_closed", False):  # Or a second click would close the next period too.
        st.session_state["schedule-view"] = next(iter(VIEWS))
    tabbed(workspace, "schedule", VIEWS)
