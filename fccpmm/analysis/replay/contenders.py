"""The ways of planning that a replay compares, and the orders that each of them plans for."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order
from fccpmm.core.settings import HALF, Settings
from fccpmm.core.text import count, nearest
from fccpmm.forecast.ranges import Forecast

AVERAGED = 13  # periods
COVERAGES = tuple(Fraction(tenths, 10) for tenths in (1, 3, 5, 7, 9))


class Contender(NamedTuple):
    plan: Literal["forecast", "average", "hindsight"]
    settings: Settings = Settings()  # The other two plan for exact quantities, on which settings have no effect.


AVERAGE, HINDSIGHT = Contender("average"), Contender("hindsight")


def with_yardsticks(settings: Iterable[Settings]) -> list[Contender]:
    """Planning on the ranges at each of these settings, on the average, and with hindsight."""
    return [*(Contender("forecast", each) for each in dict.fromkeys(settings)), AVERAGE, HINDSIGHT]


def cautious_to_bold(base: Settings) -> list[Settings]:
    """Settings that supply a range from near its low to near its high. The middle one supplies the likely units.

    A forecast order gets what is wanted with confidence β. The coverage treats an uncertain firm order alike.
    """
    return [
        base.changed(optimism=HALF, beta=1 - each, alpha_lower=each, alpha_upper=max(each, Settings().alpha_upper))
        for each in COVERAGES
    ]


def settings_to_replay(given: Mapping[str, object]) -> tuple[list[Settings], list[str]]:
    """Every combination of the values given, each one or a list, and notices. Without λ, β or α, a sensible few."""
    lists = {key: value if isinstance(value, list | tuple) else [value] for key, value in given.items()}
    faults = Faults(f"Settings: {key} has no values." for key, values in lists.items() if not values)
    for key, values in lists.items():
        for value in values:
            with faults.gathering("Settings: "):
                Settings.of({"alpha_lower": "1e-9", "alpha_upper": 1, key: value})
    faults.raise_any()
    settings, upside_down = [], Faults()
    for values in product(*lists.values()):
        with upside_down.gathering("Settings: "):
            settings.append(Settings.of(dict(zip(lists, values, strict=True))))
    if not settings:
        raise InputError(upside_down[0])
    if not lists.keys() & {"lambda", "optimism", "beta", "alpha_lower", "alpha_upper"}:
        settings = [each for base in settings for each in cautious_to_bold(base)]
    notices = []
    if upside_down:
        notices.append(f"Left out, because the α range would be upside down: {count(len(upside_down), 'combination')}.")
    if len(set(settings)) > len({each.changed(alpha_lower=each.alpha_upper, revenue="demand") for each in settings}):
        notices.append(
            "Forecast orders may be served in part and earn only on what is delivered, so the least coverage and the "
            "revenue basis seldom change a replay. λ, β and the most coverage set the supplies."
        )
    return settings, notices


def _average_orders(forecast: Forecast, horizon: int) -> list[Order]:
    recent = forecast.past.units[:, np.isfinite(forecast.past.units).any(axis=0)][:, -AVERAGED:]
    means = np.nansum(recent, axis=1) / np.maximum(1, np.isfinite(recent).sum(axis=1))
    return [
        Order(key.retailer, period, Triangle(units, units, units), product=key.product)
        for key, units in zip(forecast.past.keys, map(nearest, means.tolist()), strict=True)
        for period in range(1, horizon + 1)
        if units
    ]


def orders_for(
    contender: Contender, forecast: Forecast, coming: Sequence[Sequence[Order]], horizon: int
) -> tuple[Order, ...]:
    """`coming` has the real orders of each period from now on, which only hindsight gets to see.

    All may be served in part, as the real ones are.
    """
    orders: Iterable[Order]
    if contender == HINDSIGHT:
        orders = (order._replace(period=t) for t, real in enumerate(coming[:horizon], 1) for order in real)
    else:
        orders = _average_orders(forecast, horizon) if contender == AVERAGE else forecast.book.orders
    return tuple(order._replace(forecast=True) for order in orders)
