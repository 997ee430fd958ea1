"""A plan held fixed against random demand. The distribution is an added assumption: m_λ is not a probability."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.problem import Problem

Array = NDArray[np.float64]
MOST_DRAWS, FEWEST_DRAWS = 20_000, 500
MOST_VALUES = 10_000_000  # draws × orders; a large book gets fewer draws, and averages out more within each
VALUES_AT_ONCE = 500_000
HALF_CENT = 0.005


@dataclass(frozen=True)
class Stress:
    """How one fixed plan fares over random draws of demand."""

    profits: Array  # one for each draw
    promised: float
    fill_of_accepted: dict[str, float]  # by retailer: units sold over units wanted
    fill_of_all: dict[str, float]

    @property
    def mean(self) -> float:
        return float(self.profits.mean())

    @property
    def reaching_promise(self) -> float:
        """The share of draws, 0 to 1, that earn the planned profit."""
        return float((self.profits >= self.promised - HALF_CENT).mean())

    @property
    def chance_of_loss(self) -> float:
        return float((self.profits < -HALF_CENT).mean())

    def percentile(self, percent: float) -> float:
        """The profit that `percent` of 100 draws stay under."""
        return float(np.percentile(self.profits, percent))


def _triangular(share_below: Array, low: Array, likely: Array, high: Array) -> Array:
    width = high - low
    rising = low + np.sqrt(share_below * width * (likely - low))
    falling = high - np.sqrt((1 - share_below) * width * (high - likely))
    return np.where(share_below * width < likely - low, rising, falling)


def stress_test(
    problem: Problem, plans: Mapping[str, CheckedPlan], together: float = 0.0, seed: int = 0
) -> dict[str, Stress]:
    """Put the plans through the same draws. `together` runs from 0 (orders independent) to 1 (all move as one)."""
    orders = problem.book.orders
    low, likely, high = np.array([order.demand for order in orders], dtype=float).T
    price = np.array([float(problem.price(order)) for order in orders])
    supply = {name: np.array([each.plan.by_key[o.key].supply for o in orders], float) for name, each in plans.items()}
    draws, random = int(np.clip(MOST_VALUES // len(orders), FEWEST_DRAWS, MOST_DRAWS)), np.random.default_rng(seed)
    wanted, sold = np.zeros(len(orders)), {name: np.zeros(len(orders)) for name in plans}
    revenue: dict[str, list[Array]] = {name: [] for name in plans}
    for market in np.array_split(random.standard_normal((draws, 1)), 1 + draws * len(orders) // VALUES_AT_ONCE):
        own = random.standard_normal((len(market), len(orders)))
        demand = _triangular(ndtr(np.sqrt(together) * market + np.sqrt(1 - together) * own), low, likely, high)
        wanted += demand.sum(axis=0)
        for name in plans:
            taken = np.minimum(demand, supply[name])
            sold[name] += taken.sum(axis=0)
            revenue[name].append((taken * price).sum(axis=1))

    place = {name: index for index, name in enumerate(problem.book.by_retailer)}
    retailer = np.array([place[order.retailer] for order in orders])

    def fill(units_sold: Array, units_wanted: Array) -> dict[str, float]:
        got, asked = np.bincount(retailer, units_sold), np.bincount(retailer, units_wanted)
        return {name: float(got[index] / asked[index]) for name, index in place.items() if asked[index]}

    return {
        name: Stress(
            profits=np.concatenate(revenue[name]) - float(each.earnings.total_cost),
            promised=each.profit,
            fill_of_accepted=fill(sold[name], np.where(supply[name] > 0, wanted, 0)),
            fill_of_all=fill(sold[name], wanted),
        )
        for name, each in plans.items()
    }


def rivals(problem: Problem) -> dict[str, Problem]:
    """The simpler ways to plan that the fuzzy plan is set against."""
    firm = tuple(order._replace(demand=Triangle(*[order.demand.likely] * 3)) for order in problem.book.orders)
    return {
        "Likely values only": problem.with_book(replace(problem.book, orders=firm)),
        "Delivered basis": problem.with_settings(revenue="delivered"),
    }
