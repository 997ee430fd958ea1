"""A case with an order history: how the two are joined, and how the history grows as periods are closed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from itertools import takewhile

from fccpmm.calendar.labels import are_dates, complete_labels
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.limits import USUAL_HORIZON
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import OrderBook, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.forecast.netting import netted
from fccpmm.weeks.alignment import renumbered
from fccpmm.weeks.only_product import factory_for_products


def _on_common_products(problem: Problem, history: OrderHistory) -> Problem:
    """A product with no name is the only one that the other side has."""
    book, ours, theirs = problem.book, list(problem.products), history.products
    if "" in theirs and len(ours) > 1:
        raise InputError(
            f"The history names no product, but the case has several: {listing(ours)}. Give it a product column."
        )
    if ours == [""] and len(theirs) > 1 and book.orders:
        raise InputError(
            f"The orders name no product, but the history has several: {listing(theirs)}. "
            "Give the orders a product column, or keep one product (--product)."
        )
    names = {name: spelt_as_in(ours, name) or ours[0] for name in theirs}
    if any(old != new for old, new in names.items()):
        history = history.with_products_renamed(names)
    products = list(dict.fromkeys(filter(None, (*book.products, *history.products))))
    factory = factory_for_products(problem.factory, products)[0].with_calendar(problem.calendar)
    if products[1:] and not problem.factory.products:  # So that each keeps its stock in periods without a firm order.
        factory = reduce(Factory.with_product, products, factory)
    return replace(problem, factory=factory, history=history)


def with_forecasts(problem: Problem) -> Problem:
    """Learned and used up anew, after any change to the case. Without a history it has no forecast orders."""
    if not problem.history:
        return netted(problem)
    firm = _on_common_products(problem.firm, problem.history.up_to(problem.calendar))
    after = netted(firm)
    return problem if after == problem else after


def _periods_unknown(history: OrderHistory) -> int:
    """At its end."""
    return len(list(takewhile(history.unknown.__contains__, range(history.periods, 0, -1))))


def _begun_earlier(problem: Problem, periods: int) -> Problem:
    assert problem.calendar
    book, calendar = problem.book, problem.calendar.after(-periods)
    notices = tuple(notice for notice in book.notices if "period 1 begins" not in notice)
    book = replace(renumbered(book, {t: t + periods for t in problem.periods}), notices=notices)
    return replace(problem, book=book, factory=problem.factory.with_calendar(calendar).with_horizon(book.last_period))


def numbered_on_from(history: OrderHistory | None, book: OrderBook) -> OrderBook:
    """Where the numbers of its periods go on from the history's, as 13 and 14 after 1 to 12, period 1 is the next."""
    if not history or history.calendar or book.calendar or book.origin.clean or are_dates(book.labels):
        return book
    if min((order.period for order in book.orders), default=0) <= history.periods:
        return book
    labels = complete_labels(book.labels, book.last_period)
    return renumbered(replace(book, labels=labels), {t: t - history.periods for t in labels})


def _may_begin_earlier(problem: Problem, periods: int) -> bool:
    """Not where the history is too old to say when today is, or the orders would then pass the horizon."""
    factory = problem.factory
    fits = problem.book.last_period + periods <= (factory.periods or problem.book.last_period + periods)
    is_tied = factory.closed_periods or factory.fixed or factory.offers or problem.numbering
    return 0 < periods < USUAL_HORIZON and fits and not is_tied


def with_history(problem: Problem, history: OrderHistory | None, *, sets_start: bool = False) -> Problem:
    """With the forecast orders that this history gives. If it `sets_start`, period 1 is the one that follows it."""
    problem = problem.firm
    if history is None:
        return replace(problem, history=None)
    if not (problem.calendar or problem.book.labels or problem.factory.closed_periods):
        problem = problem.with_factory(problem.factory.with_calendar(history.calendar_ahead))
    notices, fitted = list(history.notices), history.up_to(problem.calendar)
    if sets_start and _may_begin_earlier(problem, gap := fitted.periods - history.periods):
        problem, fitted = _begun_earlier(problem, gap), history
        notices.append(
            f"Period 1 is {problem.period_name(1)}, which follows the history, though no order is due in it."
        )
    elif (cut := history.periods - fitted.periods) > 0:
        notices.append(
            f"The history reaches {count(cut, 'period')} into the plan, which begins with {problem.period_name(1)}. "
            "Only what lies before that is learned from."
        )
    elif unknown := _periods_unknown(fitted):
        notices.append(
            f"The history ends {count(unknown, 'period')} before the plan begins. "
            "Those count as unknown, and not as periods without orders."
        )
    elif problem.book.orders and not (history.calendar and problem.calendar):
        notices.append("No dates tie the history to the orders, so their first period is taken to follow it.")
    book = replace(problem.book, notices=tuple(dict.fromkeys((*problem.book.notices, *notices))))
    return with_forecasts(replace(problem, book=book, history=replace(fitted, notices=())))


def in_place_of(kept: OrderHistory | None, new: OrderHistory) -> OrderHistory:
    """The new history, with the kept one's overrules in the periods that they were for."""
    if not (kept and kept.overrules):
        return new
    if not (kept.calendar and new.calendar):
        return new.overruled(kept.overrules)
    return new.overruled(kept.up_to(new.calendar_ahead).overrules if kept.calendar.unit == new.calendar.unit else {})


def laid_over(kept: OrderHistory | None, new: OrderHistory) -> OrderHistory:
    """The new history for the periods that it covers, and the kept one for the others. Overrules stay."""
    if not (kept and kept.calendar and new.calendar and kept.calendar.unit == new.calendar.unit):
        return in_place_of(kept, new)
    lead = kept.calendar.period(new.calendar.middle(1)) - 1  # what to add to the new one's periods
    first, last = min(1, 1 + lead), max(kept.periods, new.periods + lead)
    ordered: dict[int, Mapping[SeriesKey, int]] = {}
    for history, shift in ((kept, 0), (new, lead)):
        ordered |= {t + shift: units for t, units in _by_period(history).items()}
    unknown = frozenset(t - first + 1 for t in range(first, last + 1) if t not in ordered)
    both = OrderHistory({}, 0, kept.calendar.after(first - 1), unknown, notices=new.notices)
    both = both.extended(*(ordered.get(t, {}) for t in range(first, last + 1)))
    return in_place_of(kept, both)


def _by_period(history: OrderHistory) -> dict[int, dict[SeriesKey, int]]:
    """The periods that are known."""
    known = {t: dict[SeriesKey, int]() for t in range(1, history.periods + 1) if t not in history.unknown}
    for key, units in history.series.items():
        for period in units.keys() & known.keys():
            known[period][key] = units[period]
    return known


def history_renamed(history: OrderHistory, renames: Mapping[str, str]) -> OrderHistory:
    """With these retailers under their new names. Series that get the same name add up."""
    names = {spelt_as_in((key.retailer for key in history.series), old): new for old, new in renames.items()}
    series: dict[SeriesKey, Counter[int]] = {}
    for key, units in history.series.items():
        series.setdefault(key._replace(retailer=names.get(key.retailer, key.retailer)), Counter()).update(units)
    overrules = {k._replace(retailer=names.get(k.retailer, k.retailer)): own for k, own in history.overrules.items()}
    return replace(history, series={key: dict(units) for key, units in series.items()}, overrules=overrules)
