"""The part of a product's orders that a relaxed solution serves without paying for enough setups.

A claim is an order's least supply, or a step of paid units above it. A stretch ties some of a batch's shipments to a
run of periods. Setting up by a fraction Y in that run covers the fraction Y of each claim; the rest is its lack.
In a whole plan Y is 0 or at least 1, so the lack is no more than what those shipments carry with no setup at all.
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
class Claims:
    """One product's batches, and their claims."""

    due: Places
    end: Places  # the period after a batch's last
    shipments: Places  # the column that a batch's shipment in period 0 would have
    starts: Places  # of each batch's claims
    column: Places
    factor: Vector  # the units in a claim for 1 in its column
    most: Vector

    @classmethod
    def of(cls, matrix: Matrix, numbers: list[int]) -> Self:
        batches, place = {number: matrix.data.batches[number] for number in numbers}, matrix.place
        claims = [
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
        column, factor, most = np.array([claim for own in claims for claim in own]).T
        return cls(due, end, first - due, np.cumsum([0, *map(len, claims)]), column, factor * 1.0, most * 1.0)


class Lack(NamedTuple):
    """For each batch and anchor, the stretch that lacks most."""

    stretch: Places
    anchor: Places
    length: Places  # how far it reaches from its anchor
    units: Vector
    uncovered: Mask  # of each pair of a stretch and a claim


class Stretches:
    """Those with one `anchor` can stand in one cut: it is the period at which their runs all start, or all end."""

    def __init__(
        self,
        claims: Claims,
        batch: Places,
        anchor: Places,
        shipped: tuple[Places, Places],
        run: tuple[Places, Places],
        length: Places,
    ) -> None:
        self.claims, self.batch, self.anchor, self.run, self.length = claims, batch, anchor, run, length
        edges = claims.due[batch], *shipped, claims.end[batch]
        self.edges = [claims.shipments[batch] + edge for edge in edges]  # the columns at which outside and inside meet
        self.pair_stretch, self.pair_claim = spread(claims.starts[batch], claims.starts[batch + 1])
        self.pair_starts = np.cumsum(np.concatenate([[0], np.diff(claims.starts)[batch]]))

    @classmethod
    def before_shipping(cls, claims: Claims) -> Self:
        """What is shipped during a run was made in it, or was in stock before."""
        batch, first = spread(np.maximum(0, claims.due - REACH + 1), np.minimum(claims.end, claims.due + REACH))
        start = np.maximum(first, claims.due[batch])
        each, last = spread(start, np.minimum(claims.end[batch], first + REACH))
        return cls(
            claims, batch[each], first[each], (start[each], last + 1), (first[each], last + 1), last - first[each]
        )

    @classmethod
    def after_return(cls, claims: Claims, lifespan: int, horizon: int) -> Self:
        """What comes back in time for a run is remade in it, got rid of, or still in stock at its end."""
        start = claims.due + lifespan
        batch, last = spread(start - 1, np.minimum(horizon, start - 1 + REACH))
        shipped = claims.due[batch], np.minimum(claims.end[batch], last - lifespan + 2)
        return cls(claims, batch, last, shipped, (start[batch], last + 1), last + 1 - start[batch])

    def lack(self, x: Vector, setups: Places, reach: int) -> Lack:
        """`setups` has a column for each period, or -1."""
        claims, (first, end), paid = self.claims, self.run, running(np.where(setups < 0, 0, x[setups]))
        share = (paid[end] - paid[first])[self.pair_stretch]
        short = (claims.factor * x[claims.column])[self.pair_claim] - claims.most[self.pair_claim] * share
        offset = self.edges[0].min(initial=0)
        shipped = running(x[offset : self.edges[3].max(initial=0)])
        a, b, c, d = (shipped[edge - offset] for edge in self.edges)
        units = np.bincount(self.pair_stretch, np.maximum(short, 0), len(first)) - (b - a) - (d - c)
        found = np.flatnonzero((units > 1e-3) & (self.length < reach))
        found = found[np.lexsort((-np.round(units[found], 3), self.anchor[found], self.batch[found]))]
        found = found[(np.diff(self.batch[found], prepend=-1) != 0) | (np.diff(self.anchor[found], prepend=-1) != 0)]
        return Lack(found, self.anchor[found], self.length[found], units[found], short > 1e-7)

    def row(self, lack: Lack, among: Mask, setups: Places) -> Row:
        """The sum of these lacks, in terms of the columns."""
        claims, stretches = self.claims, lack.stretch[among]
        pairs = spread(self.pair_starts[stretches], self.pair_starts[stretches + 1])[1]
        pairs = pairs[lack.uncovered[pairs]]
        claim, (first, end) = self.pair_claim[pairs], (edge[self.pair_stretch[pairs]] for edge in self.run)
        steps = np.bincount(first, claims.most[claim], len(setups) + 1) - np.bincount(
            end, claims.most[claim], len(setups) + 1
        )
        covered = np.where(setups >= 0, np.cumsum(steps)[:-1], 0)
        a, b, c, d = (edge[stretches] for edge in self.edges)
        row = Row(claims.column[claim], claims.factor[claim]).less(setups[covered > 0], covered[covered > 0])
        return row.less(spread(a, b)[1]).less(spread(c, d)[1])
