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
    """By series, for the last periods: what was ordered, and the range learned from the periods before it alone."""

    ordered: Figures
    ranges: Figures  # low, likely and high; NaN where there was too little to learn from

    def record(self, series: int | slice = slice(None)) -> Record:
        ordered, (low, _, high) = self.ordered[series], np.moveaxis(self.ranges[series], -1, 0)
        return Record(int(((low <= ordered) & (ordered <= high)).sum()), int((~np.isnan(low + ordered)).sum()))


def backtest(units: Figures, unit: Unit | None) -> Backtest:
    periods = range(units.shape[1])[-PERIODS_TRIED:]
    ranges = np.full((len(units), len(periods), 3), np.nan)
    for place, period in enumerate(periods):
        if (enough := (~np.isnan(units[:, :period])).sum(axis=1) >= LEAST_PERIODS).any():
            ranges[enough, place] = learn(units[enough, :period], 1, unit)[:, 0]
    return Backtest(units[:, -PERIODS_TRIED:], ranges)
