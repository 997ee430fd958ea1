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
from fccpmm.solver.search.highs import Outcome, Subproblem, WarmLP
from fccpmm.solver.search.large_cases import LargeCaseSearch
from fccpmm.solver.search.pdhg import FirstOrderLP
from fccpmm.solver.search.primal import PrimalSearch
from fccpmm.solver.search.small_cases import SmallCaseSearch
from fccpmm.solver.search.state import InfeasibleError, SearchState

ROUGHLY = 0.05  # of the bound: close enough to choose lots and cuts by
# With so many setups and such a gap, after this share of the time, no proof will come.
MANY_SETUPS, WIDE_GAP, CHANCE = 200, 0.05, 0.1
TOO_WIDE = "Look for a figure in the factory that is many orders of magnitude from the others."


class DualSearch:
    def __init__(self, matrix: Matrix, state: SearchState) -> None:
        small = matrix.quickly_proven or state.request.elastic
        lane = SmallCaseSearch if small else LargeCaseSearch if matrix.decomposes else PrimalSearch
        self.matrix, self.primal = matrix, lane(matrix, state)
        # When the other thread's plans arrive depends on the machine's load, so a repeatable search does without them.
        self.state = state.apart() if state.request.repeatable else state
        self._may_give_up, self._given_up = lane is PrimalSearch and bool(matrix.open_setups.sum() > MANY_SETUPS), False

    def _relaxation(self) -> tuple[WarmLP | FirstOrderLP, Outcome]:
        """The LP for the rounds of cuts, and its first solution. Only the simplex can show that there is no plan."""
        matrix, state = self.matrix, self.state
        if matrix.decomposes and state.plan:
            rough = FirstOrderLP(matrix)
            return rough, state.note(rough.settled(state.limits(), ROUGHLY, state.tighten_bound))
        relaxed = state.note((lp := WarmLP(Subproblem.of(matrix))).solve(state.limits()))
        return FirstOrderLP(matrix, relaxed.x) if matrix.large else lp, relaxed

    def _hopeless(self) -> bool:
        """Whether branch and bound has had its chance, and this thread does more good by looking for plans too."""
        state = self.primal.state
        wide = state.dual_bound - state.primal_bound > WIDE_GAP * abs(state.primal_bound)
        self._given_up |= self._may_give_up and wide and state.seconds_used > CHANCE * state.request.seconds
        return self._given_up

    def search(self) -> None:
        state, (lp, relaxed) = self.state, self._relaxation()
        if relaxed.x is None:
            return
        with ThreadPoolExecutor(1) as thread:
            primal_work = thread.submit(self.primal.work, relaxed.x)
            primal_work.add_done_callback(lambda done: state.stop.set() if done.exception() else None)
            try:
                if not (state.request.alone or state.request.repeatable):
                    self.primal.started.wait()  # The threads share a core, and a short solve is for a plan.
                self.matrix = self.matrix if state.request.elastic else with_cuts(lp, state, relaxed)
                BranchAndBound(self.matrix, state, self.primal.suggest, self._hopeless).search()
                if self._hopeless() and isinstance(self.primal, PrimalSearch):
                    self.primal.anneal_beside()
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
