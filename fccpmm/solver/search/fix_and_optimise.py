"""Fix-and-optimise, a large neighbourhood search: a small part of the model is solved again, with the rest fixed.

HiGHS needs minutes to settle all the periods and products at once, and a moment to settle a handful.
"""

from math import ceil

import numpy as np

from fccpmm.core.bills import explosion
from fccpmm.solver.model.matrix import Mask, Matrix, Vector
from fccpmm.solver.search.highs import HASTY, Subproblem, run
from fccpmm.solver.search.state import SearchState

FRINGE = 2  # periods on either side in which quantities may change too
MOST_COLUMNS = 2_500  # Beyond this, the quantities of all but the picked products and their parts are kept as well.
OPEN_ORDERS = 40
NODES = 60
CLOSE_ENOUGH = 0.05  # of the part's share of the gap
GROW, SHRINK = 1.06, 0.8


class FixAndOptimise:
    """Neighbourhoods go round the horizon. They grow while HiGHS solves them with no gain, and shrink if it cannot."""

    def __init__(self, size: float) -> None:
        self.size = size  # in products × periods
        self._random, self._first = np.random.default_rng(0), 1

    def _pick(self, matrix: Matrix) -> tuple[Mask, Mask]:
        """The columns whose yes/no choices are open, and those whose quantities are."""
        problem, random = matrix.data.problem, self._random
        products, horizon = len(problem.products), problem.horizon
        self.size = min(max(2, self.size), products * horizon)
        # Anything from all products for a period or two, to one product for as long as the size allows.
        shortest, longest = min(horizon, max(2, self.size / products)), min(horizon, self.size)
        width = round(np.exp(random.uniform(np.log(shortest), np.log(longest) + 1e-9)))
        picked = random.permutation(products)[: max(1, round(self.size / width))]
        if self._first > horizon - width // 2:
            self._first = int(random.integers(1 - width // 2, 1, endpoint=True))
        first, self._first = self._first, self._first + ceil(width * random.uniform(0.4, 0.8))

        def within(fringe: int) -> Mask:
            return np.asarray((matrix.period >= first - fringe) & (matrix.period < first + width + fringe))

        own, nearby = np.isin(matrix.product, picked), within(FRINGE)
        names = explosion(problem.bills, {name: 1 for number, name in enumerate(problem.products) if number in picked})
        below = np.isin(matrix.product, [number for number, name in enumerate(problem.products) if name in names])
        bought = np.zeros_like(own)
        for material in {material for name in names for material in problem.products[name].materials}:
            bought[matrix.by_period("buys", material)] = True
        bought = self._some(bought & within(0), ceil(self.size))
        quantities = nearby if nearby.sum() <= MOST_COLUMNS else nearby & (below | (matrix.product < 0))
        return own & within(0) | bought, quantities

    def _some(self, columns: Mask, how_many: int) -> Mask:
        chosen = np.zeros_like(columns)
        chosen[self._random.permutation(np.flatnonzero(columns))[:how_many]] = True
        return chosen

    def improved(self, sub: Subproblem, state: SearchState, x: Vector) -> Vector:
        """A solution of the subproblem that is at least as good. It is `x` itself if nothing was gained."""
        matrix, (choices, quantities) = sub.matrix, self._pick(sub.matrix)
        free = (
            (quantities & ~(matrix.choices & sub.whole)) | (choices & matrix.setups) | matrix.columns("slack", "room")
        )
        free |= self._some(choices & matrix.orders, OPEN_ORDERS)
        worth, share = matrix.gain @ x, self.size / matrix.columns("set_up").sum()
        gap = min(0.01, CLOSE_ENOUGH * share * max(0, state.dual_bound - worth) / max(1, abs(worth)))
        outcome = run(sub.between(~free, x, x), state.limits(0.3, gap=gap, nodes=NODES, options=HASTY), x)
        better = outcome.x is not None and matrix.gain @ outcome.x > worth + 1e-3
        self.size *= 1 if better else GROW if outcome.solved else SHRINK
        return outcome.x if better and outcome.x is not None else x
