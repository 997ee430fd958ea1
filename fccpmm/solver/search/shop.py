"""The machines, with a price on their time in each period that rises with their load. Periods count from 0.

It is the method of multipliers, or augmented Lagrangian relaxation. Each product is planned by itself at those prices,
and between passes a price moves up where the load is too high, and down where time is left.
"""

from collections.abc import Callable

import numpy as np

from fccpmm.core.problem import Problem
from fccpmm.solver.model.matrix import Vector
from fccpmm.solver.search.lots import NOTHING

UNLIMITED = 1e18


class Shop:
    def __init__(self, problem: Problem) -> None:
        machines = problem.factory.machines
        times = [[(each.capacity_in(t), each.time_in(t)) for t in problem.periods] for each in machines]
        self.regular, self.time = np.array(times, dtype=float).reshape(-1, problem.horizon, 2).transpose(2, 0, 1)
        self.overtime_cost = np.array([each.overtime_cost or 0 for each in machines], dtype=float)[:, None]
        self.load, self.prices = np.zeros((2, *self.time.shape))
        self.slope = np.ones((len(machines), 1))  # by how much a unit more of load raises the price

    def set_slope(self, stake: float) -> None:
        """From the money that rides on the use of all the machines over all periods."""
        usual = np.maximum(self.regular.mean(axis=1, keepdims=True), self.time.mean(axis=1, keepdims=True) / 1e6)
        self.slope = max(stake, 1) / self.time.size / np.maximum(usual, 1e-6) ** 2 if self.time.size else self.slope

    def marginal_prices(self) -> Vector:
        """At the present load. While overtime lasts, the price stays at its cost."""
        within, beyond = (self.prices + self.slope * (self.load - limit) for limit in (self.regular, self.time))
        return np.asarray(np.maximum(0, np.maximum(np.minimum(within, self.overtime_cost), beyond)))

    def paid_for_overtime(self) -> float:
        return float((self.overtime_cost * np.maximum(0, self.load - self.regular)).sum())

    def worthwhile_time(self) -> Vector:
        """With the overtime where its cost is no more than the price."""
        return np.asarray(np.where(self.prices >= self.overtime_cost, self.time, self.regular))

    def fitting(self, each: Vector, setup: Vector, time: Vector) -> Vector:
        """By period, the units that fit into this time beside the present load."""
        spare = time - self.load - setup[:, None]
        units = np.floor(spare[each > 0] / each[each > 0, None] + NOTHING).min(axis=0, initial=UNLIMITED)
        return np.asarray(np.where((spare[setup > 0] < -NOTHING).any(axis=0), 0, np.maximum(0, units)))

    def cost_of_runs(self, each: Vector, setup: Vector) -> Callable[[int, int], float]:
        """By period and units: the area under the rising price, from the present load to that with the run."""
        machines = []
        for k in np.flatnonzero(each + setup).tolist():
            slope, kink = float(self.slope[k, 0]), float(self.overtime_cost[k, 0])
            starts = (self.prices[k] + slope * (self.load[k] - self.regular[k])).tolist()
            ends = (kink + slope * (self.time[k] - self.regular[k])).tolist()
            before = [_area(start, kink, end) for start, end in zip(starts, ends, strict=True)]
            machines.append((slope, slope * float(each[k]), slope * float(setup[k]), kink, starts, ends, before))

        def cost(t: int, units: int) -> float:
            total = 0.0
            for slope, per_unit, per_run, kink, starts, ends, before in machines:
                total += (_area(starts[t] + per_run + per_unit * units, kink, ends[t]) - before[t]) / slope
            return total

        return cost


def _area(level: float, kink: float, end: float) -> float:
    """Under a price that follows the level from 0, except that it stays at `kink` until the level is at `end`."""
    if level <= kink:
        return level * level / 2 if level > 0 else 0.0
    return kink * (level - kink / 2) + ((level - end) ** 2 / 2 if level > end else 0)
