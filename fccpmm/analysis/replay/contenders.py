"""The ways of planning that a replay compares, and the orders that each of them plans for."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.master_data import RetailerTerms
from fccpmm.core.orders import Order
from fccpmm.core.settings import HALF, Settings
from fccpmm.core.text import count, nearest
from fccpmm.forecast.ranges import Forecast

AVERAGED = 13  # periods
ATTITUDES = {  # by the least coverage
    Fraction(tenths, 10): name
    for tenths, name in {1: "Very cautious", 3: "Cautious", 5: "Likely units", 7: "Bold", 9: "Very bold"}.items()
}
ANY_COVERAGE = Settings.of({"alpha_lower": "1e-9", "alpha_upper": 1})  # It fits whatever the retailers' terms.


class Contender(NamedTuple):
    plan: Literal["forecast", "average", "hindsight"]
    settings: Settings = ANY_COVERAGE  # The other two plan for exact quantities, on which settings have no effect.


AVERAGE, HINDSIGHT = Contender("average"), Contender("hindsight")


def cautious_to_bold(base: Settings) -> list[Settings]:
    """Settings that supply a range from near its low to near its high. The middle one supplies the likely units.

    A forecast order gets what is wanted with confidence β. The coverage treats an uncertain firm order alike.
    """
    return [
        base.changed(optimism=HALF, beta=1 - each, alpha_lower=each, alpha_upper=max(each, Settings().alpha_upper))
        for each in ATTITUDES
    ]


def fitting(factory: Factory, settings: Iterable[Settings]) -> list[Settings]:
    """Those that turn no retailer's α range upside down. Raises InputError if there are none."""
    terms = [factory.retailer_defaults.given() | own.given() for own in (RetailerTerms(), *factory.retailers.values())]
    kept = [
        each
        for each in settings
        if all(own.get("alpha_lower", each.alpha_lower) <= own.get("alpha_upper", each.alpha_upper) for own in terms)
    ]
    if not kept:
        raise InputError("Every setting would turn the α range in a retailer's terms upside down. Change either.")
    return kept


def contenders_for(factory: Factory, settings: Sequence[Settings]) -> tuple[list[Contender], list[str]]:
    """The ranges at each of these settings that fits, the average and hindsight, with notices."""
    kept, notices = fitting(factory, settings), []
    if left_out := len(settings) - len(kept):
        notices.append(f"Left out, because a retailer's α range would be upside down: {count(left_out, 'setting')}.")
    return [*(Contender("forecast", each) for each in dict.fromkeys(kept)), AVERAGE, HINDSIGHT], notices


def settings_to_replay(given: Mapping[str, Any]) -> tuple[list[Settings], list[str]]:
    """Every combination of the values given, each one or a list, and notices. Without λ, β or α, a sensible few."""
    lists = {key: [value] if np.ndim(value) == 0 else np.array(value, object).tolist() for key, value in given.items()}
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
