"""Rows that remove no whole plan but tighten the relaxations, so that bounds fall sooner."""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import Any

import pyomo.core as pyo

from fccpmm.solver.model.rules import Data, Model, Rows, add_rows, stock_before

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


def capacity_hull(m: Model, data: Data) -> Rows:
    for t in m.periods:
        most_new, most_remade = data.ceilings.processed[t], data.ceilings.reprocessed[t]
        if most_remade <= LARGEST_HULL:
            machines = tuple((k.processing, k.reprocessing, k.capacity_in(t)) for k in data.problem.factory.machines)
            for a, b, c in hull_facets(machines, most_new, most_remade):
                yield a * m.processed[t] + b * m.reprocessed[t] <= c * m.set_up[t]


def _runs(data: Data) -> list[range]:
    periods = data.problem.periods
    return [
        periods[first : first + size]
        for first in range(len(periods))
        for size in range(1, LONGEST_RUN + 1)
        if first + size <= len(periods)
    ]


def _bottleneck_share(m: Model, data: Data, t: int) -> tuple[Any, float]:
    """New units less those that only fit because remaking is below its ceiling, and the most that this can be."""
    most_remade = data.ceilings.reprocessed[t]
    choices = [(Fraction(data.ceilings.processed[t]), Fraction(0))]
    for machine in data.problem.factory.machines:
        if machine.processing:
            left = machine.capacity_in(t) - machine.reprocessing * most_remade
            choices.append((left / machine.processing, machine.reprocessing / machine.processing))
    most, displaced = min(choices)
    return m.processed[t] - float(displaced) * (most_remade * m.set_up[t] - m.reprocessed[t]), float(most)


def material_runs(m: Model, data: Data) -> Rows:
    """What a run of periods makes comes from the stock before it, or from a purchase in time: (l,S) inequalities."""
    in_full = {t: (m.processed[t], float(data.ceilings.processed[t])) for t in m.periods}
    at_bottleneck = {t: _bottleneck_share(m, data, t) for t in m.periods}
    for made in (in_full, at_bottleneck):
        for run in _runs(data):
            usable = {t: min(sum(made[u][1] for u in run if u >= t), data.ceilings.material_ordered[t]) for t in run}
            bought = pyo.quicksum(units * m.buys[t] for t, units in usable.items())
            yield pyo.quicksum(made[t][0] for t in run) <= stock_before(m, data, "material", run[0]) + bought


def product_runs(m: Model, data: Data) -> Rows:
    """Likewise, what a run of periods delivers on time comes from the stock before it, or from a setup in time."""
    on_time: dict[int, list[Any]] = {t: [] for t in m.periods}
    most = dict.fromkeys(m.periods, 0)
    for number, batch in enumerate(data.batches):
        on_time[batch.periods[0]].append(m.shipped[number, batch.periods[0]])
        most[batch.periods[0]] += sum(offer.window.most for offer in batch.offers)
    for run in _runs(data):
        wanted = {t: sum(most[u] for u in run if u >= t) for t in run}
        # Where the machines are the tighter limit, their own rows say as much.
        if 0 < most[run[-1]] < data.ceilings.processed[run[-1]]:
            made = pyo.quicksum(units * m.set_up[t] for t, units in wanted.items())
            shipped = pyo.quicksum(shipment for t in run for shipment in on_time[t])
            yield shipped <= stock_before(m, data, "product", run[0]) + made


def add_cuts(m: Model, data: Data) -> None:
    for family in (capacity_hull, material_runs, product_runs):
        add_rows(m, family.__name__, family(m, data))
