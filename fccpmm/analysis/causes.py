"""Why a problem has no plan, in words."""

from collections.abc import Iterator

from fccpmm.core.problem import Problem
from fccpmm.core.text import listing, number
from fccpmm.results.repair import Repair


def _too_few_open(problem: Problem, *, counting_pins: bool) -> list[str]:
    """Retailers that are promised more orders than can be accepted at all."""
    return [
        name
        for name, orders in problem.book.firm.by_retailer.items()
        if sum(bool(problem.windows[o.key]) and not (counting_pins and o.pin == "reject") for o in orders)
        < problem.quota(name)
    ]


def evident_causes(problem: Problem) -> list[str]:
    """Contradictions that need no solver to see."""
    causes, windows = [], problem.windows
    starved = _too_few_open(problem, counting_pins=False)
    if starved:
        empty = sum(window is None for window in windows.values())
        causes.append(
            f"{empty:,} of {len(windows):,} supply windows are empty: under strict α no whole quantity falls inside "
            f"the coverage range, so those orders cannot be accepted. That goes against the promises to "
            f"{listing(starved)}."
        )
    if stuck := [key for key, pin in problem.book.pins.items() if pin == "accept" and not windows[key]]:
        names = listing(f"({problem.order_name(key)})" for key in stuck)
        causes.append(f"Pinned to accept, but with an empty supply window under strict α: {names}.")
    if pinned_out := [name for name in _too_few_open(problem, counting_pins=True) if name not in starved]:
        causes.append(f"The pins to reject leave too few orders to keep the promise to {listing(pinned_out)}.")
    return causes


def _overflows(problem: Problem) -> Iterator[str]:
    """Stock that is there or on its way, and that its store cannot hold unless some is used."""
    for name, material in problem.materials.items():
        coming = material.opening_stock
        for period in problem.periods:
            coming += material.expected_in(period)
            if material.storage is not None and coming > material.storage:
                yield (
                    f"By {problem.period_name(period)}, the opening stock and arrivals of {name} come to "
                    f"{number(coming)}, but its store holds {number(material.storage)}."
                )
                break
    for name, product in problem.products.items():
        if (limit := problem.storage_limit(name, "product")) is not None and product.opening_stock["product"] > limit:
            stock = problem.of("The opening stock", name)
            yield f"{stock} is {number(product.opening_stock['product'])}, but its store holds {limit:,}."


def causes_of(problem: Problem, repairs: list[Repair]) -> list[str]:
    """A limit is named only if changing it alone gives a plan."""
    if evident := evident_causes(problem):
        return evident
    kinds, duties, limits = {repair.kind for repair in repairs}, list[str](), list[str]()
    for repair in repairs:
        if repair.limit.told_better_by not in kinds:
            (duties if repair.limit.is_duty else limits).extend(repair.limit.causes(problem, repair))
    return [
        f"There is a conflict between {listing(duties) or 'what must be delivered or stored'} on one side and "
        f"{listing(limits) or 'what the factory can make and hold in time'} on the other.",
        *(_overflows(problem) if "storage" in kinds or not duties else ()),
    ]
