"""Relax-and-fix by kind of variable, from an LP solution to a checked plan: setups, then orders, then units.

A `pattern` is a solution after the first of those steps: its setups and purchases are whole, and the rest need not be.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search import wagner_whitin
from fccpmm.solver.search.diving import all_orders, dive, earliest_setups
from fccpmm.solver.search.highs import Subproblem, WarmLP, run
from fccpmm.solver.search.rounding import whole_units, with_early_multiples, with_parts_to_spare
from fccpmm.solver.search.state import SearchState

MARGINS = (1, 4, 0)  # units of capacity held back while orders are chosen, so that rounding has room
CLOSE_CALLS = 10
MOST_TO_BRANCH_ON = 60  # orders
NEAR = 3  # units or multiples by which a quantity may move from its pattern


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
    set_up, wanted = matrix.columns("set_up"), wagner_whitin.with_product_lots(matrix, relaxed)
    lp = WarmLP(Subproblem.of(matrix).fixing(set_up, wanted))
    if (x := lp.solve(state.limits()).x) is None and (fewer := _most_of(matrix, state, wanted)) is not None:
        lp = WarmLP(Subproblem.of(matrix).fixing(set_up, fewer))
        x = lp.solve(state.limits()).x
    if x is None:
        return None
    sub = lp.sub
    lp.change_to(sub.fixing(matrix.columns("buys"), wagner_whitin.with_material_lots(matrix, x)))
    if (x := lp.solve(state.limits()).x) is not None:
        return x
    lp.change_to(sub)
    return dive(lp, earliest_setups, state.limits(_share(state)))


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
        if fractional.sum() > MOST_TO_BRANCH_ON:
            x = dive(WarmLP(rest), all_orders, state.limits(_share(state)))
        else:
            x = run(
                replace(rest, whole=matrix.choices),
                state.limits(_share(state), gap=0.2 if state.x is None else 5e-4, nodes=50),
            ).x
        if x is not None:
            return x
    return None


def make_plan(matrix: Matrix, state: SearchState, pattern: Vector) -> RoundedOrders | None:
    """Offer a plan with the pattern's setups, and return the solution that it came from."""
    sub = Subproblem.of(matrix).fixing(matrix.setups, pattern)
    if not fractional_orders(matrix, pattern).any() and complete(matrix, state, pattern):
        return RoundedOrders(replace(sub, whole=matrix.choices), pattern)
    for margin in MARGINS:
        roomy = with_parts_to_spare(sub.holding_back(margin), margin)
        roomy = with_early_multiples(roomy, state.limits(_share(state)))
        x = _with_whole_orders(roomy, state)
        if x is not None and complete(matrix, state, x, thorough=not margin):
            return RoundedOrders(replace(roomy, whole=matrix.choices), x)
    return None


def complete(matrix: Matrix, state: SearchState, pattern: Vector, *, thorough: bool = False) -> bool:
    """Keep the pattern's orders and setups, and find whole quantities close to its own."""
    sub = Subproblem.of(matrix, matrix.whole).around(pattern).fixing(matrix.orders | matrix.setups, pattern)
    quantities = matrix.whole & ~matrix.choices
    x = whole_units(sub, pattern, lambda: state.limits(_share(state), gap=2e-3, nodes=50))
    valid = x is not None and state.offer(matrix, x)
    if not (matrix.quickly_proven or (not valid and (thorough or matrix.few_orders))):
        return valid
    # Freeing the deliveries too finds more, and does better where every unit counts, but takes far longer.
    near = sub.between(
        quantities, np.floor(pattern) - NEAR * matrix.multiple, np.ceil(pattern) + NEAR * matrix.multiple
    )
    x = run(near, state.limits(_share(state), gap=1e-4, nodes=50), x if valid else None).x
    return (x is not None and state.offer(matrix, x)) or valid
