"""New orders for a case that is under way: they join it by their dates or labels, and keep its pins."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fccpmm.calendar.labels import calendars_of, complete_labels
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import Order, OrderBook, OrderKey, Pin, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, number
from fccpmm.weeks.changes import with_retailers_replaced


class Joined(NamedTuple):
    problem: Problem
    notices: list[str]
    warnings: list[str]  # one for each confirmed order that has changed or gone

    def with_notices(self) -> Problem:
        book = self.problem.book
        return self.problem.with_book(replace(book, notices=(*self.warnings, *self.notices, *book.notices)))


def periods_ahead(old: Mapping[int, str], new: Mapping[int, str]) -> int | None:
    """By how much the new labels' numbers run ahead of the old ones'. None if the labels do not say."""
    for ours in calendars_of(old):
        for theirs in calendars_of(new):
            if ours.unit == theirs.unit:  # Weeks that start on different days are matched by their middles.
                return theirs.period(ours.origin + (ours.first_day(2) - ours.origin) // 2) - 1
    labels = complete_labels(old, limits.PERIODS) if old else {}
    # A label that comes round again, as a month's name does, stands for its first period.
    known = {name_key(label): t for t, label in reversed(labels.items()) if t in old or label != str(t)}
    votes = Counter(t - known[name_key(label)] for t, label in new.items() if name_key(label) in known)
    return votes.most_common(1)[0][0] if votes else None


def _amounts(order: Order) -> str:
    units = f"{order.demand.likely:,}" if order.demand.firm else " / ".join(f"{each:,}" for each in order.demand)
    return units + ("" if order.own_price is None else f" at {number(order.own_price)}")


def with_pins_kept(problem: Problem, book: OrderBook) -> tuple[OrderBook, list[str]]:
    """The book with the problem's pins where it has none itself, and a warning for each confirmation at stake."""
    ahead = periods_ahead(problem.book.labels, book.labels) or 0
    named = all((*problem.book.products, *book.products))

    def identity(order: Order, shift: int) -> tuple[str, int, str]:
        return name_key(order.retailer), order.period + shift, name_key(order.product) if named else ""

    new_orders = {identity(order, 0): order for order in book.orders}
    pins: dict[OrderKey, Pin | None] = {}
    warnings = []
    for old in (order for order in problem.book.orders if order.pin):
        if new := new_orders.get(identity(old, ahead)):
            pins[new.key] = new.pin or old.pin
        if old.pin != "accept":
            continue
        which = f"The confirmed order ({problem.order_name(old.key)})"
        if new is None:
            warnings.append(f"{which} for {_amounts(old)} is gone.")
        elif new.pin == "reject":
            warnings.append(f"{which} is now pinned to reject.")
        elif _amounts(new) != _amounts(old):
            warnings.append(f"{which} has changed from {_amounts(old)} to {_amounts(new)}, and stays confirmed.")
    return book.with_pins(pins), warnings


def _aligned(problem: Problem, update: OrderBook) -> tuple[OrderBook, list[str]]:
    """In the problem's numbering, without the orders for closed periods."""
    ahead, notices = periods_ahead(problem.book.labels, update.labels), []
    if ahead is None:
        ahead = 0
        notices.append("No dates or labels tie the new orders to the case, so their period 1 is its first open period.")
    orders = tuple(order._replace(period=order.period - ahead) for order in update.orders if order.period > ahead)
    if not orders:
        raise InputError(f"All the new orders are for closed periods: the case begins with {problem.period_name(1)}.")
    if skipped := [order.demand.likely for order in update.orders if order.period <= ahead]:
        notices.append(f"Skipped {count(len(skipped), 'order')} for closed periods ({count(sum(skipped), 'unit')}).")
    labels = {t - ahead: label for t, label in update.labels.items() if t > ahead}
    update = replace(update, orders=orders, labels=labels)
    if update.last_period > limits.PERIODS:
        raise InputError(f"The new orders run to period {update.last_period:,}, past the limit of {limits.PERIODS}.")
    return update, notices


def with_next_orders(problem: Problem, update: OrderBook, *, whole: bool = True) -> Joined:
    """The update replaces the `whole` book, or else the orders of the retailers in it."""
    update, notices = _aligned(problem, update)
    book = update if whole else with_retailers_replaced(problem.book, update)
    factory = problem.factory.with_horizon(book.last_period)
    if labels := problem.book.labels:  # The case's own way of naming periods goes on.
        made = complete_labels(labels, max(problem.horizon, book.last_period))
        book = replace(
            book, labels=made | {t: label for t, label in update.labels.items() if made[min(t, len(made))] == str(t)}
        )
    book, warnings = with_pins_kept(problem, book)
    if book.last_period > problem.horizon:
        repeated = ""
        if factory.machines != problem.factory.machines:
            repeated = ", and capacities by period repeat their usual figure"
        notices.append(f"The horizon grows from {problem.horizon} to {book.last_period} periods{repeated}.")
    return Joined(replace(problem, book=book, factory=factory), notices, warnings)
