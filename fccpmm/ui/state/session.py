"""Finds the tab's workspace: the live one, or whatever its address leads to."""

import re

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.files.plant_file import Work
from fccpmm.files.scenario import Scenario
from fccpmm.files.store.database import DAY
from fccpmm.files.store.drafts import DRAFT_DAYS
from fccpmm.files.store.plants import Plants
from fccpmm.files.store.scenarios import Store
from fccpmm.hosts import serves_a_team
from fccpmm.ui.state.keeper import Keeper, new_key
from fccpmm.ui.state.plants import enter
from fccpmm.ui.state.workspace import Workspace

COOKIE = "fccpmm_visitor"
TOKEN = re.compile(r"[0-9a-f]{8,32}")
MARKS = ("plant", "tab", "scenario")  # in the address


def _token(given: object, size: int) -> str:
    return given if isinstance(given, str) and TOKEN.fullmatch(given) else new_key(size)


def open_scenario(workspace: Workspace, scenario: Scenario) -> None:
    """As the tab's draft, so that neither it nor a plant is changed by what follows."""
    workspace.open(f"Opened {scenario.name}.", Work.of(scenario))
    st.session_state.starter_offered = workspace.problem.sample_factory  # It was saved as it is on purpose.


def _follow_address(workspace: Workspace) -> None:
    address = st.query_params
    if "scenario" in address:
        open_scenario(workspace, Store().open(address["scenario"]))
        workspace.announce_change = False
    elif "plant" in address:
        if any(each.set_aside and each.id == address["plant"] for each in Plants().entries()):
            raise InputError("The plant at that address was removed. Bring it back under Plants, Set aside.")
        enter(workspace, address["plant"])
    elif "tab" in address and (draft := workspace.keeper.read(None)):
        workspace.start_with(draft, None)
    elif plants := [each for each in Plants().entries() if not each.set_aside]:
        if serves_a_team(st.get_option("server.address"), st.get_option("server.allowedHosts")):
            workspace.choosing = True
        else:
            enter(workspace, plants[0].id)


@st.cache_resource(scope="session", on_release=Workspace.tab_disconnected, show_spinner=False)
def _connected(identity: int, _workspace: Workspace) -> Workspace:
    """Streamlit releases a session's resources when its connection closes, and gives no other sign of that."""
    _workspace.tab_connected()
    return _workspace


def current_workspace() -> Workspace:
    """On a tab's first pass, it is opened on what the address leads to."""
    state, address = st.session_state, st.query_params
    if "workspace" not in state:
        tab = _token(None if "scenario" in address else address.get("tab"), 4)
        workspace = Workspace(Keeper(_token(st.context.cookies.get(COOKIE), 16), tab))
        workspace.keeper.take_as_kept(workspace.work)
        with workspace.attempt():
            _follow_address(workspace)
        state.workspace = workspace
    return _connected(id(state.workspace), state.workspace)


def mark_browser(keeper: Keeper) -> None:
    """Sets the address and the cookie by which a reload finds this work again."""
    if {key: st.query_params[key] for key in MARKS if key in st.query_params} != keeper.address:
        others = {key: value for key, value in st.query_params.items() if key not in MARKS}
        st.query_params.from_dict(others | keeper.address)
    cookie = f"{COOKIE}={keeper.visitor}; path=/; max-age={DRAFT_DAYS * DAY}; samesite=strict"
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)
