"""Separation of (ℓ,S) inequalities: what an LP solution serves of a product's orders without paying for enough setups.

A demand is an order's least supply, or a step of paid units above it. An interval ties some of a batch's shipments to a
run of periods. Setting up by a fraction Y in that run covers the fraction Y of each demand; the rest is its shortage.
In a whole plan Y is 0 or at least 1, so the shortage is no more than what those shipments carry with no setup at all.
Periods count from 0 here.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fccpmm.solver.model.matrix import Mask, Matrix, Row, Vector

Places = NDArray[np.int64]
REACH = 8  # the most periods in a run


def spread(starts: Places, ends: Places) -> tuple[Places, Places]:
    """The members of these ranges, each with the number of its range."""
    sizes = np.maximum(0, ends - starts)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, starts[owner] + np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]


def running(values: Vector) -> Vector:
    """Entry t is the sum of the values before t."""
    return np.concatenate([[0], np.cumsum(values)])


@dataclass(frozen=True)
class Demands:
    """One product's batches, and their demands."""

    due: Places
    end: Places  # the period after a batch's last
    shipments: Places  # the column that a batch's shipment in period 0 would have
    starts: Places  # of each batch's demands
    column: Places
    factor: Vector  # the units in a demand for 1 in its column
    most: Vector

    @classmethod
    def of(cls, matrix: Matrix, numbers: list[int]) -> Self:
        batches, place = {number: matrix.data.batches[number] for number in numbers}, matrix.place
        demands = [
            [(place["accepted", offer.index], offer.window.least, offer.window.least) for offer in batch.offers]
            + [
                (place["paid_extra", (number, step)], 1, sum(units for _, units in payers))
                for step, payers in enumerate(batch.paid_steps().values())
            ]
            for number, batch in batches.items()
        ]
        due, end, first = np.array(
            [(b.periods[0] - 1, b.periods[-1], place["shipped", (n, b.periods[0])]) for n, b in batches.items()]
        ).T
        column, factor, most = np.array([demand for own in demands for demand in own]).T
        return cls(due, end, first - due, np.cumsum([0, *map(len, demands)]), column, factor * 1.0, most * 1.0)


class Shortage(NamedTuple):
    """For each batch and anchor, the interval with the largest shortage."""

    interval: Places
    anchor: Places
    length: Places  # how far it reaches from its anchor
    units: Vector
    uncovered: Mask  # of each pair of an interval and a demand


class Intervals:
    """Those with one `anchor` can stand in one cut: it is the period at which their runs all start, or all end."""

    def __init__(
        self,
        demands: Demands,
        batch: Places,
        anchor: Places,
        shipped: tuple[Places, Places],
        run: tuple[Places, Places],
        length: Places,
    ) -> None:
        self.demands, self.batch, self.anchor, self.run, self.length = demands, batch, anchor, run, length
        edges = demands.due[batch], *shipped, demands.end[batch]
        self.edges = [demands.shipments[batch] + edge for edge in edges]  # the columns at which outside and inside meet
        self.pair_interval, self.pair_demand = spread(demands.starts[batch], demands.starts[batch + 1])
        self.pair_starts = np.cumsum(np.concatenate([[0], np.diff(demands.starts)[batch]]))

    @classmethod
    def before_shipping(cls, demands: Demands) -> Self:
        """What is shipped during a run was made in it, or was in stock before."""
        batch, first = spread(np.maximum(0, demands.due - REACH + 1), np.minimum(demands.end, demands.due + REACH))
        start = np.maximum(first, demands.due[batch])
        each, last = spread(start, np.minimum(demands.end[batch], first + REACH))
        return cls(
            demands, batch[each], first[each], (start[each], last + 1), (first[each], last + 1), last - first[each]
        )

    @classmethod
    def after_return(cls, demands: Demands, lifespan: int, horizon: int) -> Self:
        """What comes back in time for a run is remade in it, got rid of, or still in stock at its end."""
        start = demands.due + lifespan
        batch, last = spread(start - 1, np.minimum(horizon, start - 1 + REACH))
        shipped = demands.due[batch], np.minimum(demands.end[batch], last - lifespan + 2)
        return cls(demands, batch, last, shipped, (start[batch], last + 1), last + 1 - start[batch])

    def shortage(self, x: Vector, setups: Places, reach: int) -> Shortage:
        """`setups` has a column for each period, or -1."""
        demands, (first, end), paid = self.demands, self.run, running(np.where(setups < 0, 0, x[setups]))
        share = (paid[end] - paid[first])[self.pair_interval]
        short = (demands.factor * x[demands.column])[self.pair_demand] - demands.most[self.pair_demand] * share
        offset = self.edges[0].min(initial=0)
        shipped = running(x[offset : self.edges[3].max(initial=0)])
        a, b, c, d = (shipped[edge - offset] for edge in self.edges)
        units = np.bincount(self.pair_interval, np.maximum(short, 0), len(first)) - (b - a) - (d - c)
        found = np.flatnonzero((units > 1e-3) & (self.length < reach))
        found = found[np.lexsort((-np.round(units[found], 3), self.anchor[found], self.batch[found]))]
        found = found[(np.diff(self.batch[found], prepend=-1) != 0) | (np.diff(self.anchor[found], prepend=-1) != 0)]
        return Shortage(found, self.anchor[found], self.length[found], units[found], short > 1e-7)

    def row(self, shortage: Shortage, among: Mask, setups: Places) -> Row:
        """The sum of these shortages, in terms of the columns."""
        demands, intervals = self.demands, shortage.interval[among]
        pairs = spread(self.pair_starts[intervals], self.pair_starts[intervals + 1])[1]
        pairs = pairs[shortage.uncovered[pairs]]
        demand, (first, end) = self.pair_demand[pairs], (edge[self.pair_interval[pairs]] for edge in self.run)
        steps = np.bincount(first, demands.most[demand], len(setups) + 1) - np.bincount(
            end, demands.most[demand], len(setups) + 1
        )
        covered = np.where(setups >= 0, np.cumsum(steps)[:-1], 0)
        a, b, c, d = (edge[intervals] for edge in self.edges)
        row = Row(demands.column[demand], demands.factor[demand]).less(setups[covered > 0], covered[covered > 0])
        return row.less(spread(a, b)[1]).less(spread(c, d)[1])
