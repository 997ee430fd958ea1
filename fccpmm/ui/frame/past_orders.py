"""From uploaded files of past orders to a case with forecasts. They wait until the files beside them are accepted."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.files.case import problem_of
from fccpmm.files.case_history import is_shorter
from fccpmm.files.factory.workbook import is_own_workbook
from fccpmm.files.orders import Reading, ReadingError, read_history
from fccpmm.files.source import Source
from fccpmm.files.tables.questions import without_flags
from fccpmm.forecast.learning import LEAST_PERIODS
from fccpmm.ui.state.plants import take_upload
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import WaitingHistory, Workspace
from fccpmm.weeks.forecasts import laid_over, with_history

_SAYS_SO = re.compile(r"histor|(?<![a-z])past(?![a-z]|.?due)", re.I)
LEAST_SPAN = timedelta(weeks=12)  # for a file to be taken for a history by its dates alone


def _span(source: Source) -> tuple[date, date] | None:
    """The first day of its orders, and the day after their last period."""
    history = None if is_own_workbook(source) else Upload.of_the_past([source]).history
    if not (history and history.calendar):
        return None
    return history.calendar.origin, history.calendar.first_day(history.periods + 1)


def histories_among(sources: Sequence[Source]) -> list[Source]:
    """The order files whose names say so, or else those that are over, and end before the others begin."""
    if named := [each for each in sources if _SAYS_SO.search(each.name) and not is_own_workbook(each)]:
        return named
    spans = {each: span for each in sources if sources[1:] and (span := _span(each))}
    past = [each for each, (first, end) in spans.items() if first + LEAST_SPAN <= end <= date.today()]
    begins = [first for each, (first, _) in spans.items() if each not in past]
    return [each for each in past if begins and spans[each][1] <= min(begins) + timedelta(weeks=1)]


def lies_before(sources: Sequence[Source], problem: Problem) -> bool:
    """Whether the files hold enough to learn from, and all of it is from before the case begins."""
    calendar = problem.calendar
    history = Upload.of_the_past(sources).history if calendar and not any(map(is_own_workbook, sources)) else None
    if not (calendar and history and history.calendar and history.known_periods >= LEAST_PERIODS):
        return False
    return calendar.period(history.calendar.middle(history.periods)) < 1 and _belongs_to(problem, history)


def wait(workspace: Workspace, sources: Sequence[Source], *, beside_others: bool) -> None:
    """The next pass takes them up."""
    brought = workspace.waiting_factory
    is_free = not (brought and brought.factory.calendar.dates)
    came_with = workspace.case if beside_others else None
    workspace.past = WaitingHistory(Upload.of_the_past(sources), came_with, sets_start=beside_others and is_free)


def in_its_periods(workspace: Workspace, orders: Upload) -> Upload:
    """A few dates look like days, where the history beside them shows that the plant plans by the week."""
    history, options = workspace.past and workspace.past.upload.history, orders.options
    if not history or options.bucket or options.calendar or not isinstance(reading := orders.reading, Reading):
        return orders
    if history.unit in ("week", "month") and is_shorter(reading.book.calendar, history.calendar):
        return orders.with_options(replace(options, bucket="week" if history.unit == "week" else "month"))
    return orders


def _belongs_to(problem: Problem, history: OrderHistory) -> bool:
    ours, theirs = set(map(name_key, problem.products)), set(map(name_key, history.products))
    if "" not in ours | theirs:
        return not ours.isdisjoint(theirs)
    known = {*problem.all_terms, *(key.retailer for key in (problem.history.series if problem.history else ()))}
    return not set(map(name_key, known)).isdisjoint(name_key(key.retailer) for key in history.series)


def _read_for(upload: Upload, calendar: Calendar | None) -> OrderHistory:
    history = read_history(upload.files, upload.options, calendar).history
    return replace(history, notices=tuple(map(without_flags, history.notices)))


def accept(workspace: Workspace, upload: Upload) -> None:
    """It joins the open case, or else starts a plant that has forecasts alone."""
    assert upload.history
    now, factory, waiting = workspace.problem, workspace.waiting_factory, workspace.past
    if not (waiting and waiting.upload.files.sources == upload.files.sources):
        waiting = WaitingHistory(upload)
    came_with, joins = waiting.came_with, waiting.joins and workspace.is_own
    if goes_on := bool(came_with or joins or (not factory and _belongs_to(now, upload.history))):
        is_new = bool(came_with and waiting.sets_start and workspace.changes[-1].founded)
        problem = with_history(now, laid_over(now.history, _read_for(upload, now.calendar)), sets_start=is_new)
    else:
        start = problem_of(OrderBook(()), factory and factory.factory, now.settings)
        problem = with_history(start, _read_for(upload, start.calendar))
    problem = problem.with_book(replace(problem.book, notices=tuple(map(without_flags, problem.book.notices))))
    units = sum(order.demand.likely for order in problem.book.forecasts)
    words = (
        f"Read {upload.name} as past orders. The forecast adds {count(units, 'likely unit')} to the firm orders, "
        f"over {count(problem.horizon, 'period')} from {problem.period_name(1)}."
    )
    if came_with:
        workspace.change(f"{workspace.changes[-1].words} {words}", problem)
    else:
        own_factory = workspace.case.own_factory if goes_on else bool(factory)
        take_upload(workspace, words, problem, own_factory=own_factory, goes_on=goes_on and workspace.is_own)
    workspace.upload = workspace.past = workspace.waiting_factory = None


def take_up(workspace: Workspace) -> None:
    """Once nothing else awaits the planner's word. Files that were cancelled take their history with them."""
    if not (waiting := workspace.past):
        return
    if waiting.is_shown or waiting.came_with is workspace.case:
        workspace.past = None
        return
    upload = Upload.of_the_past(waiting.upload.files.sources)  # Answers for the files beside it may fit it too.
    workspace.past = waiting._replace(is_shown=True)
    with workspace.attempt():
        if isinstance(reading := upload.reading, ReadingError) and not reading.needs_choice:
            raise InputError(*map(without_flags, reading.faults))
        if upload.is_settled:
            accept(workspace, upload)
        else:
            workspace.upload = upload
