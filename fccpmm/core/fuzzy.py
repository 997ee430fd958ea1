"""Triangular quantities and the m_λ measure, in exact arithmetic."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import lcm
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


class Mix(NamedTuple):
    """Weights on a triangle's corners, as whole numbers over one denominator. A large book is quick that way."""

    low: int
    likely: int
    high: int
    scale: int

    @classmethod
    def of(cls, value: "Callable[[ProfitRange, Fraction, Fraction], Fraction]", *attitude: Fraction) -> "Mix":
        """The optimistic or the pessimistic value. Both are linear, so their results at the corners are the weights."""
        corners = ProfitRange(ONE, ZERO, ZERO), ProfitRange(ZERO, ONE, ZERO), ProfitRange(ZERO, ZERO, ONE)
        weights = [value(corner, *attitude) for corner in corners]
        scale = lcm(*(weight.denominator for weight in weights))
        low, likely, high = (int(weight * scale) for weight in weights)
        return cls(low, likely, high, scale)

    def scaled(self, demand: Triangle) -> int:
        """The value times `scale`."""
        return self.low * demand.low + self.likely * demand.likely + self.high * demand.high


def weighted_sum(terms: Iterable[tuple[Fraction, Fraction | int]]) -> Fraction:
    """Of (weight, amount) pairs. It is exact, and many times quicker than adding fractions one by one."""
    total, scale = 0, 1
    for weight, amount in terms:
        (numerator, denominator), (units, parts) = weight.as_integer_ratio(), amount.as_integer_ratio()
        if scale % (denominator := denominator * parts):
            total, scale = total * denominator, scale * denominator
        total += numerator * units * (scale // denominator)
    return Fraction(total, scale)


def coverage(supply: int, demand: Triangle, optimism: Fraction) -> Fraction:
    """m_λ of the event that the supply covers the order.

    Its possibility, weighted by λ, rises from low to likely. Its necessity rises from there to high.
    """
    (low, likely, high), (hope, whole) = demand, optimism.as_integer_ratio()
    if supply >= high:
        return ONE
    if supply >= likely:
        return Fraction(hope * (high - likely) + (whole - hope) * (supply - likely), whole * (high - likely))
    return Fraction(hope * (supply - low), whole * (likely - low)) if supply > low else ZERO


def supply_window(
    demand: Triangle, optimism: Fraction, lower: Fraction, upper: Fraction, *, strict: bool
) -> Window | None:
    """The supplies whose coverage lies in [lower, upper].

    Where no whole supply does, the strict rule gives None and the default rule the least that reaches `lower`.
    """
    low, likely, high = demand
    if demand.firm:
        return Window(low, low)
    scale = optimism.denominator * lower.denominator * upper.denominator
    hope, bottom, top = (each.numerator * scale // each.denominator for each in (optimism, lower, upper))
    if hope >= bottom:
        least = likely - (hope - bottom) * (likely - low) // hope
    else:
        least = high - (scale - bottom) * (high - likely) // (scale - hope)
    if top == scale:
        most = high
    elif top >= hope:
        most = min(high - 1, likely + (top - hope) * (high - likely) // (scale - hope))
    else:
        most = min(likely - 1, low + top * (likely - low) // hope)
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
