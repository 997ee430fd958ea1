"""The This week page: the steps in order, then the lists and grids."""

import streamlit as st

from fccpmm.results.notices import horizon_warning
from fccpmm.ui.pages.this_week import attention, changes, closing, grids, past, steps, this_period
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import order_panel
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.long_work import tabbed

VIEWS = {
    "Needs attention": attention.view,
    "This period": this_period.view,
    "Products": grids.products,
    "Materials and machines": grids.supplies,
    "What changed": changes.view,
    "Close the period": closing.view,
    "Past periods": past.view,
}


def body(workspace: Workspace) -> None:
    steps.draw(workspace)
    with st.container():
        if warning := horizon_warning(workspace.problem):
            st.warning(literal(warning))
        changes.offer(workspace)
    if st.session_state.pop("just_closed", False):  # Or a second click would close the next period too.
        st.session_state[steps.VIEW] = next(iter(VIEWS))
    tabbed(workspace, "week", VIEWS)
    order_panel.draw(workspace)
