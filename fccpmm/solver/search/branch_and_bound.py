"""Branch and bound with ever more columns whole, last on the model itself. All are relaxations, with true bounds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fccpmm.solver.model.matrix import Mask, Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.highs import EXPLORING, Listener, Outcome, Subproblem, run
from fccpmm.solver.search.no_good_cuts import with_no_good_cuts
from fccpmm.solver.search.small_cases import perfect
from fccpmm.solver.search.state import SearchState

FEW_NODES, MANY_NODES = 300, 5_000  # nodes


class BranchAndBound:
    def __init__(
        self, matrix: Matrix, state: SearchState, suggest: Callable[[Vector], None], hopeless: Callable[[], bool]
    ) -> None:
        self.matrix, self.state, self._suggest, self._hopeless = matrix, state, suggest, hopeless

    def search(self) -> None:
        matrix, state = self.matrix, self.state
        warm = state.adopt(matrix)
        if not matrix.quickly_proven and not state.request.elastic:
            self._best_pattern(matrix.setups, share=1.0)
        if self._hopeless():
            return
        if matrix.unit > 1:
            with_no_good_cuts(matrix, state, self._suggest)
            return
        if not (warm and matrix.few_orders and self._start_holds()):
            self._best_pattern(matrix.choices | matrix.columns("multiples_made", "multiples_bought"), share=0.6)
        final = self._tighten(matrix.whole, self._offer)
        if final.solved and final.x is not None and state.offer(matrix, final.x):
            state.stop.set()

    def _offer(self, x: Vector) -> None:
        self.state.offer_if_better(self.matrix, x)

    def _tighten(
        self, whole: Mask, on_solution: Callable[[Vector], object], share: float = 1.0, nodes: int | None = None
    ) -> Outcome:
        matrix, state = self.matrix, self.state
        listener = Listener(on_solution, state.tighten_bound, lambda: state.x)
        limits = state.limits(share, nodes=nodes, options={} if matrix.quickly_proven else EXPLORING)
        limits = replace(limits, should_stop=lambda: state.over() or self._hopeless())
        return state.note(run(Subproblem.of(matrix, whole), limits, state.x, listener))

    def _start_holds(self) -> bool:
        """Whether a few nodes find no better orders than those of the plan from an earlier search."""
        start, orders = self.state.x, self.matrix.orders
        seen = self._tighten(self.matrix.choices, self._suggest, share=0.3, nodes=FEW_NODES).x
        return start is not None and seen is not None and np.array_equal(np.rint(seen[orders]), np.rint(start[orders]))

    def _best_pattern(self, whole: Mask, share: float) -> None:
        """The proof is several times quicker from the best plan than from a nearly best one, so this comes first."""
        matrix, state = self.matrix, self.state
        pattern = self._tighten(whole, self._suggest, share)
        if pattern.solved and pattern.x is not None:
            relax_and_fix.make_plan(matrix, state, pattern.x)
            if matrix.few_orders and not relax_and_fix.fractional_orders(matrix, pattern.x).any():
                perfect(matrix, state, pattern.x, state.limits(0.3, nodes=MANY_NODES))
