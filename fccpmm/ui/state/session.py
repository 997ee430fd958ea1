"""Finds the tab's workspace: the live one, a saved scenario from a link, or the draft of unsaved work.

A draft is filed under a secret in the browser's cookie together with the tab's mark in the address. So tabs keep
separate drafts, and an address passed to somebody else opens nothing of it.
"""

import re
import secrets

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.files.scenario import Scenario
from fccpmm.files.store.scenarios import DAY, DRAFT_DAYS, Drafts, Store
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Case, Workspace

COOKIE = "fccpmm_visitor"
TOKEN = re.compile(r"[0-9a-f]{8,32}")
OWN_FACTORY = "own factory"


def _token(given: object, size: int) -> str:
    return given if isinstance(given, str) and TOKEN.fullmatch(given) else secrets.token_hex(size)


def open_scenario(workspace: Workspace, scenario: Scenario) -> None:
    problem = scenario.result.problem
    workspace.change(f"Opened {scenario.name}.", problem, title=scenario.name, own_factory=not problem.sample_factory)
    workspace.adopt(scenario.result)
    st.session_state.starter_offered = problem.sample_factory  # It was saved as it is on purpose.


@st.cache_resource(scope="session", on_release=Workspace.tab_disconnected, show_spinner=False)
def _connected(identity: int, _workspace: Workspace) -> Workspace:
    """Streamlit releases a session's resources when its connection closes, and gives no other sign of that."""
    _workspace.tab_connected()
    return _workspace


def current_workspace() -> Workspace:
    state, address = st.session_state, st.query_params
    if "workspace" not in state:
        workspace = Workspace()
        state.visitor, state.tab = _token(st.context.cookies.get(COOKIE), 16), _token(address.get("tab"), 4)
        with workspace.attempt():
            if "scenario" in address:
                state.tab = secrets.token_hex(4)
                open_scenario(workspace, Store().open(address.pop("scenario")))
                workspace.announce_change = False
            elif "tab" in address and (draft := Drafts().recall(state.visitor + state.tab)):
                workspace.set_case(Case(draft.result.problem, draft.name, draft.note == OWN_FACTORY))
                workspace.effort = draft.effort or workspace.effort
                workspace.adopt(draft.result)
        state.workspace = workspace
    if address.get("tab") != state.tab:
        address["tab"] = state.tab
    return _connected(id(state.workspace), state.workspace)


def keep_draft(workspace: Workspace) -> None:
    state, case = st.session_state, workspace.case
    cookie = f"{COOKIE}={state.visitor}; path=/; max-age={DRAFT_DAYS * DAY}; samesite=strict"
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)
    finished = workspace.result if workspace.settled else None
    if state.get("drafted") != (mark := (case, workspace.effort, finished and finished.profit)):
        state.drafted, state.draft_fault = mark, None
        note = OWN_FACTORY if case.own_factory else ""
        draft = Scenario(case.title, note, finished or Result(case.problem), workspace.effort)
        try:
            Drafts().keep(state.visitor + state.tab, draft)
        except InputError as error:
            state.draft_fault = f"Unsaved work will not survive a reload. {error}"
