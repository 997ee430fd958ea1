"""Averages along the last axis, which is time. NaN stands for a period of which nothing is known."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Figures = NDArray[np.float64]
SHARES = (np.arange(25) + 0.5) / 25  # A distribution is held as these quantiles: 2%, 6%, 10% and so on.
TINY = 1e-9


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Figures:
    above = np.greater(bottom, TINY)
    return np.where(above, np.divide(top, np.where(above, bottom, 1)), otherwise)


def mean(figures: Figures, weights: ArrayLike = 1.0) -> Figures:
    return ratio(np.nansum(figures * np.asarray(weights), axis=-1), (~np.isnan(figures) * weights).sum(axis=-1))


def fading(periods: int, rate: float) -> Figures:
    """Weights that fall by this share with each period back from the last."""
    return (1 - rate) ** np.arange(periods, dtype=float)[::-1]


def smoothed(figures: Figures, rate: float) -> Figures:
    """Exponential smoothing: at each period, the fading mean of what was known by then."""
    weights = fading(figures.shape[-1], rate)
    weights /= weights[0]
    return ratio(np.nancumsum(figures * weights, axis=-1), np.cumsum(~np.isnan(figures) * weights, axis=-1))


def moving(figures: Figures, width: int) -> Figures:
    """The mean of so many periods around each."""
    edges = [(0, 0)] * (figures.ndim - 1) + [(width // 2 + 1, (width - 1) // 2)]
    sums, counts = (np.nancumsum(np.pad(each, edges), axis=-1) for each in (figures, ~np.isnan(figures)))
    return ratio(sums[..., width:] - sums[..., :-width], counts[..., width:] - counts[..., :-width])


def quantiles(figures: Figures, rate: float) -> Figures:
    """Each row's at SHARES, with fading weights. A row with no figure gets zeros."""
    weights, found = fading(figures.shape[1], rate), np.zeros((len(figures), len(SHARES)))
    for row, order, result in zip(figures, np.argsort(figures), found, strict=True):
        if len(known := order[~np.isnan(row[order])]):
            own = weights[known] / weights[known].sum()
            result[:] = np.interp(SHARES, own.cumsum() - own / 2, row[known])
    return found
