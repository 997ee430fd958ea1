"""Why a problem has no plan, in words."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing, number
from fccpmm.results.repair import Kind, Repair


def _too_few_open(problem: Problem, *, counting_pins: bool) -> list[str]:
    """Retailers that are promised more orders than can be accepted at all."""
    return [
        name
        for name, orders in problem.book.by_retailer.items()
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
            yield f"{stock} is {product.opening_stock['product']:,}, but its store holds {limit:,}."


def _periods(problem: Problem, added: Mapping[int, int]) -> str:
    return listing(map(problem.period_name, added))


def _limits(problem: Problem, found: Mapping[Kind, Repair]) -> Iterator[str]:
    """A limit is named only if changing it alone gives a plan."""
    if "shutdown" in found:
        for name, added in found["shutdown"].added.items():
            [machine] = [each for each in problem.factory.machines if each.name == name]
            closed = all(machine.capacity_in(period) == Fraction(0) for period in added)
            yield f"the {'shutdown' if closed else 'reduced capacity'} of machine {name} in {_periods(problem, added)}"
    elif "capacity" in found:
        yield "the machines' capacity"
    if "material" in found:
        for name, added in found["material"].added.items():
            lead_time = problem.materials[name].lead_time
            wait = f" (its lead time is {count(lead_time, 'period')})" if lead_time else ""
            yield f"the supply of {name} in {_periods(problem, added)}{wait}"
    if "min_batch" in found:
        yield problem.of("the minimum batch", *found["min_batch"].values)
    if "min_order" in found:
        yield f"the minimum order of {listing(found['min_order'].values)}"
    if "storage" in found:
        yield "the storage limits"


def causes_of(problem: Problem, repairs: list[Repair]) -> list[str]:
    if evident := evident_causes(problem):
        return evident
    found, duties = {repair.kind: repair for repair in repairs}, []
    if "time_fence" in found:
        first = problem.period_name(int(found["time_fence"].values["periods"]) + 1)
        duties.append(f"the frozen runs and purchases of {first}")
    if "pins" in found:
        duties.append(f"the pin on {listing(f'({problem.order_name(key)})' for key in found['pins'].released)}")
    if "owed" in found:
        duties.append(f"the units owed to {listing(dict.fromkeys(key.retailer for key in found['owed'].let_go))}")
    if "min_acceptance" in found:
        duties.append(f"the promises to retailers ({count(found['min_acceptance'].size, 'order')} too many)")
    limits = listing(_limits(problem, found))
    return [
        f"There is a conflict between {listing(duties) or 'what must be delivered or stored'} on one side and "
        f"{limits or 'what the factory can make and hold in time'} on the other.",
        *(_overflows(problem) if "storage" in found or not duties else ()),
    ]
