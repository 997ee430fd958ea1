"""Retailers and order lines that a new file calls by another name, as its references show."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fccpmm.core.factory import Factory
from fccpmm.core.master_data import RetailerTerms
from fccpmm.core.orders import OrderBook, name_key, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.references import order_number_in, reference_key
from fccpmm.weeks.matching import Line, match_lines

RECORD = {"orders_before", "accepted_before"}


def find_renames(known: Sequence[Line], new: Sequence[Line], in_file: Iterable[str]) -> dict[str, str]:
    """New names by old. The old one is no longer in the file, and most lines under one of the two are the other's."""
    present, old_names = set(map(name_key, in_file)), {name_key(line.retailer) for line in known}
    absent = [line for line in known if line.reference and name_key(line.retailer) not in present]
    if not absent:
        return {}
    # A line may be known both as closed and as open, so references are counted and not lines.
    before, after = (Counter(name for name, *_ in {line.identity for line in lines}) for lines in (absent, new))
    moved = {
        (old.retailer, now.retailer, old.identity)
        for old, now in match_lines(known, new)
        if old and now and old.reference and name_key(old.retailer) not in present
    }
    renames: dict[str, str] = {}
    for (old_name, new_name), lines in Counter(each[:2] for each in moved).most_common():
        own = before[name_key(old_name)]
        if 2 * lines > (own if name_key(new_name) in old_names else min(own, after[name_key(new_name)])):
            renames.setdefault(old_name, new_name)
    return renames


def with_retailers_renamed(factory: Factory, names: Mapping[str, str]) -> Factory:
    """Terms, records and debts go to the new names. A retailer that has terms already keeps them."""
    if not names:
        return factory
    retailers = dict(factory.retailers)
    for old_name, new_name in names.items():
        if not (old := retailers.pop(spelt_as_in(retailers, old_name), None)):
            continue
        own = retailers.get(name := spelt_as_in(retailers, new_name), RetailerTerms())
        record = {key: sum(each.given().get(key, 0) for each in (old, own)) or None for key in RECORD}
        retailers[name] = (own if own.given().keys() - RECORD else old).changed(**record)
    folded = {name_key(old): new for old, new in names.items()}
    rows = {
        table: [
            row.changed(retailer=folded.get(name_key(row.retailer), row.retailer)) for row in getattr(factory, table)
        ]
        for table in ("owed", "closed_lines")
    }
    return factory.changed(retailers=retailers, **rows)


def with_common_references(problem: Problem, update: OrderBook) -> tuple[Problem, OrderBook]:
    """Where only one side gives an order's line numbers, both go by its order number."""
    factory, tables = problem.factory, ("owed", "closed_lines")
    old = {line.reference for order in problem.book.orders for line in order.lines}
    old |= {row.reference for table in tables for row in getattr(factory, table) if row.reference}
    new = {line.reference for order in (*update.orders, *update.origin.earlier) for line in order.lines}
    shorter: dict[str, str] = {}
    for ours, theirs in ((old, new), (new, old)):
        bare = set(map(reference_key, theirs)) - set(map(reference_key, ours))
        shorter |= {
            each: order_number_in(each) for each in ours - theirs if reference_key(order_number_in(each)) in bare
        }
    if not shorter:
        return problem, update
    rows = {
        table: [row.changed(reference=shorter.get(row.reference, row.reference)) for row in getattr(factory, table)]
        for table in tables
    }
    book = problem.book.with_references_renamed(shorter)
    return replace(problem, book=book, factory=factory.changed(**rows)), update.with_references_renamed(shorter)
