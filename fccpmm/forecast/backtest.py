"""How often ranges learned in this way held in the past."""

from typing import NamedTuple

import numpy as np

from fccpmm.calendar.dates import Unit
from fccpmm.forecast.averages import Figures
from fccpmm.forecast.learning import LEAST_PERIODS, learn

PERIODS_TRIED = 13


class Record(NamedTuple):
    held: int
    tried: int


class Backtest(NamedTuple):
    """By series and period: what was ordered, and the range learned from the periods before it alone."""

    ordered: Figures
    ranges: Figures  # low, likely and high; NaN where none was tried

    def record(self, series: int | slice = slice(None)) -> Record:
        ordered, (low, _, high) = self.ordered[series], np.moveaxis(self.ranges[series], -1, 0)
        return Record(int(((low <= ordered) & (ordered <= high)).sum()), int((~np.isnan(low + ordered)).sum()))


def backtest(units: Figures, unit: Unit | None) -> Backtest:
    ranges = np.full((*units.shape, 3), np.nan)
    for period in np.flatnonzero(~np.isnan(units).all(axis=0))[-PERIODS_TRIED:]:
        if (enough := (~np.isnan(units[:, :period])).sum(axis=1) >= LEAST_PERIODS).any():
            ranges[enough, period] = learn(units[enough, :period], 1, unit)[:, 0]
    return Backtest(units, ranges)
