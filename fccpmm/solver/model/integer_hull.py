"""Facets of the integer hull of the units that fit the machines. They cut off only fractional solutions."""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import gcd, lcm

from fccpmm.solver.model.rules import Rows, machine_uses
from fccpmm.solver.model.variables import Data, Model

LARGEST_HULL = 2_000  # Beyond this many units a period, a fraction of a unit no longer matters.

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


def _in_whole_steps(per_new: Fraction, per_remade: Fraction, time: Fraction) -> tuple[int, int, int]:
    """The machine's own row, without the time that is too short for any mix of units."""
    ratio = per_new / per_remade
    return ratio.numerator, ratio.denominator, time * ratio.numerator // per_new


def machine_rows(data: Data, product: str, t: int) -> tuple[MachineRow, ...]:
    """Each machine's uses, and the time that it has for the product once set up."""
    uses = data.problem.products[product].uses
    return tuple(
        (*uses[k.name][:2], max(Fraction(0), k.time_in(t) - uses[k.name].setup)) for k in data.problem.factory.machines
    )


def _mixed_integer_rounding(m: Model, data: Data) -> Rows:
    """A shared machine's load comes in whole steps, so its last part of a step can be used only with overtime."""
    for machine in data.problem.factory.machines:
        uses = machine_uses(m, data, machine.name)
        scale = lcm(*(time.denominator for time, _, _ in uses))
        step = Fraction(gcd(*(int(time * scale) for time, _, _ in uses)), scale)
        for t in m.periods if uses else ():
            steps, odd = divmod(machine.capacity_in(t), step)
            if odd and steps <= LARGEST_HULL:
                more = m.overtime[machine.name, t] / float(step - odd) if (machine.name, t) in m.extra_shifts else 0
                yield sum(int(time / step) * amount[name, t] for time, amount, name in uses) <= steps + more


def capacity_hull(m: Model, data: Data) -> Rows:
    if len(data.problem.products) > 1:
        yield from _mixed_integer_rounding(m, data)
        return
    for run in m.runs:
        most_new, most_remade = data.big_m.processed[run], data.big_m.reprocessed[run]
        machines = machine_rows(data, *run)
        if most_remade <= LARGEST_HULL:
            facets = hull_facets(machines, most_new, most_remade)
        else:
            facets = [_in_whole_steps(*row) for row in machines if row[0] and row[1]]
        for a, b, c in facets:
            if max(a, b) <= LARGEST_HULL:
                yield a * m.processed[run] + b * m.reprocessed[run] <= c * m.set_up[run]
