"""The thread of primal heuristics, which finds incumbents and improves them. It solves restrictions, so has no bound.

A plan is improved at three depths, of which the shallower are far quicker: its setup pattern, with all else fractional;
its orders, with fractional units; and everything at once. The search stays at one depth for as long as that pays.
"""

import queue
import threading
from collections.abc import Callable
from functools import partial
from itertools import cycle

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
FAIR_PART = 0.1
NAP = 0.005  # seconds


class PrimalSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.state = matrix, state
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._setups, self._orders, self._units = FixAndOptimise(10), FixAndOptimise(10), FixAndOptimise(4)
        self._local_search = LocalSearch(matrix)
        self.started = threading.Event()  # set once it has tried for a first plan of its own
        self._pattern: Vector | None = None  # the best with whole setups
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
        depths = cycle([self._improve_setups, self._improve_orders, self._improve_units])
        improve = next(depths)
        while not state.over():
            self._take_suggestions()
            if state.x is None:
                state.stop.wait(NAP)
            elif (state.dual_bound - state.primal_bound) * WORTH_A_TURN >= improve():
                improve = next(depths)
                state.stop.wait(NAP)

    def _worth(self, x: Vector | None) -> float:
        return -np.inf if x is None else float(self.matrix.gain @ x)

    def _start(self, relaxed: Vector) -> None:
        """From the setups of an earlier search's plan, and from economic lots, or failing both by diving."""
        matrix, state = self.matrix, self.state
        if state.request.hints:
            state.adopt(matrix)
            self._consider_setups_of(state.plan or state.request.hints[0])
        self._consider(relax_and_fix.by_wagner_whitin(matrix, state, relaxed))
        if state.plan is None:
            self._consider(relax_and_fix.by_diving(matrix, state))
        elif state.x is None:  # The planner's method is still ahead.
            state.adopt(matrix)
            self._consider_setups_of(state.plan)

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
        if (
            anyway
            or self._rounded is None
            or worth - self._planned > FAIR_PART * max(0, self._planned - state.primal_bound)
        ):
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

    def _improve_setups(self) -> float:
        start = max(self._pattern, self.state.x, key=self._worth)
        if start is None or (self._pattern is not None and self._lost_in_rounding() > 2 / 3):
            return 0

        def step(x: Vector) -> Vector:
            moved = None if self.matrix.large else self._local_search.improved(self.state, x)
            return (
                self._setups.improved(Subproblem.of(self.matrix, self.matrix.setups), self.state, x)
                if moved is None
                else moved
            )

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
