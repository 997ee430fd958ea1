"""From a factory's uploaded tables, and any orders beside them, to the case that they make."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.starter import starter_factory, suggested_figures
from fccpmm.core.text import listing
from fccpmm.files.case import problem_of
from fccpmm.files.case_history import with_demand_of
from fccpmm.files.factory.reader import check_tables, lay_tables
from fccpmm.files.next_files import join_files
from fccpmm.files.orders import Reading, ReadingError
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.questions import capital, without_flags
from fccpmm.ui.frame import next_week
from fccpmm.ui.state.plants import take_upload
from fccpmm.ui.state.table_upload import TableUpload
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.weeks.changes import book_changes
from fccpmm.weeks.next_orders import Joined, with_pins_kept

MOST_IN_THE_NEWS = 3


class Outcome(NamedTuple):
    """`joined` is None while the orders are missing, or cannot be read yet."""

    found: Found
    joined: Joined | None = None
    notices: tuple[str, ...] = ()


def _brought_factory(workspace: Workspace) -> Factory | None:
    upload, waiting = workspace.upload, workspace.waiting_factory
    return (upload.carried.factory if upload else None) or (waiting.factory if waiting else None)


def may_start_a_plant(workspace: Workspace) -> bool:
    """Whether the planner has the choice between that and going on with the open one."""
    return bool(workspace.upload) and workspace.is_own and not _brought_factory(workspace)


def starts_a_plant(workspace: Workspace, tables: TableUpload) -> bool:
    """Unless the planner says otherwise, orders with none of the open plant's products are another plant's."""
    if not (workspace.upload and workspace.is_own):
        return bool(workspace.upload)
    if tables.new_plant is not None or not isinstance(reading := workspace.upload.reading, Reading):
        return bool(tables.new_plant)
    theirs = {name_key(each.product) for each in (*reading.book.orders, *reading.book.origin.earlier)}
    ours = set(map(name_key, workspace.problem.products))
    return "" not in ours | theirs and ours.isdisjoint(theirs)


def set_plant(workspace: Workspace, *, new: bool) -> None:
    """A new plant's orders are not put on the open one's calendar."""
    tables, upload = workspace.tables, workspace.upload
    if tables and upload:
        workspace.tables = replace(tables, new_plant=new)
        if not new or _brought_factory(workspace):
            workspace.upload = next_week.fitted(workspace, upload)
        elif upload.options.case or upload.joining:
            workspace.upload = replace(upload, options=replace(upload.options, case=None), joining=None)


def awaits_the_close(workspace: Workspace, tables: TableUpload, found: Found) -> bool:
    """Stocks that were counted after the released period would be used up a second time when it is closed."""
    is_count = any(each.kind in ("stock", "purchases") or "on_hand" in each.columns for each in found.tables)
    is_open = bool(workspace.case.in_force) and not tables.same_period
    return is_count and is_open and not starts_a_plant(workspace, tables) and not _brought_factory(workspace)


def close_as_released(workspace: Workspace) -> None:
    case, closing = workspace.case.with_period_closed([], 0, datetime.now().astimezone())
    workspace.revise(" ".join([closing.sentence(), *closing.notices]), case)
    workspace.upload = workspace.upload and next_week.fitted(workspace, workspace.upload)


def outcome_of(workspace: Workspace, tables: TableUpload) -> Outcome | ReadingError:
    """It is worked out again only when something that it depends on has changed."""
    upload, problem = workspace.upload, workspace.problem
    inputs = tables.options, tables.new_plant, upload, problem, workspace.waiting_factory
    outcome: Outcome | ReadingError
    if (key := tuple(map(id, inputs))) in tables.outcomes:
        known: Outcome | ReadingError = tables.outcomes[key][0]
        return known
    try:
        outcome = _worked_out(workspace, tables, upload)
    except InputError as error:
        outcome = error.with_traceback(None) if isinstance(error, ReadingError) else ReadingError(*error.faults)
    tables.outcomes.clear()
    tables.outcomes[key] = outcome, inputs  # which stay alive, so that their ids stay theirs
    return outcome


def _without_returns(book: OrderBook) -> Factory:
    """As the starter's own step offers it."""
    return starter_factory(
        book, {name: each._replace(rate=Fraction(0)) for name, each in suggested_figures(book).items()}
    )


def _worked_out(workspace: Workspace, tables: TableUpload, upload: Upload | None) -> Outcome:
    now, brought, is_new = workspace.problem, _brought_factory(workspace), starts_a_plant(workspace, tables)
    reading = upload.reading if upload else None
    lacks_orders = not (upload or workspace.is_own or any(now.products))  # The open example's are not the planner's.
    if isinstance(reading, ReadingError) or lacks_orders:
        return Outcome(check_tables(tables.files, tables.options))
    book = upload.book(reading) if upload and reading else replace(now.book.firm, notices=())
    goes_on = bool(upload and workspace.under_way and not (is_new or brought))
    needed = replace(book, orders=(*now.book.firm.orders, *book.orders)) if goes_on else book
    is_borrowed = now.sample_factory or (upload and not (workspace.case.own_factory or workspace.under_way))
    past = (workspace.past and workspace.past.upload.history) or (None if is_new else now.history)
    needed = with_demand_of(past, needed, brought or (None if is_new or is_borrowed else now.factory))
    base = brought or (_without_returns(needed if past else book) if is_new or is_borrowed else now.factory)
    laid = lay_tables(tables.files, base, needed, tables.options)
    notices = tuple(without_flags(each) for each in laid.notices if "(--answer)" not in each)
    if upload and goes_on:
        joined = join_files(now.with_factory(laid.factory), upload.files, upload.options, whole=upload.joining is None)
    else:
        settings = (upload.carried.settings if upload else None) or now.settings
        problem = problem_of(laid.book, laid.factory.with_horizon(book.last_period), settings)
        joined = with_pins_kept(now, problem) if upload and not is_new and now.book.pins else Joined(problem, [], [])
    return Outcome(laid.found, joined, notices)


def is_settled(workspace: Workspace, tables: TableUpload) -> bool:
    """Whether there is nothing for the planner to check that they did not accept last time."""
    if tables.seen is None or (workspace.upload and not workspace.upload.is_settled):
        return False
    outcome = outcome_of(workspace, tables)
    if isinstance(outcome, ReadingError) or not outcome.joined or outcome.joined.warnings:
        return False
    is_known = tables.seen >= set(outcome.found.decisions) and not awaits_the_close(workspace, tables, outcome.found)
    return is_known and workspace.is_own and not starts_a_plant(workspace, tables)


def accept(workspace: Workspace, tables: TableUpload, outcome: Outcome, joined: Joined) -> None:
    upload, now, is_new = workspace.upload, workspace.problem, starts_a_plant(workspace, tables)
    sources = dict.fromkeys((*(upload.files.sources if upload else ()), *tables.sources))
    words = [f"Read {listing((each.name for each in sources), 3)}."]
    if tables.seen is not None:  # It may not have been through the preview.
        words += map(capital, map(without_flags, outcome.found.decisions[:MOST_IN_THE_NEWS]))
    try:
        tables.remember(outcome.found)
        if upload:
            upload.remember()
    except InputError as error:
        words.append(f"Your answers will not be remembered. {error}")
    problem = joined.with_notices()
    notices = tuple(dict.fromkeys((*map(without_flags, problem.book.notices), *outcome.notices)))
    problem = replace(problem, book=replace(problem.book, notices=notices), sample_factory=False)
    if upload and not is_new:
        words += [book_changes(now.book.firm, problem.book.firm).sentence(), *joined.notices]
    goes_on = not is_new and (workspace.is_own or workspace.under_way)
    take_upload(workspace, " ".join(words), problem, own_factory=True, goes_on=goes_on)
    cancel(workspace)
    workspace.waiting_factory = workspace.last_upload = None


def cancel(workspace: Workspace) -> None:
    workspace.upload = workspace.tables = None
