"""The ranges for the periods that follow a history."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fccpmm.calendar.labels import standard_label
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderBook, OrderKey, name_key
from fccpmm.core.text import count, quoted
from fccpmm.forecast.learning import learn
from fccpmm.forecast.pooling import OTHER, Pooled, pooled

LEAST_PERIODS = 6
USUAL_HORIZON = 13


@dataclass(frozen=True, eq=False)
class Forecast:
    """`book` has an order for each range whose likely quantity is above 0, the planner's overrules included."""

    book: OrderBook
    past: Pooled
    learned: dict[SeriesKey, list[Triangle]]  # from period 1 on, before any overrule

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], SeriesKey]:
        return {(name_key(key.retailer), name_key(key.product)): key for key in self.learned}

    def series_of(self, retailer: str, product: str) -> SeriesKey | None:
        """The series that this retailer's orders count under: its own, else the product's Other, if there is one."""
        own, pool = ((name_key(name), name_key(product)) for name in (retailer, OTHER))
        return self._by_name.get(own) or self._by_name.get(pool)

    def pool(self, ordered: Mapping[SeriesKey, int]) -> dict[SeriesKey, int]:
        """One period's units, by the series that they count under. Those that have none keep their own key."""
        sums: dict[SeriesKey, int] = {}
        for key, units in ordered.items():
            series = self.series_of(*key) or key
            sums[series] = sums.get(series, 0) + units
        return sums


def forecast_of(history: OrderHistory, periods: int) -> Forecast:
    """Ranges for so many periods after the history. Raises InputError if it is too short, or they are too many."""
    _require_enough(history, periods)
    past = pooled(history)
    _require_within_limits(past.keys, periods)
    figures = np.rint(learn(past.units, periods, history.calendar and history.calendar.unit)).clip(
        0, limits.UNITS_PER_ORDER
    )
    rows = np.sort(figures, axis=2).astype(int).tolist()
    learned = {key: [Triangle(*three) for three in row] for key, row in zip(past.keys, rows, strict=True)}
    ranges = {
        OrderKey(retailer, period, product): three
        for (retailer, product), row in learned.items()
        for period, three in enumerate(row, 1)
    }
    ranges |= {key: own for key, own in history.overrules.items() if key.period <= periods}
    orders = tuple(Order(k.retailer, k.period, own, product=k.product) for k, own in ranges.items() if own.likely)
    calendar = history.calendar_ahead
    labels = {period: standard_label(calendar, period) for period in range(1, periods + 1)} if calendar else {}
    return Forecast(OrderBook(orders, labels, tuple(_notices(past)), calendar=calendar), past, learned)


def _require_enough(history: OrderHistory, periods: int) -> None:
    if isinstance(periods, bool) or not isinstance(periods, int) or not 1 <= periods <= limits.PERIODS:
        raise InputError(f"The periods (--periods) must be from 1 to {limits.PERIODS}, not {quoted(periods)}.")
    first = min((min(units) for units in history.series.values()), default=history.periods + 1)
    known = history.periods - first + 1 - sum(period >= first for period in history.unknown)
    if known < LEAST_PERIODS:
        unit = history.calendar.unit if history.calendar else "period"
        raise InputError(
            f"There is too little history to learn ranges from: {count(known, f'whole {unit}')}, where it takes "
            f"{LEAST_PERIODS}. Give a longer one, or do without and widen the orders by a plain spread (--spread)."
        )


def _require_within_limits(keys: list[SeriesKey], periods: int) -> None:
    for size, most, noun in (
        (len({key.retailer for key in keys}), limits.RETAILERS, "regular retailers"),
        (len({key.product for key in keys}), limits.PRODUCTS, "products"),
        (len(keys) * periods, limits.ORDERS, "ranges"),
    ):
        if size > most:
            raise InputError(
                f"The history gives {size:,} {noun}, past a plan's limit of {most:,}. Keep only some rows (--only)."
            )


def _notices(past: Pooled) -> list[str]:
    if not past.members:
        return []
    retailers = count(len({name for names in past.members.values() for name in names}), "retailer")
    return [f"Pooled as {quoted(OTHER)}: {retailers} with no order of a product in most periods."]
