"""The closed forms against the definitions: possibility is a supremum of membership, and necessity its dual."""

from fractions import Fraction as F

from hypothesis import given, settings
from hypothesis import strategies as st

from fccpmm.core import fuzzy
from fccpmm.core.fuzzy import ProfitRange, Triangle

triangles = st.lists(st.integers(0, 14), min_size=3, max_size=3).map(lambda ends: Triangle(*sorted(ends)))
shares = st.integers(0, 20).map(lambda n: F(n, 20))
confidences = st.integers(1, 20).map(lambda n: F(n, 20))
HAIR = F(1, 10**9)


def membership(x, triangle):
    low, likely, high = triangle
    if x == likely:
        return 1
    if not low < x < high:
        return 0
    return (x - low) / F(likely - low) if x < likely else (high - x) / F(high - likely)


def measure(event, edge, triangle, optimism):
    """m_λ of a half-line that ends at `edge`. Membership is piecewise linear, so its supremum is at a corner."""
    points = [corner + shift for corner in (*triangle, edge) for shift in (-HAIR, 0, HAIR)]
    possible = max(membership(x, triangle) for x in points if event(x))
    necessary = 1 - max(membership(x, triangle) for x in points if not event(x))
    return optimism * possible + (1 - optimism) * necessary


@settings(max_examples=300)
@given(triangles, st.integers(-1, 15), shares)
def test_coverage_is_the_measure_of_demand_not_exceeding_supply(demand, supply, optimism):
    defined = measure(lambda x: x <= supply, supply, demand, optimism)
    assert abs(fuzzy.coverage(supply, demand, optimism) - defined) <= 2 * HAIR


@settings(max_examples=300)
@given(triangles, st.integers(-2, 30), shares)
def test_the_profit_curve_is_the_measure_of_reaching_the_target(triangle, halves, optimism):
    target = F(halves, 2)
    defined = measure(lambda x: x >= target, target, triangle, optimism)
    assert abs(fuzzy.confidence_of_reaching(target, ProfitRange(*map(F, triangle)), optimism) - defined) <= 2 * HAIR


@settings(max_examples=300)
@given(triangles, shares, confidences)
def test_the_two_values_are_the_extremes_that_have_the_confidence(demand, optimism, beta):
    most, least = fuzzy.optimistic_value(demand, optimism, beta), fuzzy.pessimistic_value(demand, optimism, beta)
    step = F(1, 1000)
    assert measure(lambda x: x >= most, most, demand, optimism) >= beta
    assert measure(lambda x: x >= most + step, most + step, demand, optimism) < beta
    assert measure(lambda x: x <= least, least, demand, optimism) >= beta
    assert measure(lambda x: x <= least - step, least - step, demand, optimism) < beta


@settings(max_examples=600)
@given(triangles, shares, confidences, confidences, st.booleans())
def test_a_window_is_the_supplies_whose_coverage_is_in_range(demand, optimism, one, other, strict):
    lower, upper = sorted([one, other])
    enough = [b for b in range(demand.low, demand.high + 1) if fuzzy.coverage(b, demand, optimism) >= lower]
    inside = [b for b in enough if demand.firm or fuzzy.coverage(b, demand, optimism) <= upper]
    expected = (inside[0], inside[-1]) if inside else None if strict else (enough[0], enough[0])
    assert fuzzy.supply_window(demand, optimism, lower, upper, strict=strict) == expected


def test_seven_tenths_of_ten_is_seven():
    assert fuzzy.supply_window(Triangle(0, 10, 20), F(1), F("0.7"), F("0.7"), strict=True) == (7, 7)


def test_a_weighted_sum_is_exact_whatever_the_denominators():
    terms = [(F(1, 3), 2), (F(5, 7), F(1, 2)), (F(-1, 6), 5), (F(2), -1), (F(1, 10**9), 3)]
    assert fuzzy.weighted_sum(terms) == sum(weight * amount for weight, amount in terms)
