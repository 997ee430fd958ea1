"""The second thread of a repair, and of a small case that `choices_first.py` leaves. It solves only restrictions."""

import queue
import threading
from dataclasses import replace

import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.fix_and_optimise import FixAndOptimise
from fccpmm.solver.search.highs import Limits, Listener, Subproblem, run
from fccpmm.solver.search.starting_plan import starting_plan
from fccpmm.solver.search.state import SearchState

PATIENCE = 1.5  # seconds before idle time goes into improving a small case; a quick proof needs no help
MANY_NODES = 5_000
NAP = 0.005  # seconds


def perfect(matrix: Matrix, state: SearchState, pattern: Vector, limits: Limits) -> None:
    """Offer the best plan for the pattern's orders."""
    same_orders = Subproblem.of(matrix, matrix.whole).fixing(matrix.orders, pattern)
    listener, start = Listener(lambda x: state.offer_if_better(matrix, x)), state.x
    if start is None or not np.array_equal(np.rint(start[matrix.orders]), np.rint(pattern[matrix.orders])):
        start = run(same_orders.fixing(matrix.setups, pattern), limits, None, listener).x
    run(same_orders, limits, start, listener)


class SmallCaseSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.state = matrix, state
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._units = FixAndOptimise(4)
        self.started = threading.Event()  # set once it has tried for a first plan of its own

    def suggest(self, pattern: Vector) -> None:
        self._suggestions.put(pattern)

    def work(self, relaxed: Vector) -> None:
        """Until the search is over."""
        state = self.state
        try:
            state.adopt(self.matrix)
            starting_plan(self.matrix, state, relaxed)
        finally:
            self.started.set()
        while not state.over():
            if state.watched or state.plan is None:
                self._take_suggestions()
            if state.x is None or not state.watched or state.seconds_used < PATIENCE:
                state.stop.wait(NAP)
            else:
                self._improve(state.x)

    def _take_suggestions(self) -> None:
        matrix, state = self.matrix, self.state
        waiting = [self._suggestions.get() for _ in range(self._suggestions.qsize())]
        best = max(waiting, key=lambda x: float(matrix.gain @ x), default=None)
        if best is not None and matrix.gain @ best > state.primal_bound + PROOF_TOLERANCE:
            relax_and_fix.make_plan(matrix, state, best)
            if not relax_and_fix.fractional_orders(matrix, best).any() and matrix.gain @ best > state.primal_bound:
                limits = state.limits(0.3, nodes=MANY_NODES)
                limits = replace(limits, should_stop=lambda: state.over() or not self._suggestions.empty())
                perfect(matrix, state, best, limits)

    def _improve(self, best: Vector) -> None:
        matrix = self.matrix
        sub = Subproblem.of(matrix, matrix.whole).around(best)
        if matrix.unit > 1:  # HiGHS cannot be trusted with a yes/no choice over so many single units.
            sub = sub.fixing(matrix.orders | matrix.setups, best)
        if (x := self._units.improved(sub, self.state, best)) is not best:
            self.state.offer(matrix, x)
