"""With style.css, all that leans on what Streamlit does not promise. Go through both before raising its pin."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime import forward_msg_queue
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state.session_state_proxy import get_session_state

REPLIES = frozenset({"file_urls_response", "backend_operation_response"})
_fragments = itertools.count()


def keep_replies_across_passes() -> None:
    """At the start of a pass, Streamlit drops its unsent messages, even replies that the browser is waiting for.

    It has no setting for this. If its private list of exceptions goes, this does nothing and a test fails.
    """
    if kept := getattr(forward_msg_queue, "_LIFECYCLE_MSG_TYPES", None):
        forward_msg_queue._LIFECYCLE_MSG_TYPES = kept | REPLIES


def end_polls_when_a_pass_is_asked_for() -> None:
    """A poll sent just after a click on a page link still names the old page. Obeying it loses the click, or the page.

    The only fragments are polls, and each pass brings its own, so the old ones can go at once.
    """
    request_rerun = AppSession.request_rerun

    def request(session: AppSession, client_state: ClientState | None) -> None:
        if not (client_state and client_state.fragment_id):
            session._fragment_storage.clear()
        request_rerun(session, client_state)

    AppSession.request_rerun = request  # type: ignore[assignment,method-assign]


def poll_until_next_pass(poll: Callable[[], None], seconds: float | None) -> None:
    """Draw `poll` now, and again at this interval.

    A poll left over from an earlier pass can make Streamlit drop the unsent rest of this one, which freezes the page
    half drawn. It ignores polls of fragments that are gone, and knows a fragment by its name.
    """
    poll.__qualname__ += f"-{next(_fragments)}"
    st.fragment(poll, run_every=seconds)()


def widget_id(key: str) -> str:
    """That of the widget last drawn with this key. A chart gets a new one whenever its figure changes."""
    return get_session_state()._state._get_widget_id(key)


def widget_value(identity: str) -> Any:
    """What the browser sent, even for a widget that has since been replaced."""
    return get_session_state()[identity]


def holds_numbers(column_config: Mapping[str, Any]) -> bool:
    return bool(column_config["type_config"]["type"] == "number")
