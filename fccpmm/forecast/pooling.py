"""The series that ranges are learned for: each regular retailer's own, and the rest of each product's as one."""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import name_key
from fccpmm.forecast.averages import Figures

OTHER = "Other"
LONGEST_PAST = 1_100  # periods: three years of days
RECENT = 52  # periods by which a retailer is judged
NEWCOMER = 6  # periods with orders that make a new retailer a regular one


class Pooled(NamedTuple):
    """`units` has a row for each key, and ends with the history's last period.

    It is NaN where nothing is known: before a product's first sale, and in the history's unknown periods.
    """

    keys: list[SeriesKey]
    units: Figures
    members: dict[SeriesKey, list[str]]  # the retailers in each pool


def pooled(history: OrderHistory) -> Pooled:
    first = max(1, history.periods - LONGEST_PAST + 1)
    known = [t for t in range(first, history.periods + 1) if t not in history.unknown]
    by_product: dict[str, list[SeriesKey]] = defaultdict(list)
    for key, units in history.series.items():
        if max(units) >= first:
            by_product[key.product].append(key)
    groups: dict[SeriesKey, tuple[int, list[SeriesKey]]] = {}
    members = {}
    overruled = {SeriesKey(key.retailer, key.product) for key in history.overrules}  # These stay in view.
    for product, keys in by_product.items():
        launch = min(min(history.series[key]) for key in keys)
        starts = {key: _regular_since(list(history.series[key]), launch, known) for key in keys}
        rest = [key for key in keys if starts[key] is None or name_key(key.retailer) == name_key(OTHER)]
        rest = [key for key in rest if key not in overruled or key.retailer == OTHER]
        pool = rest if len(rest) > 1 else []
        groups |= {key: (starts[key] or launch, [key]) for key in dict.fromkeys(keys).keys() - set(pool)}
        if pool:
            groups[SeriesKey(OTHER, product)] = launch, pool
            members[SeriesKey(OTHER, product)] = [key.retailer for key in pool]
    place = {key: rank for rank, key in enumerate(history.series) if key not in members}
    ordered = sorted(groups, key=lambda key: place.get(key, len(history.series)))
    table = np.full((len(ordered), history.periods - first + 1), np.nan)
    columns = np.array(known, dtype=int) - first
    for row, key in zip(table, ordered, strict=True):
        start, parts = groups[key]
        row[columns[bisect_left(known, start) :]] = 0
        for part in parts:
            periods, quantities = (
                np.array(list(history.series[part])),
                np.array(list(history.series[part].values()), float),
            )
            row[periods[periods >= first] - first] += quantities[periods >= first]
    return Pooled(ordered, table, members)


def _regular_since(ordered: list[int], launch: int, known: list[int]) -> int | None:
    """The period from which a retailer's own series counts, or None if that would be mostly zeros."""
    for start, least in ((min(ordered), NEWCOMER), (launch, 1)):
        span = known[bisect_left(known, start) :][-RECENT:]
        orders = sum(period >= span[0] for period in ordered) if span else 0
        if orders >= least and orders * 2 >= len(span):
            return start
    return None
