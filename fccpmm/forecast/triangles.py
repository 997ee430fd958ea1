"""The triangle that stands best for a distribution."""

import numpy as np

from fccpmm.forecast.averages import SHARES, Figures

SCORED = (0.1, 0.5, 0.9)
STEPS = np.linspace(0, 1, 9)


def nearest_triangles(spreads: Figures) -> Figures:
    """Low, likely and high for each row of quantiles.

    Likely is the mean, so that the likely units add up to those expected: a median would drop sparse orders and
    promotions. Low and high take in at least the quantiles from 6% to 86%, and more if that lowers the pinball loss.
    """
    likely, median = spreads.mean(axis=1, keepdims=True), spreads[:, [len(SHARES) // 2]]
    bottom, top = np.minimum(likely, spreads[:, [1]]), np.maximum(likely, spreads[:, [-4]])
    lows = np.repeat(np.maximum(0, bottom - STEPS[::2] * np.abs(median - bottom)), len(STEPS), axis=1)
    highs = np.tile(top + 2 * STEPS * np.abs(top - median), len(STEPS[::2]))
    loss = np.zeros_like(lows)
    for share in SCORED:
        errors = spreads[:, None] - _quantile(lows, likely, highs, share)[..., None]
        loss += np.maximum(share * errors, (share - 1) * errors).sum(axis=2)
    best = loss.argmin(axis=1, keepdims=True)
    return np.hstack([np.take_along_axis(lows, best, axis=1), likely, np.take_along_axis(highs, best, axis=1)])


def _quantile(low: Figures, likely: Figures, high: Figures, share: float) -> Figures:
    rising = low + np.sqrt(share * (high - low) * (likely - low))
    falling = high - np.sqrt((1 - share) * (high - low) * (high - likely))
    return np.where(share * (high - low) <= likely - low, rising, falling)
