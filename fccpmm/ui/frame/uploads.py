"""From uploaded files to a new case. Nothing changes until a file is understood and, if guessed at, accepted."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fccpmm.core import limits
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.files.case import factory_from, problem_of
from fccpmm.files.orders import Reading, ReadingError
from fccpmm.files.source import Source
from fccpmm.files.tables.questions import without_flags
from fccpmm.files.tables.sheets import is_workbook
from fccpmm.ui.frame import next_week
from fccpmm.ui.state.plants import take_upload
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import WaitingFactory, Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.weeks.changes import book_changes

ORDER_TYPES = ["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods"]


def factory_for(workspace: Workspace, upload: Upload) -> Factory | None:
    """The workbook's, else the planner's own, else None for the paper's."""
    relied_on = upload.joining is not None or workspace.under_way
    keep = workspace.case.own_factory or (relied_on and not workspace.problem.sample_factory)
    current = workspace.problem.factory if keep else None
    waiting = workspace.waiting_factory
    return upload.carried.factory or (waiting.factory if waiting else current)


def too_short_for(book: OrderBook, factory: Factory | None) -> bool:
    """Where periods are closed, the horizon is settled once the orders have joined the case."""
    return factory is not None and not factory.closed_periods and factory.with_horizon(book.last_period) != factory


def _goes_on(workspace: Workspace, problem: Problem, *, whole_case: bool) -> bool:
    """Whether the upload is the open work's next state. Another factory's case, or another week's, is not."""
    case, now = workspace.case, workspace.problem
    if not workspace.is_own:
        return False
    strangers = set(map(name_key, now.all_terms)).isdisjoint(map(name_key, problem.all_terms))
    elsewhen = case.history.releases and now.factory.closed_periods != problem.factory.closed_periods
    return not (whole_case and (strangers or elsewhen))


def accept(workspace: Workspace, upload: Upload, reading: Reading) -> None:
    """Makes the upload the case, unless a confirmed order needs the planner's word first."""
    book, factory = upload.book(reading), factory_for(workspace, upload)
    words = _remembered_news(upload, reading)
    workspace.last_upload = upload.put_away() if reading.guessed else None
    if next_week.takes(workspace, upload, book, words):
        return
    settings = upload.carried.settings or workspace.problem.settings
    problem = problem_of(book, factory and factory.with_horizon(book.last_period), settings)
    goes_on = _goes_on(workspace, problem, whole_case=bool(upload.carried.factory or workspace.waiting_factory))
    if goes_on or reading.joined:
        words += f" {book_changes(reading.joined or workspace.problem.book, book).sentence()}"
    if reading.shift and factory:
        words += f" Period 1 is now {reading.shift} earlier: check any capacities and returns given by period."
    if (waiting := workspace.waiting_factory) and factory is waiting.factory:
        words = " ".join([words, *waiting.notices])
    take_upload(workspace, words, problem, own_factory=factory is not None, goes_on=goes_on)
    workspace.upload = workspace.waiting_factory = None


def _remembered_news(upload: Upload, reading: Reading) -> str:
    """Keeps the answers for next time, and says what was read: a file that goes straight through has no preview."""
    words = f"Read {upload.name} as you chose last time." if upload.recalled else f"Read {upload.name}."
    if left_out := [
        f"{count(units, 'unit')} in {what}" for what, units in reading.found.left_out if units and units > 0
    ]:
        words += f" Left out {listing(left_out, 3)}."
    try:
        upload.remember()
    except InputError as error:
        words += f" Your answers will not be remembered. {error}"
    return words


def offer_to_read_again(workspace: Workspace) -> None:
    """Beside the news of an upload."""

    def read_again(upload: Upload) -> None:
        workspace.upload = next_week.fitted(workspace, upload.put_away())

    upload = workspace.last_upload
    if upload and not workspace.upload and workspace.changes[-1].words.startswith(f"Read {upload.name}"):
        st.button("Change how it was read", on_click=read_again, args=(upload,))


def file_drop(
    workspace: Workspace, label: str, place: str, receive: Callable[[list[Source]], None], **options: Any
) -> None:
    """An uploader whose files go to `receive` at the start of the next pass. It is then empty again."""
    key = f"{place}-{workspace.uploads_taken}"
    workspace.file_drops[key] = receive
    st.file_uploader(label, key=key, **options)


def take_dropped_files(workspace: Workspace) -> None:
    """Unlike a callback, this is tried again if a slider move cuts the pass short."""
    drops = [(files, receive) for key, receive in workspace.file_drops.items() if (files := st.session_state.get(key))]
    if drops:
        workspace.uploads_taken += 1
        workspace.file_drops.clear()
    for files, receive in drops:
        with workspace.attempt():
            faults, sources = Faults(), []
            for file in files if isinstance(files, list) else [files]:
                with faults.gathering():
                    sources.append(Source(file.name, file.getvalue()))
            faults.raise_any()
            receive(sources)


def orders_uploader(workspace: Workspace, label: str, place: str, *, joining: bool = False) -> None:
    """`place` tells uploaders apart. If `joining`, a file replaces only the retailers in it."""

    def receive(sources: list[Source]) -> None:
        workspace.upload = None
        with st.spinner("Reading the orders…"):
            upload = next_week.fitted(workspace, Upload.opened(sources, workspace.problem.book if joining else None))
        if isinstance(reading := upload.reading, ReadingError):
            if not reading.needs_choice:
                raise InputError(*map(without_flags, reading.faults))
        elif upload.is_settled and not too_short_for(upload.book(reading), factory_for(workspace, upload)):
            accept(workspace, upload, reading)
            return
        factory_for(workspace, upload)  # Raises now for a workbook's faulty factory, which no preview could mend.
        workspace.upload = upload

    words = f"One file or several: CSV, text or a spreadsheet. Up to {limits.FILE_BYTES // 10**6} MB each."
    file_drop(workspace, label, f"orders-{place}", receive, type=ORDER_TYPES, accept_multiple_files=True, help=words)


def use_factory(workspace: Workspace, factory: Factory, words: str) -> None:
    problem = problem_of(workspace.problem.book, factory, workspace.problem.settings)
    goes_on = workspace.is_own or workspace.under_way
    take_upload(workspace, words, problem, own_factory=True, goes_on=goes_on)
    workspace.waiting_factory = None


def _misfits(workspace: Workspace, factory: Factory) -> list[str]:
    """What keeps the factory from the open orders, besides a horizon that can be extended."""
    book, settings = workspace.problem.book, workspace.problem.settings
    try:
        problem_of(book, factory.with_horizon(book.last_period) if too_short_for(book, factory) else factory, settings)
    except InputError as error:
        return error.lines()
    return []


def factory_uploader(workspace: Workspace) -> None:
    def receive(sources: list[Source]) -> None:
        factory, notices = factory_from(sources[0])
        if is_workbook(sources[0]) and factory.closed_periods not in (None, workspace.problem.factory.closed_periods):
            raise InputError(f"{sources[0].name} has closed periods, so it needs its own orders. Use Upload orders.")
        if misfits := _misfits(workspace, factory):
            problem_of(OrderBook(()), factory, workspace.problem.settings)  # Raises for what no orders would mend.
        if misfits or too_short_for(workspace.problem.book, factory):
            workspace.waiting_factory = WaitingFactory(factory, notices)  # Its orders are probably the next upload.
        else:
            use_factory(workspace, factory, " ".join([f"Read the factory {sources[0].name}.", *notices]))

    file_drop(
        workspace,
        "Upload factory",
        "factory",
        receive,
        type=["toml", "txt", "xlsx"],
        help="TOML, or a plan's workbook.",
    )


def waiting_factory(workspace: Workspace) -> None:
    if workspace.waiting_factory is None:
        return
    factory, notices = workspace.waiting_factory
    last = workspace.problem.book.last_period

    def extend() -> None:
        with workspace.attempt():
            words = " ".join([f"Extended the uploaded factory to {last} periods.", *notices])
            use_factory(workspace, factory.with_horizon(last), words)

    if misfits := _misfits(workspace, factory):
        words = "The uploaded factory is not in use yet: upload its orders next. It does not fit the open ones."
    else:
        words = (
            f"The uploaded factory ends before the open orders do (period {last}), so it is not in use yet. "
            "Upload its orders, or extend its horizon."
        )
    st.warning(literal(" ".join([words, *misfits, *notices])))
    with st.container(horizontal=True):
        if not misfits:
            st.button(f"Extend the horizon to {last} periods", on_click=extend)
        st.button("Discard the factory", on_click=lambda: setattr(workspace, "waiting_factory", None))
