"""The last stage for quantities so large that HiGHS's tolerances let real units slip through a yes/no choice.

The best choices are found with the quantities scaled down, then fixed and given whole units, then ruled out by a
no-good cut. The dual bound is the better of what the choices tried so far can earn, and what all the others can.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.highs import Listener, Subproblem, run
from fccpmm.solver.search.state import SearchState

NODES = 300


def _in_whole_units(matrix: Matrix, state: SearchState, pattern: Vector) -> float:
    """Offers the best plan found with these choices, and returns the most that any could earn."""
    relax_and_fix.complete(matrix, state, pattern, thorough=True)
    fixed = Subproblem.of(matrix, matrix.whole).around(pattern).fixing(matrix.orders | matrix.setups, pattern)
    outcome = run(fixed, state.limits(0.3, nodes=NODES))
    if outcome.x is not None:
        state.offer(matrix, outcome.x)
    return -np.inf if outcome.infeasible else outcome.bound


def with_no_good_cuts(matrix: Matrix, state: SearchState, suggest: Callable[[Vector], None]) -> None:
    choices, tried = np.flatnonzero(matrix.orders | matrix.setups), -np.inf
    listener = Listener(suggest, lambda bound: state.tighten_bound(max(bound, tried)))
    while True:
        others = run(Subproblem.of(matrix, matrix.choices), state.limits(), listener=listener)
        bound = tried if others.infeasible else max(others.bound, tried)
        state.note(replace(others, bound=bound, infeasible=bound == -np.inf))
        if not others.solved or others.x is None or others.bound <= max(state.primal_bound, tried):
            break
        tried = max(tried, min(others.bound, _in_whole_units(matrix, state, others.x)))
        chosen = np.rint(others.x[choices])
        matrix = matrix.with_cuts([Row(choices, 2 * chosen - 1, chosen.sum() - 1)])
    if state.plan and (others.solved or others.infeasible):
        state.stop.set()  # This bound is as close as it will get.
