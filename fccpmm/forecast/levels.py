"""Where a series is heading: several smoothings, weighed by how well each foretold the past."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fccpmm.forecast.averages import TINY, Figures, fading, ratio, smoothed

RATES = (0.02, 0.05, 0.1, 0.2, 0.4)
TREND_RATES = (0.04, 0.1)
MEDIAN_WIDTH = 9  # A median passes over promotions, and follows a step without a lag.
DAMPING = 0.97  # of a trend, with each period ahead
SHARPNESS = 10  # A smoothing that misses by 1% more gets 10% less weight.
HALF_OWN = 26  # errors at which a series' own count as much as all the others'


class Smoothings(NamedTuple):
    """By smoothing, series and period, from what was known by then."""

    levels: Figures
    slopes: Figures

    def ahead(self, periods: int) -> Figures:
        return np.maximum(0, self.levels + self.slopes * sum(DAMPING**step for step in range(1, periods + 1)))


def smoothings_of(roots: Figures) -> Smoothings:
    levels = [*(smoothed(roots, rate) for rate in RATES), _medians(roots, MEDIAN_WIDTH)]
    slopes = [np.zeros_like(roots) for _ in levels]
    periods = np.arange(roots.shape[1], dtype=float)
    times = np.where(np.isnan(roots), np.nan, periods)
    for rate in TREND_RATES:
        time, level = smoothed(times, rate), smoothed(roots, rate)
        # The 15 holds back the slope of a series that has only a few periods.
        slope = (smoothed(times * roots, rate) - time * level) / (smoothed(times**2, rate) - time**2 + 15)
        levels.append(level + slope * (periods - time))
        slopes.append(slope)
    return Smoothings(np.array(levels), np.array(slopes))


def _medians(roots: Figures, width: int) -> Figures:
    """Of the last so many periods, or the slow mean where none of them is known."""
    padded = np.pad(roots, ((0, 0), (width - 1, 0)), constant_values=np.nan)
    windows = np.sort(sliding_window_view(padded, width, axis=1))
    known = (~np.isnan(windows)).sum(axis=2, keepdims=True)
    lower, upper = (np.take_along_axis(windows, at, axis=2)[..., 0] for at in ((known - 1) // 2, known // 2))
    return np.where(np.isnan(lower), smoothed(roots, RATES[2]), (lower + upper) / 2)


def blended(roots: Figures, smoothings: Smoothings, lead: int, tested: int) -> tuple[Figures, Figures]:
    """Each series' level `lead` periods ahead, and the errors that the same blend made `tested` periods ahead."""
    foretold, real = smoothings.ahead(tested)[..., :-tested], roots[:, tested:]
    misses, weights = np.abs(real - foretold), fading(real.shape[1], 0.02)
    evidence = ~np.isnan(misses[0]) @ weights
    losses = np.nan_to_num(misses) @ weights
    own = np.log(ratio(losses + TINY, losses.mean(axis=0), 1))
    everyones = ratio(own @ evidence, evidence.sum(), 0)[:, None]
    trust = evidence / (evidence + HALF_OWN * np.sqrt(tested))  # Errors further ahead overlap, and so say less.
    scores = -SHARPNESS * min(1, evidence.max() / 30) * (trust * own + (1 - trust) * everyones)
    shares = np.exp(scores - scores.max(axis=0))
    shares /= shares.sum(axis=0)
    level = (shares * smoothings.ahead(lead)[..., -1]).sum(axis=0)
    return np.nan_to_num(level), real - (shares[..., None] * foretold).sum(axis=0)
