"""A small case's first plan from the model. Short solves end with it, so it has to be both quick and good."""

from dataclasses import replace

import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.highs import HASTY, Subproblem, run
from fccpmm.solver.search.rounding import whole_units
from fccpmm.solver.search.state import SearchState

RENS = {**HASTY, "mip_heuristic_run_rens": True}
CLOSE_CALLS = 10  # orders that stay open besides the fractional ones
NODES = 50


def rounded(matrix: Matrix, state: SearchState, pattern: Vector) -> Vector | None:
    """Whole units for a pattern with whole choices, for the price of a few LPs."""
    same_choices = Subproblem.of(matrix, matrix.whole).fixing(matrix.choices, pattern)
    return whole_units(same_choices, pattern, lambda: state.limits(gap=2e-3, nodes=NODES))


def _close_calls(sub: Subproblem, state: SearchState) -> Subproblem:
    """With the orders decided that the relaxation is surest of."""
    matrix, relaxed = sub.matrix, run(replace(sub, whole=np.zeros_like(sub.whole)), state.limits())
    if relaxed.x is None or relaxed.reduced_costs is None:
        return sub
    fractional, decided = relax_and_fix.fractional_orders(matrix, relaxed.x), matrix.orders.copy()
    closest = np.argsort(np.where(matrix.orders, np.abs(relaxed.reduced_costs) - fractional, np.inf), kind="stable")
    decided[closest[: fractional.sum() + CLOSE_CALLS]] = False
    return sub.fixing(decided, relaxed.x)


def _make_plan(matrix: Matrix, state: SearchState, pattern: Vector) -> None:
    """Lumpy orders are a knapsack, on which HiGHS's search among the LP's roundings (RENS) far outdoes a dive."""
    same_setups, planned = Subproblem.of(matrix, matrix.choices).fixing(matrix.setups, pattern), False
    # The close calls alone give a plan in half the time, which is worth having where someone waits for it.
    for sub in (_close_calls(same_setups, state), same_setups) if state.request.alone else (same_setups,):
        if matrix.gain @ pattern <= state.primal_bound + PROOF_TOLERANCE:
            return
        if (chosen := run(sub, state.limits(nodes=1, options=RENS)).x) is None:
            continue
        if matrix.gain @ chosen > state.primal_bound + PROOF_TOLERANCE:
            x = rounded(matrix, state, chosen)
            if x is None or not state.offer(matrix, x):
                relax_and_fix.make_plan(matrix, state, chosen)
        planned = state.plan is not None
    if not planned:
        relax_and_fix.make_plan(matrix, state, pattern)


def starting_plan(matrix: Matrix, state: SearchState, relaxed: Vector) -> None:
    """From economic lots or the setups of an earlier search's plan, whichever promise more; failing both, by diving."""
    patterns = [relax_and_fix.by_wagner_whitin(matrix, state, relaxed)]
    if state.request.hints:
        earlier = matrix.whole_columns_of(state.plan or state.request.hints[0])
        patterns.append(run(Subproblem.of(matrix).fixing(matrix.setups, earlier), state.limits()).x)
    for pattern in sorted((x for x in patterns if x is not None), key=lambda x: -float(matrix.gain @ x)):
        _make_plan(matrix, state, pattern)
        if state.plan:
            return
    if state.plan is None and (dived := relax_and_fix.by_diving(matrix, state)) is not None:
        _make_plan(matrix, state, dived)
