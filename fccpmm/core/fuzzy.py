"""Triangular quantities and the m_λ measure, in exact arithmetic."""

from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

ZERO, ONE = Fraction(0), Fraction(1)


class Triangle(NamedTuple):
    """An uncertain order, in units."""

    low: int
    likely: int
    high: int

    @property
    def firm(self) -> bool:
        return self.low == self.high


class ProfitRange(NamedTuple):
    low: Fraction
    likely: Fraction
    high: Fraction


class Window(NamedTuple):
    """The whole supplies that an accepted order may get."""

    least: int
    most: int


def _ramp(value: int, start: int, end: int) -> Fraction:
    if value >= end:
        return ONE
    return ZERO if value <= start else Fraction(value - start, end - start)


def possibility(supply: int, demand: Triangle) -> Fraction:
    return _ramp(supply, demand.low, demand.likely)


def necessity(supply: int, demand: Triangle) -> Fraction:
    return _ramp(supply, demand.likely, demand.high)


def coverage(supply: int, demand: Triangle, optimism: Fraction) -> Fraction:
    """m_λ of the event that the supply covers the order."""
    return optimism * possibility(supply, demand) + (1 - optimism) * necessity(supply, demand)


def supply_window(
    demand: Triangle, optimism: Fraction, lower: Fraction, upper: Fraction, *, strict: bool
) -> Window | None:
    """The supplies whose coverage lies in [lower, upper].

    Where no whole supply does, the strict rule gives None and the default rule the least that reaches `lower`.
    """
    low, likely, high = demand
    if demand.firm:
        return Window(low, low)
    least = ceil(pessimistic_value(demand, optimism, lower))
    if upper == 1:
        most = high
    elif upper >= optimism:
        most = min(high - 1, floor(likely + (upper - optimism) / (1 - optimism) * (high - likely)))
    else:
        most = min(likely - 1, floor(low + upper / optimism * (likely - low)))
    if least <= most:
        return Window(least, most)
    return None if strict else Window(least, least)


def optimistic_value(value: Triangle | ProfitRange, optimism: Fraction, confidence: Fraction) -> Fraction:
    """The most that the value reaches with this confidence."""
    low, likely, high = value
    if optimism >= confidence:
        return high - confidence / optimism * (high - likely)
    return likely - (confidence - optimism) / (1 - optimism) * (likely - low)


def pessimistic_value(value: Triangle | ProfitRange, optimism: Fraction, confidence: Fraction) -> Fraction:
    """The least that the value stays under with this confidence."""
    low, likely, high = value
    if optimism >= confidence:
        return low + confidence / optimism * (likely - low)
    return likely + (confidence - optimism) / (1 - optimism) * (high - likely)


def confidence_of_reaching(target: Fraction, profit: ProfitRange, optimism: Fraction) -> Fraction:
    """m_λ(profit ≥ target): the curve of the paper's Figure 2. A step takes its higher value."""
    low, likely, high = profit
    if target <= low:
        return ONE
    if target <= likely:
        return 1 - (1 - optimism) * (target - low) / (likely - low)
    return optimism * (high - target) / (high - likely) if target < high else ZERO
