"""New orders for a case that is under way: they join its calendar, and its order lines go on in them."""

from dataclasses import replace
from typing import NamedTuple

from fccpmm.calendar.labels import are_dates, complete_labels, number_in
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import Order, OrderBook, Origin, name_key, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing
from fccpmm.weeks.alignment import aligned, on_another_calendar, periods_between
from fccpmm.weeks.backorders import Backorders
from fccpmm.weeks.changes import in_order_of
from fccpmm.weeks.closed_lines import claims_of
from fccpmm.weeks.forecasts import history_renamed, with_forecasts
from fccpmm.weeks.matching import Line, Match, lines_as_in, lines_in, match_lines
from fccpmm.weeks.only_product import factory_for_products
from fccpmm.weeks.pins import carried_pins, confirmation_warnings, with_offers_carried
from fccpmm.weeks.renames import find_renames, with_common_references, with_retailers_renamed


class Joined(NamedTuple):
    problem: Problem
    notices: list[str]
    warnings: list[str]  # one for each confirmation or debt that has changed or gone

    def with_notices(self) -> Problem:
        book = self.problem.book
        return self.problem.with_book(replace(book, notices=(*self.warnings, *self.notices, *book.notices)))


def _on_common_products(problem: Problem, update: OrderBook) -> tuple[Problem, OrderBook]:
    """A product with no name is the only one that the other side has."""
    known = list(problem.products)
    products = list(dict.fromkeys(order.product for order in (*update.orders, *update.origin.earlier)))
    if known == [""] and len(products) == 1:
        factory = problem.factory.changed(only_product=products[0] or None)
        return replace(problem, book=problem.book.with_products_renamed({"": products[0]}), factory=factory), update
    spelling = {name: spelt_as_in(known, name) for name in products} | ({} if known[1:] else {"": known[0]})
    return problem.with_factory(factory_for_products(problem.factory, known)[0]), update.with_products_renamed(spelling)


def _same_number(label: str, other: str) -> bool:
    return not other.isdigit() and number_in(label) is not None and number_in(label) == number_in(other)


def _labels(problem: Problem, update: OrderBook, horizon: int) -> dict[int, str]:
    """The case's own way of naming periods goes on."""
    ours, theirs = problem.book.labels, update.labels
    if are_dates(ours):
        return complete_labels(ours, horizon, update.calendar)
    if are_dates(theirs) or not (problem.numbering or problem.calendar):
        return dict(theirs)
    made = problem.labels_to(horizon)
    # Where the numbers start again with a new year, only the file knows.
    return made | {t: label for t, label in theirs.items() if not _same_number(label, made.get(t, ""))}


def _kept(problem: Problem, gone: set[Line], replaced: set[str]) -> list[Order]:
    """The orders of the retailers that the file does not speak for, less the lines that it gives to others."""
    kept = []
    for order in (order for order in problem.book.orders if name_key(order.retailer) not in replaced):
        moved = {line.reference: line.quantity for line in lines_in([order]) if line in gone}
        kept.append(order.without(moved) if moved else order)
    return list(filter(None, kept))


def _horizon_notices(problem: Problem, factory: Factory, last: int) -> list[str]:
    if last <= problem.horizon or not (problem.book.orders or problem.factory.periods):
        return []
    repeated = ", and capacities by period go on at their usual figure"
    lengthened = repeated if factory.machines != problem.factory.machines else ""
    return [f"The horizon grows from {problem.horizon} to {last} periods{lengthened}."]


def with_next_orders(problem: Problem, update: OrderBook, *, whole: bool = True) -> Joined:
    """The update replaces the `whole` book, or else the orders of the retailers in it."""
    problem = problem.firm
    if update.origin.overrules and update.calendar:
        problem = on_another_calendar(problem, update.calendar)
    update, notices = aligned(problem, update)
    problem, update = _on_common_products(problem, update)
    problem, update = with_common_references(problem, update)
    origin = update.origin
    if not (in_file := set(map(name_key, (*update.by_retailer, *origin.open_for, *origin.emptied)))):
        past = "for closed periods" if problem.factory.closed_periods else "before the start"
        raise InputError(f"All the new orders are {past}: the case begins with {problem.period_name(1)}.")
    old, new, earlier = lines_in(problem.book.orders), lines_in(update.orders), lines_in(origin.earlier)
    closed = [claim.line for claim in claims_of(problem.factory, problem.key_of)]
    renames = find_renames([*old, *closed], [*new, *earlier], in_file)
    if renames:
        notices.append(f"Known order numbers show new names: {listing(f'{a} is now {b}' for a, b in renames.items())}.")
    factory, replaced = with_retailers_renamed(problem.factory, renames), in_file | set(map(name_key, renames))
    matches = match_lines(old, new, renames)
    backorders = Backorders(claims_of(factory, problem.key_of), update, matches, None if whole else replaced)
    fresh = backorders.orders_left()
    kept = [] if whole else _kept(problem, {was for was, now in matches if was and now}, replaced)
    book = replace(update, orders=tuple(fresh) if whole else in_order_of(problem.book, [*kept, *fresh], renames))

    matches = match_lines(old, [*lines_in(book.orders), *backorders.overdue], renames)
    pins = carried_pins(problem.book.pins, matches) | backorders.pins()
    labels = _labels(problem, update, max(problem.horizon, book.last_period))
    book = replace(book.with_pins(pins | book.pins), labels=labels, origin=Origin())
    factory, told = factory_for_products(factory, [*book.products, *backorders.products_owed()])
    factory = factory.with_horizon(book.last_period).with_calendar(book.calendar)
    after = with_offers_carried(problem, backorders.settled_in(replace(problem, book=book, factory=factory)), renames)
    if emptied := [name for name in problem.book.by_retailer if name_key(name) in set(map(name_key, origin.emptied))]:
        notices.append(f"All the lines of {listing(emptied)} are cancelled or closed, so no orders are left for them.")
    notices += [*backorders.notices, *told, *_horizon_notices(problem, factory, book.last_period)]
    warnings = [*confirmation_warnings(problem, after, matches), *backorders.warnings]
    if after.history and renames:
        after = replace(after, history=history_renamed(after.history, renames))
    return Joined(with_forecasts(after), notices, warnings)


def with_pins_kept(before: Problem, after: Problem) -> Joined:
    """For a case that is replaced, with nothing closed: the old pins, where the new orders have none themselves."""
    was = lines_as_in(after, before)
    matches = match_lines(list(was), lines_in(after.book.orders))
    own = [Match(old and old._replace(period=was[old].period, product=was[old].product), new) for old, new in matches]
    after = after.with_book(after.book.with_pins(carried_pins(before.book.pins, own) | after.book.pins))
    if after.factory.offers in ((), before.factory.offers):
        after = with_offers_carried(before, after)
    return Joined(after, [], confirmation_warnings(before, after, own, periods_between(before, after)))
