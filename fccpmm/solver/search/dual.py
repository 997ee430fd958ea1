"""The anytime search, in two threads, and the one of them that tightens the dual bound.

It solves the LP relaxation, adds cuts, and runs branch and bound with ever more columns whole, last on the model
itself. All of those are relaxations, so each bound is true. Their solutions go to the primal heuristics (primal.py).
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fccpmm.solver.messages import Built, Done, Event, Request
from fccpmm.solver.model.matrix import Matrix, compile_matrix
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search.branch_and_bound import BranchAndBound
from fccpmm.solver.search.choices_first import choices_first
from fccpmm.solver.search.cutting_planes import with_cuts
from fccpmm.solver.search.first_plan import comes_sooner, first_plan
from fccpmm.solver.search.highs import Subproblem, WarmLP
from fccpmm.solver.search.primal import PrimalSearch
from fccpmm.solver.search.small_cases import SmallCaseSearch
from fccpmm.solver.search.state import InfeasibleError, SearchState

TOO_WIDE = "Look for a figure in the factory that is many orders of magnitude from the others."


class DualSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        small = matrix.quickly_proven or state.request.elastic
        self.matrix, self.primal = matrix, (SmallCaseSearch if small else PrimalSearch)(matrix, state)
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
                BranchAndBound(self.matrix, state, self.primal.suggest).search()
            except BaseException:
                state.stop.set()
                raise
            primal_work.result()


def _by_planners_method(data: Data, state: SearchState) -> None:
    request = state.request
    wanted = state.plan is None and not request.elastic and comes_sooner(request.problem)
    if wanted and (plan := first_plan(data, state.over, next(iter(request.hints), None))):
        state.offer_plan(plan)


def search(request: Request, send: Callable[[Event], None], stop: threading.Event) -> Done:
    state = SearchState(request, send, stop)
    for hint in request.hints:
        state.offer_plan(hint)
    _by_planners_method(data := Data(request.problem, request.elastic), state)
    try:
        matrix = compile_matrix(data)
        send(Built(state.seconds_used))
        if matrix.quickly_proven and matrix.unit == 1 and not request.elastic:
            choices_first(matrix, state)
        (dual := DualSearch(matrix, state)).search()
    except InfeasibleError:
        return Done(infeasible=state.plan is None)
    dual.state.report_bound()
    if dual.state.error and state.plan is None:
        return Done(failure=f"HiGHS gave up ({dual.state.error.lower()}), and more time will not help. {TOO_WIDE}")
    return Done(settled_on=dual.state.incumbent if request.repeatable else None)
