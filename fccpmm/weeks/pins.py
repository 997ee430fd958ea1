"""Pins follow their order lines into the next book, and a confirmation never changes without a word."""

from collections.abc import Iterable, Mapping

from fccpmm.core.orders import Order, OrderKey, Pin
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing, number
from fccpmm.results.story import demand_words
from fccpmm.weeks.alignment import periods_between
from fccpmm.weeks.matching import Line, Match, lines_in, match_lines


def _amounts(order: Order) -> str:
    units = f"{order.demand.likely:,}" if order.demand.firm else demand_words(order.demand)
    return units + ("" if order.own_price is None else f" at {number(order.own_price)}")


def carried_pins(pins: Mapping[OrderKey, Pin], matches: Iterable[Match]) -> dict[OrderKey, Pin]:
    """One confirmed line confirms the order that it is now in. A rejection holds only where all its lines had one."""
    found: dict[OrderKey, set[Pin | None]] = {}
    for old, new in matches:
        if new:
            found.setdefault(new.key, set()).add(pins.get(old.key) if old else None)
    return {
        key: "accept" if "accept" in each else "reject"
        for key, each in found.items()
        if "accept" in each or each == {"reject"}
    }


def _open_lines(problem: Problem) -> list[Line]:
    owed = [
        Line(key.retailer, key.product, key.period, reference, units)
        for key, lines in problem.owed_lines.items()
        for reference, units in lines.items()
    ]
    return [*owed, *lines_in(problem.book.orders)]


def with_offers_carried(before: Problem, after: Problem, renames: Mapping[str, str] = {}) -> Problem:
    """An offered date follows its lines, until it has passed or they are dated as late themselves."""
    if not before.factory.offers:
        return after
    ahead, only = periods_between(before, after), len(before.products) == len(after.products) == 1
    was = {
        line._replace(period=line.period + ahead, product=next(iter(after.products)) if only else line.product): line
        for line in _open_lines(before)
    }
    # Those for orders that the case has yet to read stay where they are.
    offers = {
        key._replace(period=key.period + ahead): row.period + ahead
        for row in before.factory.offers
        if (key := before.key_of(row)) not in before.book.by_key and min(row.due, row.due + ahead) >= 1
    }
    for old, new in match_lines(list(was), _open_lines(after), renames):
        if old and new and (offered := before.offers.get(was[old].key)):
            period = offered + ahead
            if period >= 1 and (period > new.period or period == new.period == old.period):
                offers[new.key] = min(period, offers.get(new.key, period))
    return after.with_factory(after.factory.changed(offers=[])).with_offers(offers)


def _line_warning(before: Problem, after: Problem, old: Line, parts: list[Line], ahead: int) -> str | None:
    which = f"The confirmed order {old.reference} ({before.order_name(old.key)})"
    if not parts:
        return f"{which} for {old.quantity:,} is gone."
    if any(part.period < 1 for part in parts):
        return f"{which} is now dated in a closed period, and so is owed."
    if any(after.book.by_key[part.key].pin == "reject" for part in parts):
        return f"{which} is now pinned to reject."
    changes, units = [], sum(part.quantity for part in parts)
    if {part.period for part in parts} != {old.period + ahead}:
        changes.append(f"moved to {listing(after.period_name(part.period) for part in parts)}")
    if units != old.quantity:
        changes.append(f"changed from {old.quantity:,} to {units:,}")
    return f"{which} has {' and '.join(changes)}, and stays confirmed." if changes else None


def _order_warning(before: Problem, old: Order, new: Order | None) -> str | None:
    which = f"The confirmed order ({before.order_name(old.key)})"
    if new is None:
        return f"{which} for {_amounts(old)} is gone."
    if new.pin == "reject":
        return f"{which} is now pinned to reject."
    if _amounts(new) != _amounts(old):
        return f"{which} has changed from {_amounts(old)} to {_amounts(new)}, and stays confirmed."
    return None


def confirmation_warnings(before: Problem, after: Problem, matches: Iterable[Match], ahead: int = 0) -> list[str]:
    """One for each confirmed order or line that has changed or gone. Old periods plus `ahead` are new ones."""
    became: dict[OrderKey, dict[Line, list[Line]]] = {}
    for old, new in matches:
        if old and before.book.by_key[old.key].pin == "accept":
            became.setdefault(old.key, {}).setdefault(old, []).extend(filter(None, [new]))
    warnings: list[str | None] = []
    for order in (order for order in before.book.orders if order.key in became):
        lines = became[order.key]
        parts = [part for each in lines.values() for part in each]
        by_reference = all(line.reference for line in (*lines, *parts))
        own = [_line_warning(before, after, line, each, ahead) for line, each in lines.items() if by_reference]
        # Lines that are as they were may still have been joined by others, or have another range or price.
        places = {part.key for part in parts if part.period >= 1}
        if not any(own):
            own = [_order_warning(before, order, after.book.by_key[min(places)] if places else None)]
        warnings += own
    return list(filter(None, warnings))
