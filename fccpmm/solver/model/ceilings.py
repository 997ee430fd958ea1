"""The most that each flow needs to be, derived from the data. Tight ceilings make the setup rows strong."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from fccpmm.core.problem import Problem
from fccpmm.solver.model.batches import Batch


@dataclass(frozen=True)
class Ceilings:
    delivered: dict[int, int]
    processed: dict[int, int]
    reprocessed: dict[int, int]
    material_ordered: dict[int, int]
    stock: dict[str, int]


def ceilings_of(problem: Problem, batches: list[Batch], *, capacity: bool = True, storage: bool = True) -> Ceilings:
    """Some best plan stays within these. `capacity` or `storage` is False where a repair may raise that limit."""
    factory, opening = problem.factory, problem.factory.opening_stock
    deliverable: Counter[int] = Counter()
    due_from: Counter[int] = Counter()
    for batch in batches:
        units = sum(offer.window.most for offer in batch.offers)
        deliverable.update(dict.fromkeys(batch.periods, units))
        due_from.update(dict.fromkeys(range(1, batch.periods[-1] + 1), units))
    all_returns = opening.returned + sum(factory.returns.expected) + floor(factory.returns.rate * due_from[1])
    # Making more than can be sold pays only to use up material or returns that cost more to hold than product.
    stock = {
        "product": due_from[1] + opening.product + opening.material + all_returns,
        "returned": all_returns,
        "material": due_from[1] + opening.material,
    }
    if storage:
        stock = {store: min(limit, stock[store]) for store, limit in factory.storage}

    def machine_limit(period: int, work: str) -> list[int]:
        uses = [(machine, Fraction(getattr(machine, work))) for machine in factory.machines if capacity]
        return [machine.capacity_in(period) // use for machine, use in uses if use]

    processed, reprocessed = {}, {}
    for period in problem.periods:
        room = deliverable[period] + stock["product"]
        returns_held = opening.returned if period == 1 else stock["returned"]
        processed[period] = min(room, due_from[period] + opening.material, *machine_limit(period, "processing"))
        reprocessed[period] = min(room, returns_held, *machine_limit(period, "reprocessing"))
    return Ceilings(
        delivered={period: deliverable[period] for period in problem.periods},
        processed=processed,
        reprocessed=reprocessed,
        material_ordered={t: min(processed[t] + stock["material"], due_from[t]) for t in problem.periods},
        stock=stock,
    )
