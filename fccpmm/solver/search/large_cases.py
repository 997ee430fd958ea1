"""The thread of primal heuristics for a plant with many products: sweeps of annealing, each made into a plan."""

import queue
import threading
from random import Random

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.decomposition import Decomposition
from fccpmm.solver.search.state import SearchState

FIRST_SWEEP, RESERVE = 2.5, 1.3  # times as long as making a plan takes; the reserve is kept for the last one
NAP = 0.02  # seconds


class LargeCaseSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.state = matrix, state
        self.started = threading.Event()  # set once it has tried for a first plan of its own
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._planning_took = 0.0

    def suggest(self, pattern: Vector) -> None:
        self._suggestions.put(pattern)

    def work(self, relaxed: Vector) -> None:
        """Until the search is over."""
        state, random = self.state, Random(0)
        try:
            plant = Decomposition(self.matrix, state.prices)
            pattern = self._planned(plant, self._first_pattern(relaxed))
        finally:
            self.started.set()
        seconds = FIRST_SWEEP * self._planning_took
        while not state.over():
            left = state.seconds_left - RESERVE * self._planning_took
            if (suggested := self._best_suggestion()) is not None:
                pattern = self._planned(plant, suggested)
            elif pattern is None or left < self._planning_took / 2:
                state.stop.wait(NAP)
            else:
                seconds = left if left < 1.5 * seconds + self._planning_took else seconds
                pattern = self._planned(
                    plant, plant.annealed(pattern, state.limits(seconds / state.seconds_left), random)
                )
                seconds *= 1.5

    def _first_pattern(self, relaxed: Vector) -> Vector | None:
        """The setups of the plan so far. Without one, the simplex must find some."""
        matrix, state = self.matrix, self.state
        if state.plan:
            return matrix.whole_columns_of(state.plan)
        lots = relax_and_fix.by_wagner_whitin(matrix, state, relaxed)
        return relax_and_fix.by_diving(matrix, state) if lots is None else lots

    def _best_suggestion(self) -> Vector | None:
        waiting = [self._suggestions.get() for _ in range(self._suggestions.qsize())]
        best = max(waiting, key=self.matrix.gain.dot, default=None)
        return (
            best if best is not None and self.matrix.gain @ best > self.state.primal_bound + PROOF_TOLERANCE else None
        )

    def _planned(self, plant: Decomposition, pattern: Vector | None) -> Vector | None:
        """The pattern as balanced, after its plan has been offered."""
        state, started = self.state, self.state.seconds_used
        if pattern is not None and (pattern := plant.balanced(pattern, state.limits(0.5))) is not None:
            plant.make_plan(state, pattern)
        self._planning_took = state.seconds_used - started
        return pattern
