"""From uploaded files to a new case. Nothing changes until a file is understood and, if guessed at, accepted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from fccpmm.core import limits
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, listing
from fccpmm.files.case import factory_from, has_no_rows, problem_of
from fccpmm.files.factory.sorting import Sorted, sort_files
from fccpmm.files.orders import Reading, ReadingError
from fccpmm.files.source import Source
from fccpmm.files.tables.questions import without_flags
from fccpmm.ui.frame import next_week, past_orders, table_uploads
from fccpmm.ui.state.plants import take_upload
from fccpmm.ui.state.table_upload import TableUpload, kept_for
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import WaitingFactory, WaitingHistory, Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.weeks.changes import book_changes
from fccpmm.weeks.forecasts import numbered_on_from

FILE_TYPES = ["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "toml"]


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
    book = numbered_on_from(workspace.past.upload.history if workspace.past else None, book)
    words = _remembered_news(upload, reading)
    workspace.last_upload = upload.put_away() if reading.guessed else None
    if next_week.takes(workspace, upload, book, words):
        return
    settings = upload.carried.settings or workspace.problem.settings
    problem = problem_of(book, factory and factory.with_horizon(book.last_period), settings, upload.carried.history)
    goes_on = _goes_on(workspace, problem, whole_case=bool(upload.carried.factory or workspace.waiting_factory))
    if goes_on or reading.joined:
        words += f" {book_changes(reading.joined or workspace.problem.book.firm, book).sentence()}"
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
    """For every kind of file. `place` tells uploaders apart. If `joining`, orders replace only their own retailers."""

    def receive(sources: list[Source]) -> None:
        with st.spinner("Reading the files…"):
            files = sort_files(sources, lambda table: (kept := kept_for(table)) and kept.own.get("kind"))
            if files.factories[1:]:
                raise InputError(f"{listing(each.name for each in files.factories)} are each a factory. Upload one.")
            past = past_orders.histories_among(files.orders)
            files = files._replace(orders=[each for each in files.orders if each not in past])
            others = bool(files.orders or files.tables or workspace.tables)
            if files.factories:
                _take_factory(workspace, files.factories[0], alone=not (others or (past and not workspace.is_own)))
            if past:
                past_orders.wait(workspace, past, beside_others=others or bool(workspace.upload))
            if files.tables or workspace.tables:
                _take_tables(workspace, files, joining=joining)
            elif files.orders:
                _take_orders(workspace, files.orders, joining=joining)

    words = (
        "Drop them all at once: orders, past orders to forecast from (put ‘history’ in that file's name), a factory "
        "file, and what your system exports of items, bills, routings, "
        f"machines, stock, purchases and suppliers. Text or spreadsheets, up to {limits.FILE_BYTES // 10**6} MB each."
    )
    file_drop(workspace, label, f"orders-{place}", receive, type=FILE_TYPES, accept_multiple_files=True, help=words)


def history_uploader(workspace: Workspace, label: str) -> None:
    """For past orders that belong to the open case, whatever their files are called."""

    def receive(sources: list[Source]) -> None:
        workspace.past = WaitingHistory(Upload.of_the_past(sources), joins=True)

    file_drop(workspace, label, "history", receive, type=FILE_TYPES[:-1], accept_multiple_files=True)


def _opened(workspace: Workspace, sources: Sequence[Source], *, joining: bool = False) -> Upload:
    upload = Upload.opened(sources, workspace.problem.book.firm if joining else None)
    return past_orders.in_its_periods(workspace, next_week.fitted(workspace, upload))


def _take_orders(workspace: Workspace, sources: list[Source], *, joining: bool) -> None:
    workspace.upload = None
    upload = _opened(workspace, sources, joining=joining)
    has_none = isinstance(reading := upload.reading, ReadingError) or not reading.book.orders
    if has_none and (carried := upload.carried).history and all(map(has_no_rows, sources)):
        problem = problem_of(OrderBook(()), carried.factory, carried.settings or Settings(), carried.history)
        take_upload(workspace, f"Read {upload.name}.", problem, own_factory=True, goes_on=False)
        return
    if has_none and workspace.is_own and past_orders.lies_before(sources, workspace.problem):
        past_orders.wait(workspace, sources, beside_others=False)
        return
    if isinstance(reading, ReadingError):
        if not reading.needs_choice:
            raise InputError(*map(without_flags, reading.faults))
    elif upload.is_settled and not too_short_for(upload.book(reading), factory_for(workspace, upload)):
        accept(workspace, upload, reading)
        return
    factory_for(workspace, upload)  # Raises now for a workbook's faulty factory, which no preview could mend.
    workspace.upload = upload


def _take_tables(workspace: Workspace, files: Sorted, *, joining: bool = False) -> None:
    """They join the files that are already in the preview, in place of any with the same name."""
    before = workspace.tables
    sources = {each.name: each for each in (*(before.sources if before else ()), *files.tables)}
    tables = TableUpload.opened(list(sources.values()), before.options.answers if before else None)
    if files.orders:
        upload = past_orders.in_its_periods(
            workspace, Upload.opened(files.orders, workspace.problem.book.firm if joining else None)
        )
        factory_for(workspace, upload)
        options = replace(upload.options, sheet=files.sheet or upload.options.sheet)
        workspace.upload = upload if options == upload.options else replace(upload, options=options)
    workspace.tables = tables
    table_uploads.set_plant(workspace, new=table_uploads.starts_a_plant(workspace, tables))
    if (orders := workspace.upload) and orders.has_many_days and table_uploads.starts_a_plant(workspace, tables):
        workspace.upload = orders.with_options(replace(orders.options, bucket="week"))  # The preview can change it.
    if table_uploads.is_settled(workspace, tables := workspace.tables):
        outcome = table_uploads.outcome_of(workspace, tables)
        if isinstance(outcome, table_uploads.Outcome) and outcome.joined:
            table_uploads.accept(workspace, tables, outcome, outcome.joined)


def read_as_orders(workspace: Workspace, source: Source) -> None:
    """A file that was taken for one of the factory's tables."""
    tables, others = workspace.tables, workspace.upload.files.sources if workspace.upload else ()
    left = [each for each in tables.sources if each != source] if tables else []
    workspace.tables = TableUpload.opened(left, tables.options.answers) if tables and left else None
    workspace.upload = _opened(workspace, list(dict.fromkeys((*others, source))))


def read_as_the_other_kind(workspace: Workspace, upload: Upload) -> None:
    """Open orders as past ones, or the reverse."""
    sources = upload.files.sources
    workspace.upload = _opened(workspace, sources) if upload.options.past else Upload.of_the_past(sources)


def read_as_tables(workspace: Workspace, upload: Upload) -> None:
    workspace.upload, workspace.tables = None, TableUpload.opened(upload.files.sources)


def use_factory(workspace: Workspace, factory: Factory, words: str) -> None:
    problem = problem_of(workspace.problem.book, factory, workspace.problem.settings, workspace.problem.history)
    goes_on = workspace.is_own or workspace.under_way
    take_upload(workspace, words, problem, own_factory=True, goes_on=goes_on)
    workspace.waiting_factory = None


def _misfits(workspace: Workspace, factory: Factory) -> list[str]:
    """What keeps the factory from the open orders, besides a horizon that can be extended."""
    book, settings = workspace.problem.book.firm, workspace.problem.settings
    try:
        problem_of(book, factory.with_horizon(book.last_period) if too_short_for(book, factory) else factory, settings)
    except InputError as error:
        return error.lines()
    return []


def _take_factory(workspace: Workspace, source: Source, *, alone: bool) -> None:
    """One that comes with other files waits for them to be accepted."""
    factory, notices = factory_from(source)
    if misfits := _misfits(workspace, factory):
        problem_of(OrderBook(()), factory, workspace.problem.settings)  # Raises for what no orders would mend.
    if not alone or misfits or too_short_for(workspace.problem.book.firm, factory):
        workspace.waiting_factory = WaitingFactory(factory, notices)  # Its orders are probably the next upload.
    else:
        use_factory(workspace, factory, " ".join([f"Read the factory {source.name}.", *notices]))


def waiting_factory(workspace: Workspace) -> None:
    if workspace.waiting_factory is None or workspace.upload or workspace.tables:
        return
    factory, notices = workspace.waiting_factory
    last = workspace.problem.book.firm.last_period

    def extend() -> None:
        with workspace.attempt():
            words = " ".join([f"Extended the uploaded factory to {last} periods.", *notices])
            use_factory(workspace, factory.with_horizon(last), words)

    if not ((misfits := _misfits(workspace, factory)) or too_short_for(workspace.problem.book.firm, factory)):
        workspace.waiting_factory = None  # It came with files that were then cancelled.
        return
    if misfits:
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
