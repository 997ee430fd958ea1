"""Widgets whose value the pages can change too, such as the sliders."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from fccpmm.ui.state.workspace import Workspace


def _tidy(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_tidy, value))
    return round(value, 6) if isinstance(value, float) else value


def bound(
    workspace: Workspace,
    name: str,
    read: Callable[[], object],
    write: Callable[[Any], None],
    choices: Sequence[object] = (),
) -> dict[str, Any]:
    """Passes on what the planner chose, and returns the options of a widget that shows the value as it now is.

    Every message from the browser repeats all widget values, so one already on its way would take back a change made
    by a page. Such a change therefore gives the widget a new key. No callback is used, as the next move can cut it off.
    """
    edition, shown = workspace.controls.get(name) or (0, _tidy(read()))
    chosen = _tidy(st.session_state.get(f"{name}-{edition}", shown))
    if chosen != shown:
        write(chosen)
    value = _tidy(read())
    edition += value != chosen
    workspace.controls[name] = edition, value
    # The browser falls back on the default when it rebuilds a widget, so that must be the current value as well.
    index = choices.index(value) if value in choices else None
    default = {"options": choices, "index": index} if choices else {"value": value}
    return {"key": f"{name}-{edition}", "persist_state": "session", **default}
