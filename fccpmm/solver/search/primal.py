"""The thread of primal heuristics, which finds incumbents and improves them. It solves restrictions, so has no bound.

A plan is improved at three depths, of which the shallower are far quicker: its setup pattern, with all else fractional;
its orders, with fractional units; and everything at once. Annealing the pattern takes turns with fix-and-optimise at
each depth, which goes on for as long as it gains faster.
"""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from fccpmm.core.plan import Plan
from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.fix_and_optimise import FixAndOptimise
from fccpmm.solver.search.highs import Subproblem, run
from fccpmm.solver.search.local_search import LocalSearch
from fccpmm.solver.search.state import SearchState

SHORTEST_TURN = 0.4  # seconds
WORTH_A_TURN = 0.01  # of the gap: what a turn must gain for another at the same depth
HEAT, GREAT_HEAT = 0.4, 2  # of the mean cost of a setup; tight machines need the more
FAIR_PART = 0.1
NAP = 0.005  # seconds


class PrimalSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.state = matrix, state
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._setups, self._orders, self._units = FixAndOptimise(10), FixAndOptimise(10), FixAndOptimise(4)
        self._random, self._annealing_took = Random(0), 0.0
        self.started = threading.Event()  # set once it has tried for a first plan of its own
        self._pattern: Vector | None = None  # the best with whole setups
        self._unimproved: Vector | None = None  # the first
        self._rounded: relax_and_fix.RoundedOrders | None = None  # the latest with whole orders too
        self._planned = -np.inf  # the worth of the best pattern that was made a plan of
        self._rounding_took = 0.0

    def suggest(self, pattern: Vector) -> None:
        self._suggestions.put(pattern)

    def work(self, relaxed: Vector) -> None:
        """Until the search is over."""
        state = self.state
        try:
            self._start(relaxed)
        finally:
            self.started.set()
        while not state.over():
            self._take_suggestions()
            if state.x is None:
                state.stop.wait(NAP)
                continue
            pace = self._timed(self._anneal)[1]
            for improve in (self._improve_setups, self._improve_orders, self._improve_units):
                while not state.over():
                    self._take_suggestions()
                    gain, its_pace = self._timed(improve)
                    if gain <= WORTH_A_TURN * (state.dual_bound - state.primal_bound) or its_pace < pace:
                        break
            state.stop.wait(NAP)

    def _timed(self, improve: Callable[[], float]) -> tuple[float, float]:
        """Its gain, in all and for each second."""
        started, gain = self.state.seconds_used, improve()
        return gain, gain / max(NAP, self.state.seconds_used - started)

    def _worth(self, x: Vector | None) -> float:
        return -np.inf if x is None else float(self.matrix.gain @ x)

    def _start(self, relaxed: Vector) -> None:
        """From the setups of the plan so far and from economic lots, or failing both by diving."""
        matrix, state = self.matrix, self.state
        if plan := state.plan or next(iter(state.request.hints), None):
            state.adopt(matrix)
            self._consider_setups_of(plan)
        lots = [relax_and_fix.by_wagner_whitin(matrix, state, relaxed)]
        if matrix.data.problem.components:  # Lots that are sized level by level can jam the machines.
            lots.append(relax_and_fix.by_rounding_up(matrix, state, relaxed))
        pattern = self._unimproved = max(lots, key=self._worth)
        if pattern is not None and len(lots) > 1 and state.plan is None:  # Neither is yet worth showing.
            pattern = LocalSearch(matrix, self._random).annealed(pattern, state.limits(0.05), heat=0, passes=3)
        self._consider(pattern)
        if state.plan is None:
            self._consider(relax_and_fix.by_diving(matrix, state))

    def _consider_setups_of(self, plan: Plan) -> None:
        same_setups = Subproblem.of(self.matrix).fixing(self.matrix.setups, self.matrix.whole_columns_of(plan))
        self._consider(run(same_setups, self.state.limits()).x)

    def _take_suggestions(self) -> None:
        waiting = [self._suggestions.get() for _ in range(self._suggestions.qsize())]
        if (best := max(waiting, key=self._worth, default=None)) is not None:
            # The dual search's whole orders can beat a pattern that is worth more with fractional ones.
            whole_orders = not relax_and_fix.fractional_orders(self.matrix, best).any()
            self._consider(best, anyway=whole_orders)

    def _consider(self, pattern: Vector | None, *, anyway: bool = False) -> None:
        """Make a plan of the pattern, if it promises enough more than the last to pay for rounding afresh."""
        state, worth, started = self.state, self._worth(pattern), self.state.seconds_used
        self._pattern = max(self._pattern, pattern, key=self._worth)
        if pattern is None or worth <= state.primal_bound + PROOF_TOLERANCE:
            return
        enough = worth - self._planned > FAIR_PART * max(0, self._planned - state.primal_bound)
        if anyway or enough or self._rounded is None:
            self._rounded = relax_and_fix.make_plan(self.matrix, state, pattern) or self._rounded
            self._planned, self._rounding_took = max(worth, self._planned), state.seconds_used - started

    def _turn(
        self,
        step: Callable[[Vector], Vector],
        x: Vector,
        length: float,
        finish: Callable[[Vector], object],
        *,
        rounded: bool = False,
    ) -> float:
        """Improve `x` for `length` times as long as rounding takes, then `finish` it. Returns the gain."""
        state, start = self.state, x
        end = state.seconds_used + length * max(SHORTEST_TURN, self._rounding_took)
        if not rounded:  # Leave time for that.
            end = min(end, state.request.seconds - 1.5 * self._rounding_took)
        while state.seconds_used < end and not state.over():
            x = step(x)
        if x is not start:
            finish(x)
        return self._worth(x) - self._worth(start)

    def _lost_in_rounding(self) -> float:
        """The part of the gap that lies between the plan and the best pattern."""
        state = self.state
        return (
            1.0
            if self._pattern is None
            else (self._worth(self._pattern) - state.primal_bound) / max(1e-9, state.dual_bound - state.primal_bound)
        )

    def _worth_improving(self) -> Vector | None:
        """The best pattern, unless most of the gap is lost in rounding it."""
        lost = self._pattern is not None and self._lost_in_rounding() > 2 / 3
        return None if lost else max(self._pattern, self.state.x, key=self._worth)

    def _annealed(
        self, start: Vector | None, seconds: float, heat: float, random: Random, passes: float = np.inf
    ) -> float:
        if start is None or not self.matrix.open_setups.any():
            return 0
        limits = replace(self.state.limits(), until=time.monotonic() + seconds)
        found = LocalSearch(self.matrix, random).annealed(start, limits, heat, passes)
        if found is not start:
            self._consider(found)
        return self._worth(found) - self._worth(start)

    def _anneal(self) -> float:
        """The first turn only descends. Then each is longer than the last, since slow cooling finds more."""
        left, shortest = self.state.seconds_left - 1.5 * self._rounding_took, 4 * SHORTEST_TURN
        if not self._annealing_took:
            self._annealing_took = max(shortest, 4 * self._rounding_took)
            return self._annealed(self._worth_improving(), min(left, self._annealing_took), 0, self._random, passes=3)
        self._annealing_took = min(3 * self._annealing_took, 0.6 * left)
        return (
            self._annealed(self._worth_improving(), self._annealing_took, HEAT, self._random) if left > shortest else 0
        )

    def anneal_beside(self) -> None:
        """For a second thread. It starts afresh, twice, since tight machines keep a pattern near its first descent."""
        random, seconds = Random(1), self.state.seconds_left
        for _ in range(2):
            self._annealed(self._unimproved, 0.38 * seconds, GREAT_HEAT, random)
        self._annealed(self._pattern, self.state.seconds_left - 1.5 * self._rounding_took, HEAT, random)

    def _improve_setups(self) -> float:
        if (start := self._worth_improving()) is None:
            return 0
        step = partial(self._setups.improved, Subproblem.of(self.matrix, self.matrix.setups), self.state)
        return self._turn(step, start, 4, self._consider)

    def _improve_orders(self) -> float:
        if (rounded := self._rounded) is None or self._lost_in_rounding() < FAIR_PART:
            return 0

        def finish(x: Vector) -> None:
            self._rounded = rounded._replace(x=x)
            relax_and_fix.complete(self.matrix, self.state, x)

        return self._turn(partial(self._orders.improved, rounded.sub, self.state), rounded.x, 2, finish)

    def _improve_units(self) -> float:
        matrix, state, best = self.matrix, self.state, self.state.x
        too_late_to_round = state.seconds_left < 2 * self._rounding_took
        if best is None or not (too_late_to_round or self._lost_in_rounding() >= FAIR_PART):
            return 0
        sub = Subproblem.of(matrix, matrix.whole).around(best)
        if matrix.unit > 1:  # HiGHS cannot be trusted with a yes/no choice over so many single units.
            sub = sub.fixing(matrix.orders | matrix.setups, best)
        return self._turn(
            partial(self._units.improved, sub, state),
            best,
            1,
            lambda x: state.offer(matrix, x),
            rounded=True,
        )
