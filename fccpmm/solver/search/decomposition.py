"""Price-directed decomposition: a plant with many products is improved, and rounded, a few products at a time.

Each part trades what it shares with the rest at about the LP's prices, which lets it give up what is worth more
elsewhere. The first-order method then balances the whole plant. The work grows linearly with the products.
"""

from collections import deque
from dataclasses import replace
from random import Random

import numpy as np

from fccpmm.solver.model.cut_separation import Places
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.model.parts import ROOM, SUPPLY, Parts, Trade
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.highs import Limits, Subproblem
from fccpmm.solver.search.local_search import LocalSearch
from fccpmm.solver.search.pdhg import FirstOrderLP
from fccpmm.solver.search.state import SearchState

# The first-order method leaves small errors, so a part may need a little more than it was given. That is dear.
BORROWING = Trade((*ROOM, *SUPPLY), premium=100, depth=0.02)
# The further the plant is from a limit, the better a part is paid to close the distance.
MARKET = [Trade(ROOM, sign * premium, depth) for premium, depth in ((0.05, 0.05), (0.5, 0.1)) for sign in (1, -1)]
ROUNDING = [Trade(ROOM, sign * 0.3, depth=0.02) for sign in (1, -1)]
BALANCED = 3e-3  # of the profit
SHORTEST_VISIT = 0.1  # seconds
QUICK_TO_ROUND = 2_000  # columns
HEAT = 0.15  # A visit is too short to cool from more.


def _padded(x: Vector, columns: Places, part: Matrix) -> Vector:
    return np.pad(x[columns], (0, len(part.gain) - len(columns)))


class Decomposition:
    def __init__(self, matrix: Matrix, prices: Vector | None) -> None:
        self.matrix, self._parts, problem = matrix, Parts(matrix), matrix.data.problem
        self._prices = np.zeros(len(matrix.rule)) if prices is None else prices.copy()
        self._in_turn = deque(name for name in problem.products if not problem.parents[name])
        self._groups = list(self._parts.in_groups(self._in_turn, QUICK_TO_ROUND))

    def balanced(self, x: Vector, limits: Limits) -> Vector | None:
        """The whole plant's flows for these setups, nearly. That settles the parts' trades, and gives new prices."""
        matrix, kept = self.matrix, self.matrix.rule != "setup"  # Bounds do those rows' work.
        sub = Subproblem.of(matrix).with_setups(x)
        fixed = replace(matrix.without_rows(~kept), lower=sub.lower, upper=sub.upper)
        outcome = FirstOrderLP(fixed, x, self._prices[kept]).settled(limits, BALANCED)
        if outcome.prices is not None:
            self._prices[kept] = outcome.prices
        return outcome.x

    def annealed(self, x: Vector, limits: Limits, random: Random) -> Vector:
        """The pattern after each end product has had its share of the time. It has yet to be balanced."""
        x, everyone = x.copy(), np.ones(len(x), dtype=bool)
        for left in range(len(self._in_turn), 0, -1):
            if not limits.seconds:
                break
            self._in_turn.rotate()
            own_limits = limits.share(1 / min(left, max(1, limits.seconds / SHORTEST_VISIT)))
            columns = self._parts.columns([self._in_turn[0]])
            part = self._parts.part(columns, x, self._prices, [*MARKET, BORROWING], everyone)
            search = LocalSearch(part, random)
            if (start := search.solved_with(_padded(x, columns, part), limits)) is not None:
                x[columns] = search.annealed(start, own_limits, HEAT)[: len(columns)]
        return x

    def make_plan(self, state: SearchState, pattern: Vector) -> None:
        """Offer one with the pattern's setups. Shared parts are rounded again with each group that uses them."""
        x, unrounded = pattern.copy(), np.ones(len(pattern), dtype=bool)
        waiting, done = self._groups.copy(), list[list[str]]()
        while waiting and not state.over():
            columns = self._parts.columns(names := waiting.pop())
            part = self._parts.part(columns, x, self._prices, [*ROUNDING, BORROWING], unrounded)
            if (found := relax_and_fix.in_whole_units(part, state, _padded(x, columns, part))) is not None:
                x[columns], unrounded[columns] = found[: len(columns)], False
                done.append(names)
            elif waiting or done:  # More products have more ways to fit.
                waiting.append(names + (done or waiting).pop())
            else:
                return
        if not waiting:
            state.offer(self.matrix, x)
