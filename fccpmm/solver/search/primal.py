"""The thread of primal heuristics, which finds incumbents and improves them. It solves restrictions, so has no bound.

A plan is improved at three depths, of which the shallower are far quicker: its setup pattern, with all else fractional;
its orders, with fractional units; and everything at once. The search stays at one depth for as long as that pays.
"""

import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from fccpmm.core.plan import Plan
from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.fix_and_optimise import FixAndOptimise
from fccpmm.solver.search.highs import EXPLORING, Listener, Subproblem, run
from fccpmm.solver.search.local_search import LocalSearch
from fccpmm.solver.search.state import SearchState

SHORTEST_TURN = 0.4  # seconds
WORTH_A_TURN = 0.01  # of the gap: what a turn must gain for another at the same depth
FAIR_PART = 0.1
CLOSE = 0.01  # of the profit
PATIENCE = 1.5  # seconds before idle time goes into improving a small case; a quick proof needs no help
SOME_NODES, MANY_NODES = 1_500, 5_000  # nodes
NAP = 0.005  # seconds


class PrimalSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.state = matrix, state
        self._small = matrix.quickly_proven or bool(state.request.elastic)  # Then only the last depth is used.
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._setups, self._orders, self._units = FixAndOptimise(10), FixAndOptimise(10), FixAndOptimise(4)
        self._local_search = LocalSearch(matrix)
        self.started = threading.Event()  # set once it has tried for a first plan of its own
        self._pattern: Vector | None = None  # the best with whole setups
        self._rounded: relax_and_fix.RoundedOrders | None = None  # the latest with whole orders too
        self._planned = -np.inf  # the worth of the best pattern that was made a plan of
        self._rounding_took = 0.0
        # Through levels and multiples, whole units cost so much that the best pattern seldom makes the best plan.
        self._tries_runners_up = matrix.quickly_proven and matrix.data.problem.has_levels_or_multiples
        self._tries_runners_up &= not state.request.elastic
        self._runners_up: list[Vector] = []
        self._exhausted: Vector | None = None  # an incumbent whose orders have no runner-up left
        self._tried: set[tuple[float, ...]] = set()

    def suggest(self, pattern: Vector) -> None:
        self._suggestions.put(pattern)

    def work(self, relaxed: Vector) -> None:
        """Until the search is over."""
        state = self.state
        try:
            self._start(relaxed)
        finally:
            self.started.set()
        shallower = [] if self._small else [self._improve_setups, self._improve_orders]
        depths = cycle([*shallower, self._improve_units])
        improve = next(depths)
        while not state.over():
            wanted = state.watched or not self._small
            if wanted or state.plan is None:
                self._take_suggestions()
            if state.x is None or not wanted or (self._small and state.seconds_used < PATIENCE):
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
            if self._tries_runners_up:
                self._runners_up = sorted(self._runners_up + waiting, key=self._worth)
            elif self._small and whole_orders and self._worth(best) > self.state.primal_bound:
                limits = self.state.limits(0.3, nodes=MANY_NODES)
                limits = replace(limits, should_stop=lambda: self.state.over() or not self._suggestions.empty())
                relax_and_fix.perfect(self.matrix, self.state, best, limits)
        if self._tries_runners_up and not self._runners_up:
            self._find_runner_up()
        if self._runners_up and self._worth(pattern := self._runners_up.pop()) > self.state.primal_bound:
            self._solve_with_choices_of(pattern)

    def _find_runner_up(self) -> None:
        """The best pattern for the incumbent's orders whose setups are untried. It pays only near the dual bound."""
        matrix, state, best = self.matrix, self.state, self.state.x
        close = state.dual_bound - state.primal_bound <= CLOSE * abs(state.primal_bound)
        if best is None or best is self._exhausted or not close:
            return
        setups = np.flatnonzero(matrix.setups)
        tried = (np.array(choice) for choice in self._tried if len(choice) == len(setups))
        others = matrix.with_cuts([Row(setups, 2 * chosen - 1, chosen.sum() - 1) for chosen in tried])
        same_orders = Subproblem.of(others, matrix.choices).fixing(matrix.orders, best)
        x = run(same_orders, state.limits(0.2, nodes=SOME_NODES)).x
        if x is not None and self._worth(x) > state.primal_bound:
            self._runners_up.append(x)
        else:
            self._exhausted = best

    def _solve_with_choices_of(self, pattern: Vector) -> None:
        """With its orders and setups, then with its setups alone."""
        matrix, state = self.matrix, self.state
        listener = Listener(partial(state.offer_if_better, matrix))
        for kept in (matrix.choices, matrix.setups):
            if (choice := tuple(np.rint(pattern[kept]))) not in self._tried:
                self._tried.add(choice)
                start = state.x if state.x is not None and tuple(np.rint(state.x[kept])) == choice else None
                limits = state.limits(0.2, nodes=SOME_NODES, options=EXPLORING)
                run(Subproblem.of(matrix, matrix.whole).fixing(kept, pattern), limits, start, listener)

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
        if best is None or not (self._small or too_late_to_round or self._lost_in_rounding() >= FAIR_PART):
            return 0
        sub = Subproblem.of(matrix, matrix.whole).around(best)
        if matrix.unit > 1:  # HiGHS cannot be trusted with a yes/no choice over so many single units.
            sub = sub.fixing(matrix.orders | matrix.setups, best)
        return self._turn(
            partial(self._units.improved, sub, state),
            best,
            0.1 if self._small else 1,
            lambda x: state.offer(matrix, x),
            rounded=True,
        )
