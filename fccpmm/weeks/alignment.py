"""Which period of one case or order book is which period of another."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from fccpmm.calendar.dates import UNITS
from fccpmm.calendar.labels import are_dates, calendars_of, complete_labels, first_month, number_in, periods_on
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import Order, OrderBook, name_key
from fccpmm.core.problem import Problem

MONTHS_IN_A_YEAR = 12
NEAR = 2  # periods
YEAR_LENGTHS = (12, 13, 52, 53)  # in numbered periods: months, four-week periods, weeks


def calendars_ahead(old: Calendar, new: Calendar) -> int:
    """Weeks that start on different days are matched by their middles."""
    return new.period(old.middle(1)) - 1


def periods_ahead(old: Mapping[int, str], new: Mapping[int, str]) -> int | None:
    """By how much the new labels' period numbers run ahead of the old ones'. None if the labels do not say."""
    for ours in calendars_of(old):
        for theirs in calendars_of(new):
            if ours.unit == theirs.unit:
                return calendars_ahead(ours, theirs)
    labels = complete_labels(old, limits.PERIODS) if old else {}
    # A label that comes round again, as a month's name does, stands for its first period.
    known = {name_key(label): t for t, label in reversed(labels.items()) if t in old or label != str(t)}
    votes = Counter(t - known[name_key(label)] for t, label in new.items() if name_key(label) in known)
    return votes.most_common(1)[0][0] if votes else None


def periods_between(before: Problem, after: Problem) -> int:
    """What to add to a period of `before` to get the same period of `after`: -1 after one close."""
    if before.calendar and after.calendar and before.calendar.unit == after.calendar.unit:
        return calendars_ahead(before.calendar, after.calendar)
    closed = (after.factory.closed_periods or 0) - (before.factory.closed_periods or 0)
    return -closed or periods_ahead(before.book.labels, after.book.labels) or 0


def renumbered(book: OrderBook, periods: Mapping[int, int]) -> OrderBook:
    """Orders that come to lie before period 1 go to the book's origin."""
    orders = [order._replace(period=periods[order.period]) for order in book.orders]
    earlier = (*book.origin.earlier, *(order for order in orders if order.period < 1))
    return replace(
        book,
        orders=tuple(order for order in orders if order.period >= 1),
        labels={periods[t]: label for t, label in book.labels.items() if periods.get(t, 0) >= 1},
        origin=book.origin._replace(earlier=earlier),
    )


def on_another_calendar(problem: Problem, calendar: Calendar) -> Problem:
    """With the orders that have a place on it, and without their labels. For a case with no closed period."""
    old, book = problem.calendar, OrderBook(())
    if old and old.unit == calendar.unit:
        book = OrderBook(renumbered(problem.book, _shifted(problem.book, -calendars_ahead(old, calendar))).orders)
    factory = problem.factory.with_calendar(calendar).with_horizon(book.last_period)
    return replace(problem, book=book, factory=factory)


def aligned(problem: Problem, update: OrderBook) -> tuple[OrderBook, list[str]]:
    """The update in the problem's own numbering, with notices of what had to be assumed."""
    notices: list[str] = []
    periods = _by_dates(problem, update) or _by_numbers(problem, update, notices) or _by_labels(problem, update)
    if not periods and update.orders and problem.factory.closed_periods:
        notices.append("No dates or labels tie the new orders to the case, so their period 1 is its first open period.")
    book = renumbered(update, periods or _shifted(update, 0))
    if book.last_period > limits.PERIODS:
        raise InputError(f"The new orders run to period {book.last_period:,}, past the limit of {limits.PERIODS}.")
    calendar = update.calendar
    if calendar and periods:
        calendar = calendar.after(next(theirs - ours for theirs, ours in periods.items()))
    return replace(book, calendar=problem.calendar or calendar), notices


def _shifted(book: OrderBook, ahead: int) -> dict[int, int]:
    return {period: period - ahead for period in (*(order.period for order in book.orders), *book.labels)}


def _by_dates(problem: Problem, update: OrderBook) -> dict[int, int]:
    if problem.calendar and not update.calendar and are_dates(update.labels):
        shifts = {theirs - ours for theirs, ours in periods_on(problem.calendar, update.labels).items()}
        if len(shifts) == 1:
            return _shifted(update, shifts.pop())
    theirs = [update.calendar] if update.calendar else calendars_of(update.labels)
    ours = [problem.calendar] if problem.calendar else calendars_of(problem.book.labels)
    if pair := next(((old, new) for old in ours for new in theirs if old.unit == new.unit), None):
        return _shifted(update, calendars_ahead(*pair))
    if ours and theirs and update.orders:
        unit = max((each.unit for each in ours), key=UNITS.index)
        raise InputError(
            f"The orders are by the {theirs[0].unit}, but the case's calendar is by the {unit}. "
            "Read their files again for this case."
        )
    # A case that knows only 'Week 2' or 'Feb' finds its place among dates if they are of about that time of year.
    number = first_month(problem.numbering) or number_in(problem.numbering.get(1, ""))
    if theirs and number and problem.factory.closed_periods and (first := theirs[0].numbered(theirs[0].unit, number)):
        ahead = theirs[0].period_of(first) - 1
        return _shifted(update, ahead) if abs(ahead) <= NEAR else {}
    return {}


def _by_labels(problem: Problem, update: OrderBook) -> dict[int, int]:
    ours, theirs = first_month(problem.numbering), first_month(update.labels)
    if ours and theirs:  # Months without a year: those that the case has closed lie behind it, and all others ahead.
        behind = (ours - theirs) % MONTHS_IN_A_YEAR
        was_closed = behind <= min(problem.factory.closed_periods or 0, MONTHS_IN_A_YEAR // 2)
        stale = was_closed or behind < min(update.last_period, MONTHS_IN_A_YEAR // 2 + 1)
        return _shifted(update, behind if stale else behind - MONTHS_IN_A_YEAR)
    ahead = periods_ahead(problem.numbering, update.labels)
    return {} if ahead is None else _shifted(update, ahead)


def _own_numbers(labels: Mapping[int, str]) -> dict[int, int]:
    numbers = {period: number for period, label in labels.items() if (number := number_in(label)) is not None}
    return numbers if len(numbers) == len(labels) else {}


def _by_numbers(problem: Problem, update: OrderBook, notices: list[str]) -> dict[int, int]:
    """Week 2 is still week 2 after week 1 is closed."""
    ours = sorted(_own_numbers(problem.numbering).items())
    steps = {(b - a) - (s - t) for (t, a), (s, b) in pairwise(ours)}
    in_step = steps <= {0, *(-length for length in YEAR_LENGTHS)}
    if not (ours and in_step and update.orders) or update.calendar or are_dates(update.labels):
        return {}
    first = ours[0][1] - ours[0][0] + 1
    numbers = _shifted(update, 0)
    if update.labels:
        if not (theirs := _own_numbers(update.labels)):
            return {}
        lead = next(number - period for period, number in theirs.items())
        numbers = {period: theirs.get(period, period + lead) for period in numbers}
    running = _over_the_years_end(sorted(set(numbers.values())), first, problem, notices)
    periods = {period: running[number] - first + 1 for period, number in numbers.items()}
    if not update.labels and update.origin.clean and _counts_from_the_first_open(problem, update, periods):
        return {}
    return periods


def _over_the_years_end(numbers: list[int], first: int, problem: Problem, notices: list[str]) -> dict[int, int]:
    """Numbers that start again, as in P11, P12, P01, made to run on from the case's `first`."""
    top, closed = max(numbers[-1], first), problem.factory.closed_periods or 0
    year = next((length for length in YEAR_LENGTHS if length - length // 4 <= top <= length), None)
    gaps = [later for earlier, later in pairwise(sorted({*numbers, first})) if year and later - earlier > year // 2]
    if not year or not gaps:
        return {number: number for number in numbers}
    first_ordered = first - 1 + min((order.period for order in problem.book.orders), default=1)
    if first >= gaps[0] or (first_ordered > year // 2 and {1, year} <= {*numbers}):
        notices.append(f"The period numbers start again, so 1 is taken to follow {year}.")
        return {number: number + year if number < gaps[0] else number for number in numbers}
    turned = closed >= first  # The case itself has passed a year's end.
    return {number: number - year if turned and number >= gaps[0] else number for number in numbers}


def _counts_from_the_first_open(problem: Problem, update: OrderBook, own: Mapping[int, int]) -> bool:
    """The clean form may do either. The orders that the case already has decide, and else the numbers themselves."""

    def mark(order: Order, period: int) -> tuple[object, ...]:
        return name_key(order.retailer), period, order.demand

    known = {mark(order, order.period) for order in problem.book.orders}
    as_written = sum(mark(order, order.period) in known for order in update.orders)
    as_own = sum(mark(order, own[order.period]) in known for order in update.orders)
    return as_written > as_own if as_written != as_own else min(own.values()) < 1
