"""The anytime search, in two threads, and the one of them that tightens the dual bound.

It solves the LP relaxation, adds cuts, and runs branch and bound with ever more columns whole, last on the model
itself. All of those are relaxations, so each bound is true. Their solutions go to the primal heuristics (primal.py).
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fccpmm.solver.messages import Built, Done, Event, Request
from fccpmm.solver.model.matrix import Mask, Matrix, Vector, compile_matrix
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search import relax_and_fix
from fccpmm.solver.search.cutting_planes import with_cuts
from fccpmm.solver.search.highs import EXPLORING, Listener, Outcome, Subproblem, WarmLP, run
from fccpmm.solver.search.master_schedule import first_plans
from fccpmm.solver.search.no_good_cuts import with_no_good_cuts
from fccpmm.solver.search.primal import PrimalSearch
from fccpmm.solver.search.state import InfeasibleError, SearchState

FEW_NODES, MANY_NODES = 300, 5_000  # nodes
TOO_WIDE = "Look for a figure in the factory that is many orders of magnitude from the others."


class DualSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        self.matrix, self.primal = matrix, PrimalSearch(matrix, state)
        # When the other thread's plans arrive depends on the machine's load, so a repeatable search does without them.
        self.state = state.apart() if state.request.repeatable else state

    def search(self) -> None:
        state, lp = self.state, WarmLP(Subproblem.of(self.matrix))
        relaxed = state.note(lp.solve(state.limits()))
        if relaxed.x is None:
            return
        with ThreadPoolExecutor(1) as thread:
            primal_work = thread.submit(self.primal.work, relaxed.x)
            primal_work.add_done_callback(lambda done: state.stop.set() if done.exception() else None)
            try:
                if not (state.request.alone or state.request.repeatable):
                    self.primal.started.wait()  # The threads share a core, and a short solve is for a plan.
                self.matrix = self.matrix if state.request.elastic else with_cuts(lp, state, relaxed)
                self._branch_and_bound()
            except BaseException:
                state.stop.set()
                raise
            primal_work.result()

    def _branch_and_bound(self) -> None:
        matrix, state = self.matrix, self.state
        warm = state.adopt(matrix)
        if not matrix.quickly_proven and not state.request.elastic:
            self._best_pattern(matrix.setups, share=1.0)
        if matrix.unit > 1:
            with_no_good_cuts(matrix, state, self.primal.suggest)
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
        return state.note(run(Subproblem.of(matrix, whole), limits, state.x, listener))

    def _start_holds(self) -> bool:
        """Whether a few nodes find no better orders than those of the plan from an earlier search."""
        start, orders = self.state.x, self.matrix.orders
        seen = self._tighten(self.matrix.choices, self.primal.suggest, share=0.3, nodes=FEW_NODES).x
        return start is not None and seen is not None and np.array_equal(np.rint(seen[orders]), np.rint(start[orders]))

    def _best_pattern(self, whole: Mask, share: float) -> None:
        """The proof is several times quicker from the best plan than from a nearly best one, so this comes first."""
        matrix, state = self.matrix, self.state
        pattern = self._tighten(whole, self.primal.suggest, share)
        if pattern.solved and pattern.x is not None:
            relax_and_fix.make_plan(matrix, state, pattern.x)
            if matrix.few_orders and not relax_and_fix.fractional_orders(matrix, pattern.x).any():
                relax_and_fix.perfect(matrix, state, pattern.x, state.limits(0.3, nodes=MANY_NODES))


def _by_planners_method(state: SearchState) -> None:
    """Levels and multiples make the LP slow to solve and hard to round, so they get a plan before it is built."""
    problem, seconds = state.request.problem, state.request.seconds
    if state.plan is None and problem.has_levels_or_multiples and not (state.request.elastic or problem.fixed):
        for plan in first_plans(
            problem, lambda: state.over() or (bool(state.plan) and state.seconds_used > seconds / 4)
        ):
            state.offer_plan(plan)


def search(request: Request, send: Callable[[Event], None], stop: threading.Event) -> Done:
    state = SearchState(request, send, stop)
    for hint in request.hints:
        state.offer_plan(hint)
    _by_planners_method(state)
    try:
        matrix = compile_matrix(Data(request.problem, request.elastic))
        send(Built(state.seconds_used))
        (dual := DualSearch(matrix, state)).search()
    except InfeasibleError:
        return Done(infeasible=state.plan is None)
    dual.state.report_bound()
    if dual.state.error and state.plan is None:
        return Done(failure=f"HiGHS gave up ({dual.state.error.lower()}), and more time will not help. {TOO_WIDE}")
    return Done(settled_on=dual.state.incumbent if request.repeatable else None)
