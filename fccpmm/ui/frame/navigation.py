"""The links between the pages, and the addresses of earlier releases."""

import streamlit as st

from fccpmm.ui.state.workspace import Workspace

PAGES = {
    "Plan": ("app.py", "insights"),
    "This week": ("pages/This_week.py", "checklist"),
    "Orders": ("pages/Orders.py", "list_alt"),
    "Factory": ("pages/Factory.py", "factory"),
    "Risk": ("pages/Risk.py", "landscape"),
    "Scenarios": ("pages/Scenarios.py", None),
    "Help": ("pages/Help.py", None),
}


def draw(workspace: Workspace, page: str) -> None:
    if st.session_state.get("page") != page:  # An order's panel stays behind on the page where it was opened.
        st.session_state.update(page=page, order=None)
    with st.container(horizontal=True, key="navigation"):
        main = st.container(horizontal=True, gap="xsmall")
        secondary = st.container(horizontal=True, gap="xsmall", width="content", key="secondary")
    for name, (script, icon) in PAGES.items():
        (main if icon else secondary).page_link(
            script, label=name, icon=icon and f":material/{icon}:", query_params=workspace.keeper.address
        )


def forward_to(name: str, **state: object) -> None:
    """From an old address, with all its query parameters."""
    st.session_state.update(state)
    st.switch_page(PAGES[name][0], query_params=st.query_params.to_dict())
