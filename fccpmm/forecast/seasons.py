"""The shape of a year or a week, used only as far as it has repeated.

Each period is compared with the same period of the other cycles, and never with itself. So the fit says how well one
cycle foretells another, and chance patterns get no weight.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from fccpmm.calendar.dates import Unit
from fccpmm.forecast.averages import TINY, Figures, mean, moving, ratio


class Cycle(NamedTuple):
    periods: float
    shared: bool = True  # whether one series can tell of another's


# Four weeks are the rhythm of a retailer that orders fortnightly, or every fourth week.
CYCLES: dict[Unit, tuple[Cycle, ...]] = {
    "day": (Cycle(7), Cycle(364)),
    "week": (Cycle(4, shared=False), Cycle(52.18)),
    "month": (Cycle(12),),
    "quarter": (Cycle(4),),
}
CLOSED = 0.1  # Below this share of the usual units, a period says nothing of the level.
MOST_CYCLES = 13
SHORT = 7  # periods: a cycle up to this long has to come three times, and a longer one a time and a quarter
RIDGE = 1e-6  # keeps equal guesses solvable
FULL_TRUST = 0.2  # the share of all variation that a shape must explain
OWN_EVIDENCE = 30  # twice the log of the likelihood ratio, for a series to get weights of its own


def seasonal_factors(units: Figures, ahead: int, unit: Unit | None) -> Figures:
    """By series, for the periods past and ahead. 1 is the usual level."""
    past = units.shape[1]
    factors = np.ones((len(units), past + ahead))
    for cycle, shared in CYCLES[unit] if unit else ():
        if past >= cycle * (1.25 if cycle > SHORT else 3) - 1:
            factors *= _shape(np.sqrt(adjusted(units, factors)), ahead, cycle, pooling=shared) ** 2
    return factors


def adjusted(units: Figures, factors: Figures) -> Figures:
    """The past without its seasons."""
    past = factors[:, : units.shape[1]]
    return ratio(units, np.where(past > CLOSED, past, 0))


def _shape(roots: Figures, ahead: int, cycle: float, *, pooling: bool) -> Figures:
    swings = _swings(roots, round(cycle))
    common = mean(swings.T, np.nan_to_num(mean(roots)))
    own, shared = _in_other_cycles(swings, ahead, cycle), _in_other_cycles(common[None], ahead, cycle)
    guesses = [np.broadcast_to(shared, own.shape), own]
    if cycle > 12:
        guesses.append(moving(own, int(cycle) // 7 | 1))
    stacked = np.array(guesses)
    weights = _weights(swings, stacked[..., :-ahead], max(round(cycle) // 2, 2 * SHORT), pooling=pooling)
    # A series that is too young to have a shape takes that of the others.
    filled = np.nan_to_num(np.where(np.isnan(stacked), shared, stacked))
    swing: Figures = np.einsum("sg,gst->st", weights, filled)
    return np.maximum(0, 1 + swing)


def _swings(roots: Figures, cycle: int) -> Figures:
    """How far each period lies from the mean of the whole cycles around it, as a share of that."""
    periods, first = np.arange(roots.shape[1]), np.argmax(~np.isnan(roots), axis=1)[:, None]
    width = cycle if cycle > SHORT else 2 * cycle
    middle = np.clip(periods, first + width // 2, len(periods) - (width + 1) // 2)
    slope = np.nan_to_num(mean(roots[:, cycle:] - roots[:, :-cycle]))[:, None] / cycle
    usual = np.take_along_axis(moving(roots, width), middle, axis=1) + slope * (periods - middle)
    return np.where(len(periods) - first >= width, np.minimum(ratio(roots, usual) - 1, 3), np.nan)


def _in_other_cycles(swings: Figures, ahead: int, cycle: float) -> Figures:
    """The mean of the same period in the nearest other cycles. Periods ahead have theirs from the last ones."""
    past = swings.shape[1]
    sums, counts = np.zeros((2, len(swings), past + ahead))
    periods = np.arange(past + ahead)
    skipped = np.maximum(0, (periods - past) // cycle)
    for step in (*range(-MOST_CYCLES, 0), *range(1, MOST_CYCLES + 1)):
        other = periods - np.rint((step + skipped) * cycle).astype(int)
        there = (other >= 0) & (other < past)
        sums[:, there] += np.nan_to_num(swings[:, other[there]])
        counts[:, there] += ~np.isnan(swings[:, other[there]])
    return ratio(sums, counts)


def _weights(swings: Figures, guesses: Figures, width: int, *, pooling: bool) -> Figures:
    """Of each guess, by series: those that fit all series together, unless a series' own are clearly better."""
    paired = ~np.isnan(swings + guesses.sum(axis=0))
    both = np.where(paired, np.concatenate([swings[None], guesses]), np.nan)
    both = np.nan_to_num(both - moving(both, width))  # Slow drifts agree too easily by chance.
    both = ratio(both, np.sqrt((both[0] ** 2).sum(axis=1) / np.maximum(1, paired.sum(axis=1)))[:, None], 0)
    products = np.einsum("ast,bst->sab", both, both)
    weights = np.zeros((len(swings), len(guesses)))
    if pooling:
        together = products.sum(axis=0, keepdims=True)
        shared = _best_weights(together)
        weights[:] = shared * np.minimum(1, (1 - ratio(_missed(together, shared), together[0, 0, 0], 1)) / FULL_TRUST)
    own = _best_weights(products)
    evidence = paired.sum(axis=1) * np.log(_missed(products, weights) / _missed(products, own))
    weights = np.where((evidence > OWN_EVIDENCE)[:, None], own, weights)
    return ratio(weights, np.maximum(1, weights.sum(axis=1, keepdims=True)))


def _missed(products: Figures, weights: Figures) -> Figures:
    """The sum of squared errors, from the sums of products of the real swings (first) and the guesses."""
    signed = np.hstack([-np.ones((len(weights), 1)), weights])
    squares: Figures = np.einsum("sa,sab,sb->s", signed, products, signed)
    return np.maximum(TINY, squares)


def _best_weights(products: Figures) -> Figures:
    """Non-negative least squares for all series at once: with three guesses, every subset can be tried."""
    guesses = range(1, products.shape[1])
    best = np.zeros((len(products), len(guesses)))
    for used in (np.array(each) for size in guesses for each in combinations(guesses, size)):
        weights, system = np.zeros_like(best), products[:, used[:, None], used] + RIDGE * np.eye(len(used))
        weights[:, used - 1] = np.linalg.solve(system, products[:, used, :1])[..., 0]
        better = (weights >= 0).all(axis=1) & (_missed(products, weights) < _missed(products, best))
        best[better] = weights[better]
    return best
