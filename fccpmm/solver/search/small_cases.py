"""The second thread of a small case, or of a repair. It solves restrictions, so has no bound."""

import queue
import threading
from dataclasses import replace
from functools import partial

import numpy as np

from fccpmm.core.plan import Plan
from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.fix_and_optimise import FixAndOptimise
from fccpmm.solver.search.highs import EXPLORING, Limits, Listener, Subproblem, run
from fccpmm.solver.search.state import SearchState

FAIR_PART = 0.1
CLOSE = 0.01  # of the profit
PATIENCE = 1.5  # seconds before idle time goes into improving a small case; a quick proof needs no help
SOME_NODES, MANY_NODES = 1_500, 5_000  # nodes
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
        self._planned: float | None = None  # the worth of the best pattern that was made a plan of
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
        while not state.over():
            if state.watched or state.plan is None:
                self._take_suggestions()
            if state.x is None or not state.watched or state.seconds_used < PATIENCE:
                state.stop.wait(NAP)
            else:
                self._improve(state.x)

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
            elif whole_orders and self._worth(best) > self.state.primal_bound:
                limits = self.state.limits(0.3, nodes=MANY_NODES)
                limits = replace(limits, should_stop=lambda: self.state.over() or not self._suggestions.empty())
                perfect(self.matrix, self.state, best, limits)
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
        state, worth, planned = self.state, self._worth(pattern), self._planned
        if pattern is None or worth <= state.primal_bound + PROOF_TOLERANCE:
            return
        promising = anyway or planned is None or worth - planned > FAIR_PART * max(0, planned - state.primal_bound)
        if promising and relax_and_fix.make_plan(self.matrix, state, pattern):
            self._planned = worth if planned is None else max(worth, planned)

    def _improve(self, best: Vector) -> None:
        matrix = self.matrix
        sub = Subproblem.of(matrix, matrix.whole).around(best)
        if matrix.unit > 1:  # HiGHS cannot be trusted with a yes/no choice over so many single units.
            sub = sub.fixing(matrix.orders | matrix.setups, best)
        if (x := self._units.improved(sub, self.state, best)) is not best:
            self.state.offer(matrix, x)
