"""Relax-and-fix by kind of variable, from an LP solution to a checked plan: setups, then orders, then units.

A `pattern` is a solution after the first of those steps: its setups and purchases are whole, and the rest need not be.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search import wagner_whitin
from fccpmm.solver.search.diving import all_orders, dive, earliest_setups
from fccpmm.solver.search.highs import Limits, Listener, Subproblem, WarmLP, run
from fccpmm.solver.search.state import SearchState

MARGINS = (1, 4, 0)  # units of capacity held back while orders are chosen, so that rounding has room
SPARE = 0.1  # the most of an opening stock that is held back likewise
CLOSE_CALLS = 10
MOST_TO_BRANCH_ON = 60  # orders
NEAR, FAR = 3, 40  # how far a quantity may move from its pattern: either way, and up on a machine with time to spare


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


def _with_parts_to_spare(sub: Subproblem, units: int, from_level: int = 0) -> Subproblem:
    """Rounding up through the levels needs a little material before any can arrive, and room for whole multiples."""
    matrix, problem = sub.matrix, sub.matrix.data.problem
    if not (units and problem.has_levels_or_multiples):
        return sub
    least, most, taken = sub.lower.copy(), sub.upper.copy(), defaultdict[str, float](float)
    for name, product in problem.products.items():
        if problem.levels[name] >= from_level:
            most[matrix.by_period("stock_product", name)] -= max(0, product.batch_multiple - 1) * (
                "product" in product.storage
            )
            for part, use in product.materials.items():
                taken[part] += units * float(use) * (product.batch_multiple or 1)
    for name, material in problem.materials.items():
        stock = matrix.by_period("stock_material", name)
        least[stock[: material.lead_time]] = min(taken[name], SPARE * float(material.opening_stock))
        most[stock[material.lead_time :]] -= (material.order_multiple or 1) - 1
    return sub.between(np.ones_like(matrix.whole), least, np.maximum(least, most))


def make_plan(matrix: Matrix, state: SearchState, pattern: Vector) -> RoundedOrders | None:
    """Offer a plan with the pattern's setups, and return the solution that it came from."""
    sub = Subproblem.of(matrix).fixing(matrix.setups, pattern)
    if not fractional_orders(matrix, pattern).any() and complete(matrix, state, pattern):
        return RoundedOrders(replace(sub, whole=matrix.choices), pattern)
    for margin in MARGINS:
        roomy = _with_parts_to_spare(sub.holding_back(margin), margin)
        x = _with_whole_orders(roomy, state)
        if x is not None and complete(matrix, state, x, thorough=not margin):
            return RoundedOrders(replace(roomy, whole=matrix.choices), x)
    return None


def _shares_of_the_machines(sub: Subproblem, pattern: Vector, made: Mask) -> Vector:
    """For each quantity made, a whole upper bound near the pattern's, such that all fit the machines at once."""
    matrix, rows = sub.matrix, sub.matrix.rows
    # A machine that works no overtime in the pattern starts none, which would put a kink in the costs.
    most = np.where(
        made, np.floor(pattern + WHOLE), np.where(matrix.columns("overtime") & (pattern > WHOLE), sub.upper, pattern)
    )
    spare = sub.row_upper - rows.times(most)
    entries = np.flatnonzero(matrix.machine_rows[rows.row] & made[rows.columns])
    entries = entries[np.argsort(rows.columns[entries], kind="stable")]
    places = np.searchsorted(rows.columns[entries], np.arange(len(pattern) + 1))
    running = np.flatnonzero(made & (pattern[matrix.setup_of] > 0.5))
    in_turn = running[np.argsort((most - pattern)[running], kind="stable")]
    for turn in (1, 1, FAR):
        for column in in_turn:
            step = max(turn, matrix.multiple[column])
            own = entries[places[column] : places[column + 1]]
            more = min(
                step,
                sub.upper[column] - most[column],
                np.floor(spare[rows.row[own]] / rows.values[own] + WHOLE).min(initial=step),
            )
            if more > 0:
                most[column] += more
                spare[rows.row[own]] -= more * rows.values[own]
    return most


def _running_totals(matrix: Matrix, x: Vector, columns: Mask, rounding: Callable[[Vector], Vector]) -> Vector:
    """`x` with these columns whole, by rounding their totals from period 1."""
    rounded, totals = x.copy(), rounding(np.cumsum(x[columns].reshape(-1, matrix.data.problem.horizon), axis=1))
    rounded[columns] = np.diff(totals, prepend=0).ravel()
    return rounded


def _level_by_level(sub: Subproblem, state: SearchState, pattern: Vector) -> Vector | None:
    """Whole quantities, parents first, so that each level's rounding can be made up for by the levels below."""
    matrix, x, last = sub.matrix, pattern, int(sub.matrix.level.max())
    for level in range(last + 1):
        own, room = matrix.level == level, sub
        if level < last:
            room = _with_parts_to_spare(sub.holding_back(1, level + 1), 1, level + 1)
        multiples = own & matrix.columns("multiples_made", "multiples_bought")
        room = room.fixing(multiples, _running_totals(matrix, x, multiples, lambda total: np.ceil(total - WHOLE)))
        # With the machines shared out, what is left is nearly a network, whose relaxation is whole.
        made = own & matrix.columns("processed", "reprocessed")
        room = room.between(made, room.lower, _shares_of_the_machines(room, x, made))
        found = run(replace(room, whole=matrix.whole & own), state.limits(_share(state), gap=2e-3, nodes=50)).x
        if found is None:
            return None
        sub, x = sub.fixing(matrix.whole & own, found), found
    return x


def complete(matrix: Matrix, state: SearchState, pattern: Vector, *, thorough: bool = False) -> bool:
    """Keep the pattern's orders and setups, and find whole quantities close to its own."""
    sub = Subproblem.of(matrix, matrix.whole).around(pattern).fixing(matrix.orders | matrix.setups, pattern)
    quantities, delivered = matrix.whole & ~matrix.choices, matrix.columns("delivered")
    # Rounding running totals keeps every batch's shipments possible, and settles the returns.
    rounded = _running_totals(matrix, pattern, delivered, lambda total: np.floor(total + WHOLE))
    x = _level_by_level(sub.fixing(delivered, rounded), state, pattern)
    valid = x is not None and state.offer(matrix, x)
    if not (matrix.quickly_proven or (not valid and (thorough or matrix.few_orders))):
        return valid
    # Freeing the deliveries too finds more, and does better where every unit counts, but takes far longer.
    near = sub.between(
        quantities, np.floor(pattern) - NEAR * matrix.multiple, np.ceil(pattern) + NEAR * matrix.multiple
    )
    x = run(near, state.limits(_share(state), gap=1e-4, nodes=50), x if valid else None).x
    return (x is not None and state.offer(matrix, x)) or valid


def perfect(matrix: Matrix, state: SearchState, pattern: Vector, limits: Limits) -> None:
    """Offer the best plan for the pattern's orders."""
    same_orders = Subproblem.of(matrix, matrix.whole).fixing(matrix.orders, pattern)
    listener, start = Listener(lambda x: state.offer_if_better(matrix, x)), state.x
    if start is None or not np.array_equal(np.rint(start[matrix.orders]), np.rint(pattern[matrix.orders])):
        start = run(same_orders.fixing(matrix.setups, pattern), limits, None, listener).x
    run(same_orders, limits, start, listener)
