"""From each series' past to its low, likely and high."""

import numpy as np

from fccpmm.calendar.periods import Calendar
from fccpmm.forecast.pooling import Figures


def learn(units: Figures, ahead: int, calendar: Calendar | None) -> Figures:
    """Low, likely and high, by series and period ahead."""
    recent = np.array([np.quantile(row[~np.isnan(row)][-13:], (0.1, 0.5, 0.9)) for row in units])
    q10, q50, q90 = recent.T
    three = np.maximum(0, q50 - 1.81 * (q50 - q10)), 0.3 * q10 + 0.4 * q50 + 0.3 * q90, q50 + 1.81 * (q90 - q50)
    return np.repeat(np.stack(three, axis=1)[:, None], ahead, axis=1)
