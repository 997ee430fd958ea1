"""Rows that remove no whole plan but tighten the relaxations, so that bounds fall sooner."""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import Any

import pyomo.core as pyo

from fccpmm.solver.model.rules import Rows, add_rows
from fccpmm.solver.model.variables import Data, Model, stock_before

LARGEST_HULL = 2_000  # Beyond this many units a period, a fraction of a unit no longer matters.
LONGEST_RUN = 4

MachineRow = tuple[Fraction, Fraction, Fraction]


@lru_cache(maxsize=256)
def hull_facets(machines: tuple[MachineRow, ...], most_new: int, most_remade: int) -> list[tuple[int, int, int]]:
    """Each (a, b, c) with a·new + b·remade ≤ c on the upper edge of the whole points that fit the machines."""
    corners: list[tuple[int, int]] = []
    for remade in range(most_remade + 1):
        new = min([most_new, *((limit - per_remade * remade) // use for use, per_remade, limit in machines if use)])
        while len(corners) > 1:
            (y0, x0), (y1, x1) = corners[-2:]
            if (x1 - x0) * (remade - y0) > (new - x0) * (y1 - y0):
                break
            corners.pop()
        corners.append((remade, new))
    facets = []
    for (y0, x0), (y1, x1) in pairwise(corners):
        common = gcd(y1 - y0, x0 - x1)
        a, b = (y1 - y0) // common, (x0 - x1) // common
        facets.append((a, b, a * x0 + b * y0))
    return facets


def _machines(data: Data, product: str, t: int) -> tuple[MachineRow, ...]:
    """Each machine's uses, and the time that it has for the product once set up."""
    uses = data.problem.products[product].uses
    return tuple(
        (*uses[k.name][:2], max(Fraction(0), k.time_in(t) - uses[k.name].setup)) for k in data.problem.factory.machines
    )


def capacity_hull(m: Model, data: Data) -> Rows:
    for run in m.runs if len(data.problem.products) == 1 else ():
        most_new, most_remade = data.ceilings.processed[run], data.ceilings.reprocessed[run]
        if most_remade <= LARGEST_HULL:
            for a, b, c in hull_facets(_machines(data, *run), most_new, most_remade):
                yield a * m.processed[run] + b * m.reprocessed[run] <= c * m.set_up[run]


def _runs(data: Data) -> list[range]:
    periods = data.problem.periods
    return [
        periods[first : first + size]
        for first in range(len(periods))
        for size in range(1, LONGEST_RUN + 1)
        if first + size <= len(periods)
    ]


def _bottleneck_share(m: Model, data: Data, run: tuple[str, int]) -> tuple[Any, float]:
    """New units less those that only fit because remaking is below its ceiling, and the most that this can be."""
    most_remade = data.ceilings.reprocessed[run]
    choices = [(Fraction(data.ceilings.processed[run]), Fraction(0))]
    for per_new, per_remade, time in _machines(data, *run):
        if per_new:
            choices.append(((time - per_remade * most_remade) / per_new, per_remade / per_new))
    most, displaced = min(choices)
    return m.processed[run] - float(displaced) * (most_remade * m.set_up[run] - m.reprocessed[run]), max(0, float(most))


def material_runs(m: Model, data: Data) -> Rows:
    """What a run of periods makes comes from the stock before it, or from a purchase in time: (l,S) inequalities."""
    if data.problem.has_products or data.problem.factory.materials:
        return
    [product], [name] = data.problem.products, data.problem.materials
    in_full = {t: (m.processed[product, t], float(data.ceilings.processed[product, t])) for t in m.periods}
    at_bottleneck = {t: _bottleneck_share(m, data, (product, t)) for t in m.periods}
    for made in (in_full, at_bottleneck):
        for run in _runs(data):
            usable = {t: min(sum(made[u][1] for u in run if u >= t), data.ceilings.ordered[name, t]) for t in run}
            bought = pyo.quicksum(units * m.buys[name, t] for t, units in usable.items())
            yield pyo.quicksum(made[t][0] for t in run) <= stock_before(m, data, "material", name, run[0]) + bought


def product_runs(m: Model, data: Data) -> Rows:
    """Likewise, what a run of periods delivers on time comes from the stock before it, or from a setup in time."""
    on_time: dict[tuple[str, int], list[Any]] = {run: [] for run in m.runs}
    most = dict.fromkeys(m.runs, 0)
    for number, batch in enumerate(data.batches):
        on_time[batch.product, batch.periods[0]].append(m.shipped[number, batch.periods[0]])
        most[batch.product, batch.periods[0]] += batch.most
    for name in data.problem.products:
        for run in _runs(data):
            wanted = {t: sum(most[name, u] for u in run if u >= t) for t in run}
            # Where the machines are the tighter limit, their own rows say as much.
            if 0 < most[name, run[-1]] < data.ceilings.processed[name, run[-1]]:
                made = pyo.quicksum(units * m.set_up[name, t] for t, units in wanted.items())
                shipped = pyo.quicksum(shipment for t in run for shipment in on_time[name, t])
                yield shipped <= stock_before(m, data, "product", name, run[0]) + made


def add_cuts(m: Model, data: Data) -> None:
    for family in (capacity_hull, material_runs, product_runs):
        add_rows(m, family.__name__, family(m, data))
