"""From each series' past to its low, likely and high. docs/ranges.md describes the method."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from fccpmm.calendar.dates import Unit
from fccpmm.core import limits
from fccpmm.forecast.averages import SHARES, TINY, Figures, fading, mean, quantiles, ratio
from fccpmm.forecast.levels import blended, smoothings_of
from fccpmm.forecast.seasons import adjusted, seasonal_factors
from fccpmm.forecast.triangles import nearest_triangles

LEAST_PERIODS = 6
MEMORY = 156  # periods that levels and errors are learned from; seasons look further back
LEADS = (1, 3, 7, 13, 26, 52)  # The periods ahead that are worked out. Those between them are interpolated.
FADING = 0.04
HALF_OWN = 50  # errors at which a series' own set half of the shape of its spread
BELL = np.array([NormalDist().inv_cdf(share) for share in SHARES]) * np.sqrt(np.pi / 2)  # with a mean size of 1
BELL_WEIGHT = 30  # in errors
SLOW = 2  # units a period
WIDEST = 0.3  # of its level, the error that a young series takes from others, whose own level may be all but 0
FREAK = 4  # times the next largest order


def learn(units: Figures, ahead: int, unit: Unit | None) -> Figures:
    """Whole low, likely and high, by series and period ahead. Square roots keep large orders from drowning the rest."""
    if gap := int(np.argmax(~np.isnan(units[:, ::-1]).all(axis=0))):  # Unknown periods at the end lie ahead too.
        return learn(units[:, :-gap], gap + ahead, unit)[:, gap:]
    factors = seasonal_factors(units, ahead, unit)
    past = _without_freaks(adjusted(units, factors)[:, -MEMORY:])
    roots = np.sqrt(past)
    smoothings, as_before = smoothings_of(roots), quantiles(past, 2 * FADING)
    _, errors = blended(roots, smoothings, 1, 1)
    plain = _plain_share(roots, errors)
    leads, triangles = sorted({min(lead, ahead) for lead in LEADS}), []
    for lead in leads:
        tested = min(lead, max(1, past.shape[1] // 3))
        level, errors = blended(roots, smoothings, lead, tested)
        around = _sizes(errors, level) * _shapes(errors, plain[:, 0] < 1) * (lead / tested) ** 0.1
        smooth = np.maximum(0, level[:, None] + around) ** 2
        triangles.append(nearest_triangles((1 - plain) * smooth + plain * as_before))
    between = np.array([np.interp(np.arange(1, ahead + 1), leads, row) for row in np.eye(len(leads))])
    ranges: Figures = np.einsum("lp,lsc->spc", between, np.array(triangles)) * factors[:, -ahead:, None]
    ranges[_has_ended(past)] = 0
    return in_whole_units(ranges)


def in_whole_units(ranges: Figures) -> Figures:
    """A slow seller's likely units are carried forward, so that 0.3 a period does not come to nothing."""
    low, likely, high = np.moveaxis(ranges.clip(0, limits.UNITS_PER_ORDER), -1, 0)
    carried = np.diff(np.rint(likely.cumsum(axis=1)), axis=1, prepend=0)
    likely = np.where(likely.mean(axis=1, keepdims=True) < SLOW, carried, np.rint(likely))
    return np.stack([np.minimum(np.rint(low), likely), likely, np.maximum(np.rint(high), likely)], axis=-1)


def _recent(figures: Figures) -> Figures:
    return np.nan_to_num(mean(figures, fading(figures.shape[1], FADING)))


def _plain_share(roots: Figures, errors: Figures) -> Figures:
    """How far a series' own past quantiles stand in for a level and its errors.

    Wholly where over a third of its periods are empty. A little where it is noisy, since it then tends to come back.
    """
    zeros = _recent(np.where(np.isnan(roots), np.nan, roots == 0))
    noise = ratio(_recent(np.abs(errors)), _recent(roots), 0)
    shares = np.maximum(np.interp(zeros, (0.1, 0.35), (0, 1)), np.interp(noise, (0.06, 0.1), (0, 0.15)))
    return shares[:, None]


def _has_ended(units: Figures) -> NDArray[np.bool_]:
    """Whether a series has been silent for longer than its own gaps could explain."""
    periods = np.arange(units.shape[1])
    last = np.where(units > 0, periods, -1).max(axis=1, keepdims=True)
    silent, before = ((periods > last) & (units == 0)).sum(axis=1), (periods <= last) & (periods > last - 52)
    seen = (~np.isnan(units) & before).sum(axis=1) + 1
    gaps = (((units == 0) & before).sum(axis=1) + 0.5) / seen
    gaps += 2 * np.sqrt(gaps * (1 - gaps) / seen)  # The share of empty periods is itself only an estimate.
    return np.array((silent >= 4) & (gaps**silent < 0.001))


def _without_freaks(units: Figures) -> Figures:
    """An order far above all others is taken for a one-off. Two such are promotions, and count."""
    second, first = np.sort(np.nan_to_num(np.pad(units, ((0, 0), (1, 0)))))[:, -2:].T
    freak = (first > FREAK * second) & ((units > 0).sum(axis=1) >= 6)
    most: Figures = np.where(freak, second, first)
    return np.minimum(units, most[:, None])


def _sizes(errors: Figures, levels: Figures) -> Figures:
    """Each series' recent error. One with few errors leans on the others', and one that never varied stays firm."""
    own, known = _recent(np.abs(errors)), (~np.isnan(errors)).sum(axis=1)
    shares = np.where(known, np.minimum(WIDEST, ratio(own, levels)), np.nan)
    usual = levels * (np.nanmedian(shares) if np.isfinite(shares).any() else 0)
    sizes = (known * own + 2 * usual) / (known + 2)
    return np.where((known >= 5) & (own < np.sqrt(TINY)), 0, sizes)[:, None]


def _shapes(errors: Figures, regular: NDArray[np.bool_]) -> Figures:
    """Quantiles of the errors, each on its series' scale: a series' own, all the regular ones', and a bell curve."""
    scaled, known = ratio(errors, mean(np.abs(errors))[:, None]), (~np.isnan(errors)).sum(axis=1)
    everyones = scaled[regular & (known > 2), -78:]
    everyones = everyones[~np.isnan(everyones)]
    shared = BELL
    if len(everyones):
        shared = (len(everyones) * np.quantile(everyones, SHARES) + BELL_WEIGHT * BELL) / (len(everyones) + BELL_WEIGHT)
    trust = (known / (known + HALF_OWN))[:, None]
    return np.array(trust * quantiles(scaled, 0.02) + (1 - trust) * shared)
