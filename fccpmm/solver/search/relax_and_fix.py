"""Relax-and-fix by kind of variable, from an LP solution to a checked plan: setups, then orders, then units.

A `pattern` is a solution after the first of those steps: its setups and purchases are whole, and the rest need not be.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search import wagner_whitin
from fccpmm.solver.search.diving import all_orders, dive, earliest_setups
from fccpmm.solver.search.highs import EXPLORING, Limits, Subproblem, WarmLP, run
from fccpmm.solver.search.rounding import whole_units, with_early_multiples, with_parts_to_spare, with_returns_to_spare
from fccpmm.solver.search.state import SearchState

MARGINS = (1, 4, 0)  # units of capacity held back while orders are chosen, so that rounding has room
CLOSE_CALLS = 10
MOST_TO_BRANCH_ON = 60  # orders
DEAR_ROUNDING = 0.002  # of the profit
NEAR = 3  # units or multiples by which a quantity may move from its pattern

Offer = Callable[[Matrix, Vector], bool]  # says whether the solution was valid


class RoundedOrders(NamedTuple):
    """A solution with whole setups and orders, and the subproblem that keeps its setups and its room for rounding."""

    sub: Subproblem
    x: Vector


def fractional_orders(matrix: Matrix, x: Vector) -> Mask:
    return matrix.orders & is_fractional(x)


def _share(state: SearchState) -> float:
    """Of the time left, for one step. Nothing matters more than the model's first solution."""
    return 0.9 if state.x is None else 0.3


def _most_of(matrix: Matrix, state: SearchState, wanted: Vector) -> Vector | None:
    """As many of the wanted setups as fit together."""
    set_up = matrix.columns("set_up")
    keen = replace(matrix, gain=np.where(set_up, 1.0, 0))
    x = run(Subproblem.of(keen).between(set_up, 0 * wanted, wanted), state.limits()).x
    return None if x is None else np.floor(x + WHOLE)


def by_wagner_whitin(matrix: Matrix, state: SearchState, relaxed: Vector) -> Vector | None:
    """A pattern for the price of a few relaxations. None if the lots cannot keep the promises."""
    wanted, limits = wagner_whitin.with_product_lots(matrix, relaxed), state.limits(_share(state))
    if (x := with_purchases(matrix, wanted, limits)) is None and (fewer := _most_of(matrix, state, wanted)) is not None:
        return with_purchases(matrix, fewer, limits)
    return x


def with_purchases(matrix: Matrix, wanted: Vector, limits: Limits) -> Vector | None:
    """A pattern with the wanted setups, and with purchases in Wagner–Whitin lots or, failing that, by diving."""
    lp = WarmLP(sub := Subproblem.of(matrix).fixing(matrix.columns("set_up"), wanted))
    if (x := lp.solve(limits).x) is None:
        return None
    lp.change_to(sub.fixing(matrix.columns("buys"), wagner_whitin.with_material_lots(matrix, x)))
    if (x := lp.solve(limits).x) is not None:
        return x
    lp.change_to(sub)
    return dive(lp, earliest_setups, limits)


def by_rounding_up(matrix: Matrix, state: SearchState, relaxed: Vector) -> Vector | None:
    """A pattern with a setup wherever the relaxation makes anything."""
    return with_purchases(matrix, np.ceil(relaxed - WHOLE), state.limits(_share(state)))


def by_diving(matrix: Matrix, state: SearchState) -> Vector | None:
    """A pattern whose setups are settled from the first period to the last."""
    return dive(WarmLP(Subproblem.of(matrix)), earliest_setups, state.limits(0.5))


def _with_whole_orders(sub: Subproblem, state: SearchState) -> Vector | None:
    """Decide the orders that the relaxation leaves fractional, with some close calls to make up the difference."""
    matrix, relaxed = sub.matrix, run(sub, state.limits())
    if relaxed.x is None or relaxed.reduced_costs is None:
        return None
    fractional = fractional_orders(matrix, relaxed.x)
    closest = np.argsort(np.where(matrix.orders, np.abs(relaxed.reduced_costs) - fractional, np.inf), kind="stable")
    for how_many in (2 * fractional.sum() + CLOSE_CALLS, 4 * fractional.sum() + 40 * CLOSE_CALLS):
        decided = matrix.orders.copy()
        decided[closest[:how_many]] = False
        rest = sub.fixing(decided, relaxed.x)
        if fractional.sum() > MOST_TO_BRANCH_ON or (matrix.part_of and how_many < 40 * CLOSE_CALLS):
            x = dive(WarmLP(rest), all_orders, state.limits(_share(state)))
        else:
            x = run(
                replace(rest, whole=matrix.choices),
                state.limits(_share(state), gap=0.2 if state.plan is None else 5e-4, nodes=50),
            ).x
        if x is not None:
            return x
    return None


def make_plan(matrix: Matrix, state: SearchState, pattern: Vector, offer: Offer | None = None) -> RoundedOrders | None:
    """Offer a plan with the pattern's setups, and return the solution that it came from."""
    sub = Subproblem.of(matrix).fixing(matrix.setups, pattern)
    if not (matrix.part_of or fractional_orders(matrix, pattern).any()) and complete(matrix, state, pattern, offer):
        return RoundedOrders(replace(sub, whole=matrix.choices), pattern)
    for margin in MARGINS:
        roomy = with_parts_to_spare(sub.holding_back(margin), margin)
        roomy = with_returns_to_spare(roomy, pattern) if margin > 1 else roomy
        roomy = with_early_multiples(roomy, state.limits(_share(state)))
        x = _with_whole_orders(roomy, state)
        if x is not None and complete(matrix, state, x, offer, thorough=not margin):
            return RoundedOrders(replace(roomy, whole=matrix.choices), x)
    return None


def in_whole_units(part: Matrix, state: SearchState, pattern: Vector) -> Vector | None:
    """The same for a part of the model, which the checker can judge only together with the rest."""
    found: list[Vector] = []

    def keep(_: Matrix, x: Vector) -> bool:
        if (corner := state.at_a_corner(part, x)) is not None:
            found.append(corner)
        return corner is not None

    if not make_plan(part, state, pattern, keep):
        # The rest of the plant may have left too little for a lot, so the nearest pattern that fits will do.
        alike = replace(part, gain=np.where(part.setups, 2 * np.rint(pattern) - 1, 0))
        if (nearest := run(Subproblem.of(alike, part.setups), state.limits(_share(state), nodes=50)).x) is not None:
            make_plan(part, state, nearest, keep)
    return found[-1] if found else None


def complete(
    matrix: Matrix, state: SearchState, pattern: Vector, offer: Offer | None = None, *, thorough: bool = False
) -> bool:
    """Keep the pattern's orders and setups, and find whole quantities close to its own."""
    sub = Subproblem.of(matrix, matrix.whole).around(pattern).fixing(matrix.orders | matrix.setups, pattern)
    quantities, offer = matrix.whole & ~matrix.choices, offer or state.offer
    if not is_fractional(pattern[matrix.whole]).any() and offer(matrix, pattern):
        return True
    x = whole_units(sub, pattern, lambda: state.limits(_share(state), gap=2e-3, nodes=50))
    valid = x is not None and offer(matrix, x)
    costly = x is not None and bool(matrix.gain @ (pattern - x) > DEAR_ROUNDING * abs(matrix.gain @ pattern))
    if matrix.part_of:
        again = thorough and not valid
    else:
        again = (
            matrix.quickly_proven or (matrix.few_orders and costly) or (not valid and (thorough or matrix.few_orders))
        )
    if not again:
        return valid
    # Freeing the deliveries too finds more, and does better where every unit counts, but takes far longer.
    near = sub.between(
        quantities, np.floor(pattern) - NEAR * matrix.multiple, np.ceil(pattern) + NEAR * matrix.multiple
    )
    options = EXPLORING if costly and not matrix.quickly_proven else {}
    limits = state.limits(_share(state), gap=np.inf if matrix.part_of else 1e-4, nodes=50, options=options)
    x = run(near, limits, x if valid else None).x
    return (x is not None and offer(matrix, x)) or valid
