"""A first-order method for an LP relaxation too large for the simplex: restarted Halpern PDHG.

A step costs two products with the matrix, so the work grows linearly with the plant. The answer is only near the
optimum, but the bound is true, since it is worked out from the prices. HiGHS has such a solver too, but without the
scaling by units here its bound takes several times the steps.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search.highs import Limits, Outcome, Subproblem

STEPS = 400  # in one solve
MOST_SOLVES = 10
BETWEEN_CHECKS = 40  # steps
STEP_SIZE = 0.998  # The scaling leaves the matrix a norm of at most 1.
SUFFICIENT, NECESSARY, OVERDUE = 0.2, 0.8, 0.36  # the tests for a restart
EQUILIBRATIONS = 4


def _scales(matrix: Matrix) -> tuple[Vector, Vector]:
    """Of rows and columns: quantities counted in typical deliveries, then Ruiz's scaling, then Pock and Chambolle's."""
    row, column, size = matrix.rows.row, matrix.rows.columns, np.abs(matrix.rows.values)
    deliveries = matrix.upper[matrix.columns("delivered") & (matrix.upper > 0)]
    of_rows = np.ones(len(matrix.rule))
    of_columns = np.where(matrix.choices, 1.0, np.median(deliveries) if len(deliveries) else 1.0)
    size = size * (matrix.lower < matrix.upper)[column]
    for norm in (*[np.maximum] * EQUILIBRATIONS, np.add):
        scaled = size * of_rows[row] * of_columns[column]
        for scales, places in ((of_rows, row), (of_columns, column)):
            norm.at(norms := np.zeros_like(scales), places, scaled)
            scales[:] /= np.sqrt(np.where(norms > 0, norms, 1))
    return of_rows, of_columns


class _Scaled:
    """The LP in single precision, which halves the memory that each step reads."""

    def __init__(self, matrix: Matrix) -> None:
        from scipy.sparse import csr_array  # noqa: PLC0415 - It takes a second to load, and most cases never need it.

        rows, self.free = matrix.rows, matrix.lower < matrix.upper
        self.of_rows, self.of_columns = _scales(matrix)
        values = (rows.values * self.of_rows[rows.row] * self.of_columns[rows.columns]).astype(np.float32)
        entries = values, rows.columns.astype(np.int32), rows.starts.astype(np.int32)
        self.rows = csr_array(entries, shape=(len(matrix.rule), len(matrix.gain)))[:, self.free]
        self.columns = self.rows.T.tocsr()
        used = rows.times(np.where(self.free, 0, matrix.lower))
        self.row_lower, self.row_upper = (
            ((limit - used) * self.of_rows).astype(np.float32) for limit in (matrix.row_lower, matrix.row_upper)
        )
        self.gain = (matrix.gain * self.of_columns)[self.free].astype(np.float32)
        self.lower, self.upper = self.inward(matrix.lower), self.inward(matrix.most)

    def inward(self, x: Vector) -> Any:
        return (x / self.of_columns)[self.free].astype(np.float32)

    def step(self, x: Any, prices: Any, weight: float) -> tuple[Any, Any]:
        primal, dual = STEP_SIZE / weight, STEP_SIZE * weight
        new_x = np.minimum(np.maximum(x + primal * (self.gain - self.columns @ prices), self.lower), self.upper)
        wanted = self.rows @ (2 * new_x - x) + prices / dual
        return new_x, dual * (wanted - np.minimum(np.maximum(wanted, self.row_lower), self.row_upper))

    def length(self, dx: Any, dy: Any, weight: float) -> float:
        """Of a step, in the method's own norm."""
        return float(
            np.sqrt(max(0, weight * (dx * dx).sum() + (dy * dy).sum() / weight - 2 * (dy * (self.rows @ dx)).sum()))
        )


class FirstOrderLP:
    """The whole relaxation, used like a `WarmLP`. Each solve takes some more steps from where the last one ended."""

    def __init__(self, matrix: Matrix, x: Vector | None = None, prices: Vector | None = None) -> None:
        self.sub = Subproblem.of(matrix)
        self._x = np.clip(0 if x is None else x, matrix.lower, matrix.upper)
        self._prices = np.zeros(len(matrix.rule)) if prices is None else prices
        self._weight: float | None = None  # of the primal steps against the dual ones
        self._added: list[Row] = []
        self._bound, self._worth = np.inf, -np.inf  # The worth is less what the rows that it breaks would cost.

    def solve(self, limits: Limits) -> Outcome:
        if not limits.seconds:
            return Outcome()
        lp = _Scaled(matrix := self.sub.matrix.with_cuts(self._added))
        limit = np.where(np.isfinite(lp.row_upper), lp.row_upper, 0)
        weight = self._weight or float(max(1, _norm(lp.gain)) / max(1, _norm(limit)))
        x, y = anchor = np.clip(lp.inward(self._x), lp.lower, lp.upper), (self._prices / lp.of_rows).astype(np.float32)
        since_restart, first, last = 0, np.inf, np.inf
        for steps in range(1, STEPS + 1):
            new_x, new_y = lp.step(x, y, weight)
            since_restart += 1
            if since_restart == 1:
                first = last = lp.length(new_x - x, new_y - y, weight)
            elif steps % BETWEEN_CHECKS == 0:
                if not limits.seconds:
                    break
                last, before = lp.length(new_x - x, new_y - y, weight), last
                if last < SUFFICIENT * first or before < last < NECESSARY * first or since_restart >= OVERDUE * steps:
                    if (moved := _norm(new_x - anchor[0])) and (repriced := _norm(new_y - anchor[1])):
                        weight = float(np.sqrt(weight * repriced / moved))
                    x, y = anchor = new_x, new_y
                    since_restart = 0
                    continue
            pull = 1 / (since_restart + 1)
            x, y = (1 - pull) * (2 * new_x - x) + pull * anchor[0], (1 - pull) * (2 * new_y - y) + pull * anchor[1]
        self._x, self._prices, self._weight = self._x.copy(), new_y * lp.of_rows, weight
        self._x[lp.free] = new_x * lp.of_columns[lp.free]
        used = matrix.rows.times(self._x)
        broken = np.maximum(0, np.maximum(used - matrix.row_upper, matrix.row_lower - used))
        self._worth = float(matrix.gain @ self._x - np.abs(self._prices) @ broken)
        self._bound = min(self._bound, matrix.bound_from(self._prices))
        return Outcome(self._x, self._bound, solved=True, prices=self._prices[: len(self.sub.matrix.rule)])

    def settled(self, limits: Limits, tolerance: float, on_bound: Callable[[float], None] = lambda _: None) -> Outcome:
        """Solves until the solution is worth the bound, within this share."""
        outcome = Outcome()
        for _ in range(MOST_SOLVES):
            before, outcome = outcome, self.solve(limits)
            if outcome.x is None:
                return before
            on_bound(outcome.bound)
            if abs(outcome.bound - self._worth) <= tolerance * abs(outcome.bound):
                break
        return outcome

    def add(self, cuts: list[Row]) -> None:
        self._added += cuts
        self._prices = np.append(self._prices, np.zeros(len(cuts)))

    def without_idle_cuts(self) -> list[Row]:
        """Remove the added rows that have no price, and return the rest."""
        own, of_cuts = np.split(self._prices, [len(self.sub.matrix.rule)])
        self._added = [cut for cut, price in zip(self._added, of_cuts, strict=True) if price > 0]
        self._prices = np.append(own, of_cuts[of_cuts > 0])
        return self._added.copy()


def _norm(values: Any) -> float:
    """Without BLAS, which would start threads of its own."""
    return float(np.sqrt(np.square(values, dtype=float).sum()))
