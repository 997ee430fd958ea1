"""New order files for a case that is under way. A confirmation is never dropped without the planner's word."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.files.case import problem_of
from fccpmm.files.next_files import for_factory, join_files, on_calendar
from fccpmm.files.tables.questions import without_flags
from fccpmm.ui.state.plants import take_upload
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, lead
from fccpmm.weeks.changes import book_changes
from fccpmm.weeks.next_orders import Joined, with_pins_kept

MOST_IN_VIEW = 8


class _Waiting(NamedTuple):
    name: str
    joined: Joined
    base: Problem
    news: str


def fitted(workspace: Workspace, upload: Upload) -> Upload:
    """With its dates on the calendar of the factory that it brings, or else of the case that it goes on from."""
    waiting, options = workspace.waiting_factory, upload.options
    if factory := upload.carried.factory or (waiting and waiting.factory):
        options = for_factory(factory, options)
    elif workspace.under_way or workspace.case.own_factory:
        options = on_calendar(workspace.problem, options)
    return upload if options == upload.options else replace(upload, options=options)


def _joined(workspace: Workspace, upload: Upload, book: OrderBook) -> Joined | None:
    problem = workspace.problem
    if workspace.under_way:
        after, notices, warnings = join_files(problem, upload.files, upload.options, whole=upload.joining is None)
        read = replace(after.book, notices=tuple(map(without_flags, after.book.notices)))
        return Joined(after.with_book(read), notices, warnings)
    if not problem.book.pins or not (upload.joining or workspace.case.own_factory or problem.sample_factory):
        return None  # A sample's pins have nothing to do with the planner's orders.
    factory = None if problem.sample_factory else problem.factory.with_horizon(book.last_period)
    return with_pins_kept(problem, problem_of(book, factory, problem.settings))


def _apply(workspace: Workspace, waiting: _Waiting) -> None:
    problem = replace(waiting.joined.with_notices(), settings=workspace.problem.settings)
    changes = book_changes(workspace.problem.book.firm, problem.book.firm).sentence()
    words = " ".join([waiting.news, changes, *waiting.joined.notices])
    take_upload(workspace, words, problem, own_factory=not problem.sample_factory, goes_on=True)


def takes(workspace: Workspace, upload: Upload, book: OrderBook, news: str) -> bool:
    """Deals with an accepted upload, if it goes on from a case that is under way or has pins."""
    if upload.carried.factory and upload.carried.factory.closed_periods and len(upload.files.sources) > 1:
        raise InputError("Upload the workbook with closed periods by itself. The new order files can then join it.")
    if upload.carried.factory or workspace.waiting_factory or not (joined := _joined(workspace, upload, book)):
        return False
    waiting, workspace.upload = _Waiting(upload.name, joined, workspace.problem, news), None
    st.session_state.next_week = waiting if joined.warnings else None
    if joined.warnings:
        workspace.announce_change = False
    else:
        _apply(workspace, waiting)
    return True


def is_waiting(workspace: Workspace) -> bool:
    waiting, problem = st.session_state.get("next_week"), workspace.problem
    if waiting and not (waiting.base.book is problem.book and waiting.base.factory is problem.factory):
        st.session_state.next_week = waiting = None
    return bool(waiting)


def draw(workspace: Workspace) -> None:
    waiting: _Waiting = st.session_state.next_week
    warnings = waiting.joined.warnings
    lead(f"{waiting.name} differs from what was confirmed or owed. Nothing changes until you accept.")
    with st.container(height=320 if len(warnings) > MOST_IN_VIEW else "content", border=False):
        st.warning(bullets(warnings))
    if waiting.joined.notices:
        st.info(bullets(waiting.joined.notices))
    with st.container(horizontal=True):
        st.button("Use the new orders", type="primary", on_click=_apply, args=(workspace, waiting))
        st.button("Keep the present orders", on_click=lambda: st.session_state.update(next_week=None))
