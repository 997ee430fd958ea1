"""The ranges for the periods that follow a history."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fccpmm.calendar.labels import standard_label
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import Order, OrderBook, OrderKey, name_key
from fccpmm.core.text import count, listing, number, quoted
from fccpmm.forecast.averages import mean
from fccpmm.forecast.learning import LEAST_PERIODS, in_whole_units, learn
from fccpmm.forecast.pooling import LONGEST_PAST, OTHER, Pooled, pooled

USUAL_HORIZON = limits.USUAL_HORIZON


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


def forecast_of(history: OrderHistory, periods: int, spread: float | None = None) -> Forecast:
    """Ranges for so many periods after the history. Raises InputError if they are too many, or it is too short.

    With a `spread` in percent, a history that is too short gives its mean and that much either side.
    """
    if isinstance(periods, bool) or not isinstance(periods, int) or not 1 <= periods <= limits.PERIODS:
        raise InputError(f"The periods (--periods) must be from 1 to {limits.PERIODS}, not {quoted(periods)}.")
    past = _learnable(history, spread)
    _require_within_limits(past.keys, periods)
    if history.known_periods >= LEAST_PERIODS:
        figures = learn(past.units, periods, history.unit)
    else:
        share = (spread or 0) / 100
        figures = in_whole_units(mean(past.units)[:, None, None] * np.tile([1 - share, 1, 1 + share], (periods, 1)))
    rows = figures.astype(int).tolist()
    learned = {key: [Triangle(*three) for three in row] for key, row in zip(past.keys, rows, strict=True)}
    ranges = {
        OrderKey(retailer, period, product): three
        for (retailer, product), row in learned.items()
        for period, three in enumerate(row, 1)
    }
    ranges |= {key: own for key, own in history.overrules.items() if key in ranges}
    orders = tuple(Order(k.retailer, k.period, own, product=k.product) for k, own in ranges.items() if own.likely)
    calendar = history.calendar_ahead
    labels = {period: standard_label(calendar, period) for period in range(1, periods + 1)} if calendar else {}
    notices = tuple(_notices(history, past, learned, spread))
    return Forecast(OrderBook(orders, labels, notices, calendar=calendar), past, learned)


def _learnable(history: OrderHistory, spread: float | None) -> Pooled:
    if history.known_periods < (LEAST_PERIODS if spread is None else 1):
        known = count(history.known_periods, f"whole {history.unit or 'period'}")
        raise InputError(
            f"There is too little history to learn ranges from: {known}, where it takes {LEAST_PERIODS}. "
            "Give a longer one, or use a plain spread around each quantity (--spread)."
        )
    if not (past := pooled(history)).keys:
        raise InputError(f"The history has no order in its last {LONGEST_PAST:,} periods. Give a more recent one.")
    return past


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


def _notices(
    history: OrderHistory, past: Pooled, learned: dict[SeriesKey, list[Triangle]], spread: float | None
) -> Iterator[str]:
    if past.members:
        retailers = count(len({name for names in past.members.values() for name in names}), "retailer")
        yield f"Pooled as {quoted(OTHER)}: {retailers} with no order of a product in most periods."
    if ended := [series_name(key) for key, row in learned.items() if not any(each.likely for each in row)]:
        yield f"No orders are expected, going by the last periods, of {listing(ended, 4)}."
    if stray := {SeriesKey(key.retailer, key.product) for key in history.overrules} - learned.keys():
        yield f"Your own ranges for {listing(sorted(map(series_name, stray)))} rest: the history has no such series."
    if spread is not None and history.known_periods < LEAST_PERIODS:
        yield f"The history is too short to learn from, so low and high are {number(spread)}% either side of its mean."
    elif spread is not None:
        yield "The ranges are learned from the history, so the spread has no effect."


def series_name(key: SeriesKey) -> str:
    return f"{key.retailer} ({key.product})" if key.product else key.retailer
