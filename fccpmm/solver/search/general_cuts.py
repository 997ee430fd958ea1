"""HiGHS's general cuts, for our own tree. Each is proven again before it is used.

HiGHS may assume that only solutions better than its own count, and it has given a cut that removed the best plan.
"""

from dataclasses import replace

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Matrix, Row, Vector
from fccpmm.solver.search.highs import Limits, NodeLP, Subproblem, root_cuts, run

MOST_NODES = 40  # for the proof of one cut
MARGIN = 1e-6  # of its largest coefficient: by this a cut is loosened


def _never_above(lp: NodeLP, matrix: Matrix, aim: Vector, limit: float) -> bool:
    """Whether a short depth-first search shows that no solution with whole choices has aim·x above the limit."""
    lp.aim_at(aim)
    weights, nodes = np.abs(aim[lp.columns]) + 1e-3, [(matrix.lower[lp.columns], matrix.upper[lp.columns])]
    for _ in range(MOST_NODES):
        lower, upper = nodes.pop()
        if lp.solve(lower, upper, limit) > limit:
            values = lp.solution()[0]
            distance = np.abs(values - np.rint(values))
            if distance.max(initial=0) <= WHOLE:
                return False
            # The cut's own choices come first.
            column = np.arange(len(values)) == np.argmax((distance > WHOLE) * weights * (distance + 0.2))
            nodes += [(lower, np.where(column, 0, upper)), (np.where(column, 1, lower), upper)]
        if not nodes:
            return True
    return False


def proven(matrix: Matrix, cuts: list[Row], limits: Limits) -> list[Row]:
    """Those of the cuts that are shown to keep every solution with whole choices. Each helps to prove the next."""
    lp, kept = NodeLP(replace(matrix, whole=matrix.choices)), []
    for cut in cuts:
        scaled = cut.times(1 / np.abs(cut.values).max())
        aim, limit = np.bincount(scaled.columns, scaled.values, len(matrix.gain)).astype(float), scaled.upper + MARGIN
        if limits.seconds and _never_above(lp, matrix, aim, limit):
            kept.append(scaled._replace(upper=limit))
            lp.add(kept[-1])
    return kept


def with_general_cuts(matrix: Matrix, limits: Limits) -> Matrix:
    """Only those that bind the relaxation; the others slow each node by more than they prune."""
    cuts = root_cuts(matrix, limits)
    if not cuts or (x := run(Subproblem.of(matrix.with_cuts(cuts)), limits).x) is None:
        return matrix
    binding = [cut for cut in cuts if cut.columns.size and cut.upper - cut.values @ x[cut.columns] < 1e-5]
    return matrix.with_cuts(proven(matrix, binding, limits))
