"""The last stage for quantities so large that HiGHS's tolerances let real units slip through a yes/no choice.

The best choices are found with the quantities scaled down, then fixed and given whole units, then ruled out. The bound
is the better of what the choices tried so far can earn, and what all the others can.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search import rounding
from fccpmm.solver.search.highs import Form, Listener, run
from fccpmm.solver.search.incumbent import Ledger

NODES = 300


def _in_whole_units(matrix: Matrix, ledger: Ledger, outline: Vector) -> float:
    """Offers the best plan found with these choices, and returns the most that any could earn."""
    rounding.complete(matrix, ledger, outline, thorough=True)
    fixed = Form.of(matrix, matrix.whole).around(outline).fixing(matrix.orders | matrix.setups, outline)
    outcome = run(fixed, ledger.limits(0.3, nodes=NODES))
    if outcome.x is not None:
        ledger.offer(matrix, outcome.x)
    return -np.inf if outcome.infeasible else outcome.bound


def one_choice_at_a_time(matrix: Matrix, ledger: Ledger, suggest: Callable[[Vector], None]) -> None:
    choices, tried = np.flatnonzero(matrix.orders | matrix.setups), -np.inf
    listener = Listener(suggest, lambda bound: ledger.lower_bound_to(max(bound, tried)))
    while True:
        others = run(Form.of(matrix, matrix.choices), ledger.limits(), listener=listener)
        bound = tried if others.infeasible else max(others.bound, tried)
        ledger.note(replace(others, bound=bound, infeasible=bound == -np.inf))
        if not others.solved or others.x is None or others.bound <= max(ledger.score, tried):
            break
        tried = max(tried, min(others.bound, _in_whole_units(matrix, ledger, others.x)))
        chosen = np.rint(others.x[choices])
        matrix = matrix.with_cuts([Row(choices, 2 * chosen - 1, chosen.sum() - 1)])
    if ledger.plan and (others.solved or others.infeasible):
        ledger.stop.set()  # This bound is as close as it will get.
