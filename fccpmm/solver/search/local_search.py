"""Local search on a setup pattern: setups and purchases are shifted, merged, flipped or swapped.

Each move is judged by one warm solve of the LP relaxation, which gives up as soon as the move cannot gain.
"""

from itertools import combinations, groupby

import numpy as np

from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search.highs import Subproblem, WarmLP
from fccpmm.solver.search.state import SearchState

Move = tuple[int, ...]  # the columns to flip
NEARBY = 3  # periods within which a gain makes a failed move worth another try


class LocalSearch:
    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self._open = matrix, matrix.setups & (matrix.lower < matrix.upper)
        self._lp: WarmLP | None = None
        self._pattern: Vector | None = None
        self._untried: list[Move] = []  # of that pattern, the next one last
        self._failed: set[Move] = set()
        self._random = np.random.default_rng(0)

    def _moves(self, chosen: Vector) -> list[list[Move]]:
        """By kind, the likeliest to gain first: shifts by a period, and merges; flips; products trading places."""
        matrix, columns = self.matrix, np.flatnonzero(self._open).tolist()

        def changes_after(column: int) -> bool:
            name, period = matrix.index[column]
            follows = self._open[column + 1] and matrix.index[column + 1] == (name, period + 1)
            return bool(follows and chosen[column] != chosen[column + 1])

        shifts: list[Move] = [(column, column + 1) for column in columns if changes_after(column)]
        merges: list[Move] = [
            (first, last, last + 1) for first, last in shifts if chosen[first] and changes_after(last)
        ]
        of_products = sorted((matrix.period[each[0]], each) for each in shifts if matrix.product[each[0]] >= 0)
        trades = [
            one + other
            for _, in_one_period in groupby(of_products, key=lambda each: each[0])
            for (_, one), (_, other) in combinations(in_one_period, 2)
            if chosen[one[0]] != chosen[other[0]]
        ]
        return [shifts + merges, [(column,) for column in columns], trades]

    def _go_on_from(self, pattern: Vector, failed: set[Move]) -> None:
        kinds = reversed(self._moves(np.rint(pattern)))
        moves = [kind[place] for kind in kinds for place in self._random.permutation(len(kind))]
        self._pattern, self._failed, self._untried = pattern, failed, [move for move in moves if move not in failed]

    def improved(self, state: SearchState, x: Vector) -> Vector | None:
        """The pattern after one move, `x` itself if that gained nothing, or None if there is no move left to try."""
        matrix, chosen = self.matrix, np.rint(x)
        if x is not self._pattern:
            self._go_on_from(x, set())
        if not self._untried:
            return None
        move, self._lp = self._untried.pop(), self._lp or WarmLP(Subproblem.of(matrix))
        chosen[list(move)] = 1 - chosen[list(move)]
        self._lp.change_to(Subproblem.of(matrix).fixing(matrix.setups, chosen))
        better = self._lp.solve(state.limits(), above=float(matrix.gain @ x) + 1e-3).x
        if better is None:
            self._failed.add(move)
            return x
        period = matrix.period
        self._go_on_from(better, {each for each in self._failed if abs(period[each[0]] - period[move[0]]) > NEARBY})
        return better
