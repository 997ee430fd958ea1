"""Order files for a case that is under way."""

from collections.abc import Sequence
from dataclasses import replace

from fccpmm.calendar.dates import parse_moment
from fccpmm.calendar.labels import calendars_of
from fccpmm.calendar.periods import Calendar
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.files.orders import CasePeriods, ReadOptions, TableFiles, read_book
from fccpmm.files.source import Source
from fccpmm.weeks.next_orders import Joined, with_next_orders


def for_factory(factory: Factory | None, options: ReadOptions) -> ReadOptions:
    """The options that put dates on this factory's calendar, if it has one."""
    if not factory or not (factory.calendar.dates or factory.closed_periods):
        return replace(options, case=None)
    numbered, closed = bool(factory.calendar.first_label), bool(factory.closed_periods)
    return replace(options, case=CasePeriods(factory.calendar.dates, numbered, closed))


def with_likely_calendar(problem: Problem, options: ReadOptions) -> tuple[Problem, list[str]]:
    """For a case whose labels leave open on which day its weeks begin: Monday, unless the start says otherwise."""
    labels, calendar, notices = problem.book.labels, problem.calendar, []
    if not calendar and len(fits := calendars_of(labels)) == 1:
        period, label = min(labels.items())
        calendar, moment, start = fits[0], parse_moment(label), options.start_day
        if moment and start and moment.day.weekday() == start.weekday():
            calendar = Calendar(calendar.unit, moment.day).after(1 - period)
        else:
            notices.append(
                f"The case has no calendar, so its weeks are taken to begin on Monday, from {calendar.origin}. "
                "If they do not, give calendar.unit and calendar.start in the factory."
            )
    return problem.with_factory(problem.factory.with_calendar(calendar)), notices


def on_calendar(problem: Problem, options: ReadOptions) -> ReadOptions:
    """The options that put dates into the case's own periods, whatever their spacing in the files suggests."""
    options = for_factory(with_likely_calendar(problem, options)[0].factory, options)
    if options.case and problem.numbering:
        return replace(options, case=replace(options.case, numbered=True))
    return options


def join_book(problem: Problem, update: OrderBook, options: ReadOptions, *, whole: bool = True) -> Joined:
    """As `with_next_orders`, for a book that was read with the options of `on_calendar`."""
    problem, notices = with_likely_calendar(problem, options)
    joined = with_next_orders(problem, update, whole=whole)
    return joined._replace(notices=[*notices, *joined.notices])


def join_files(
    problem: Problem, files: Sequence[Source] | TableFiles, options: ReadOptions, *, whole: bool = True
) -> Joined:
    """The files replace the `whole` order book, or else the orders of the retailers in them."""
    return join_book(problem, read_book(files, on_calendar(problem, options)).book, options, whole=whole)
