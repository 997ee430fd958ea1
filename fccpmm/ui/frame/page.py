"""The frame that every page is drawn in."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from fccpmm.core.text import count
from fccpmm.hosts import NO_LOGIN, is_loopback
from fccpmm.results.story import money_of
from fccpmm.ui.frame import navigation, next_week, past_orders, plants, preview, sidebar, starter, status, uploads
from fccpmm.ui.state.session import current_workspace, mark_browser
from fccpmm.ui.state.workspace import Change, Workspace
from fccpmm.ui.streamlit_internals import end_polls_when_a_pass_is_asked_for, keep_replies_across_passes
from fccpmm.ui.widgets.basics import literal, show_faults
from fccpmm.weeks.changes import reversed_decisions

Part = Callable[[Workspace], None]
STYLE = Path(__file__).parents[1] / "style.css"

keep_replies_across_passes()
end_polls_when_a_pass_is_asked_for()


def _effect(workspace: Workspace, change: Change) -> str:
    before, after = change.result_before, workspace.result
    if change.after is not workspace.problem or not (before and before.best and after and after.best):
        return ""
    if change.before.problem.factory.closed_periods != workspace.problem.factory.closed_periods:
        return ""  # The two profits are for different periods.
    taken, dropped = reversed_decisions(before.best.plan, after.best.plan)
    money = money_of(before.problem, after.problem)
    if before.best.profit == after.best.profit and not (taken or dropped):
        return ""
    words = f" Profit went from {money(before.best.profit)} to {money(after.best.profit)}"
    words += "" if workspace.settled else " so far"
    if taken or dropped:
        words += f"; {count(len(taken), 'order')} newly accepted, {len(dropped):,} newly declined"
    return f"{words}."


def _notices(workspace: Workspace) -> None:
    if not is_loopback(st.get_option("server.address")):
        st.warning(NO_LOGIN)
    if workspace.refusal:
        show_faults(workspace.refusal, "That could not be used, so nothing was changed.")
    uploads.waiting_factory(workspace)
    if workspace.announce_change and not workspace.keeper.in_conflict:
        change = workspace.changes[-1]
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="news"):
            st.markdown(literal(change.words + _effect(workspace, change)), width="stretch")
            uploads.offer_to_read_again(workspace)
            st.button("Undo", on_click=workspace.undo, icon=":material/undo:", type="tertiary")
            st.button("Dismiss", on_click=lambda: setattr(workspace, "announce_change", False), type="tertiary")


def page(name: str, body: Part, opening: Part | None = None, actions: Part | None = None) -> None:
    """Draw a page: `opening`, the search's status line with `actions` beside it, then `body`."""
    st.set_page_config(f"{name} · FCCPMM", layout="wide", initial_sidebar_state="expanded")
    st.html(STYLE)
    workspace = current_workspace()
    with workspace.lock:
        _draw(workspace, name, body, opening, actions)


def _step(workspace: Workspace, name: str) -> Part | None:
    """What awaits the planner's word, and so takes the page's place."""
    if workspace.keeper.in_conflict:
        return plants.conflict
    if tables := workspace.tables:
        return lambda workspace: preview.tables.draw(workspace, tables)
    if upload := workspace.upload:
        return lambda workspace: preview.draw(workspace, upload)
    if next_week.is_waiting(workspace):
        return next_week.draw
    if workspace.choosing:
        return plants.choice
    return starter.draw if starter.is_due(workspace, name) else None


def _draw(workspace: Workspace, name: str, body: Part, opening: Part | None, actions: Part | None) -> None:
    workspace.on_show = {}
    uploads.take_dropped_files(workspace)
    if not (workspace.upload or workspace.tables or next_week.is_waiting(workspace)):
        past_orders.take_up(workspace)
    workspace.keep()  # What a click or an upload did is on disk before the page says so.
    with st.sidebar:
        sidebar.draw(workspace)
        mark_browser(workspace.keeper)
    navigation.draw(workspace, name)
    step = _step(workspace, name)
    if not step:
        workspace.ensure_planning()
    with st.container(key="notices"):  # One container, so that a notice coming or going does not rebuild the charts.
        safety = st.container(key="safety")
        _notices(workspace)
        if not step:
            starter.reminder(workspace, name)
    if step:
        step(workspace)
    elif opening:
        with st.container():
            opening(workspace)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        status_line = st.container()
        if actions and not step:
            actions(workspace)
    if not step:
        body(workspace)
    if not workspace.keeper.fault:
        workspace.keep()  # A slider's move and a search's outcome wait until the page is drawn.
    if workspace.keeper.in_conflict and step is not plants.conflict:
        st.rerun()
    with safety:
        plants.warnings(workspace)
    with status_line:
        if step:
            status.waiting(workspace)
        else:
            status.draw(workspace, with_profit=opening is None)
