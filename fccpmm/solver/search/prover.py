"""The anytime search, in two lanes.

This lane solves ever tighter relaxations of the whole problem, and last the model itself, so each of its bounds is
true. It hands their solutions to the other lane (finder.py), which turns them into checked plans.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fccpmm.solver.messages import Built, Done, Event, Request
from fccpmm.solver.model.matrix import Mask, Matrix, Vector, compile_matrix
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search.finder import Finder
from fccpmm.solver.search.highs import Form, Listener, Outcome, run
from fccpmm.solver.search.ledger import Ledger

SHORT_LOOK = 300  # nodes
TOO_WIDE = "Look for a figure in the factory that is many orders of magnitude from the others."


class InfeasibleError(Exception):
    """A relaxation has no solution, so the problem has none."""


class Prover:
    def __init__(self, matrix: Matrix, ledger: Ledger) -> None:
        self.matrix, self.ledger, self.finder = matrix, ledger, Finder(matrix, ledger)
        self.error: str | None = None

    def _tighten(
        self, whole: Mask | None, on_solution: Callable[[Vector], object], share: float = 1.0, nodes: int | None = None
    ) -> Outcome:
        ledger = self.ledger
        listener = Listener(on_solution, ledger.lower_bound_to, lambda: ledger.x)
        outcome = run(Form.of(self.matrix, whole), ledger.limits(share, nodes=nodes), ledger.x, listener)
        if outcome.infeasible and ledger.plan is None:
            raise InfeasibleError
        self.error = outcome.error or self.error
        ledger.lower_bound_to(outcome.bound)
        ledger.report_bound()
        return outcome

    def search(self) -> None:
        ledger, finder = self.ledger, self.finder
        first = self._tighten(None, finder.suggest).x
        if first is None:
            return
        warm = ledger.plan is not None
        if ledger.plan:
            ledger.x = finder.adopt(ledger.plan)
        elif ledger.request.hints and (outline := finder.outline_like(ledger.request.hints[0])) is not None:
            finder.suggest(outline)
        with ThreadPoolExecutor(1) as lane:
            finding = lane.submit(finder.work, first)
            try:
                self._climb(warm=warm)
            except BaseException:
                ledger.stop.set()
                raise
            finding.result()

    def _climb(self, *, warm: bool) -> None:
        matrix, ledger, finder = self.matrix, self.ledger, self.finder
        if not matrix.few_orders and not ledger.request.elastic:
            self._tighten(matrix.setups, finder.suggest)
        if matrix.unit > 1:
            # Whole units in the millions are beyond a reliable proof, and this bound is as close as it will get.
            if self._find_best_orders(share=1.0):
                ledger.stop.set()
            return
        if not (warm and matrix.few_orders and self._start_holds()):
            finder.worth_improving = not self._find_best_orders(share=0.6)
        final = self._tighten(matrix.whole, lambda x: ledger.offer_if_better(matrix, x))
        if final.solved and final.x is not None and ledger.offer(matrix, final.x):
            ledger.stop.set()

    def _start_holds(self) -> bool:
        """Whether a short look finds no better orders than those of the plan from an earlier search."""
        start, orders = self.ledger.x, self.matrix.orders
        seen = self._tighten(self.matrix.choices, self._pass_on, share=0.3, nodes=SHORT_LOOK).x
        return start is not None and seen is not None and np.array_equal(np.rint(seen[orders]), np.rint(start[orders]))

    def _find_best_orders(self, share: float) -> bool:
        """The proof is several times quicker from the best plan than from a nearly best one, so this comes first."""
        outline = self._tighten(self.matrix.choices, self._pass_on, share)
        found = outline.solved and outline.x is not None and self.finder.realise(outline.x)
        if found and not self.ledger.request.alone:  # Otherwise the finder is at it already.
            self.finder.perfect()
        return found

    def _pass_on(self, outline: Vector) -> None:
        """Nobody watches one solve of many, so its in-between plans matter only once it may not finish."""
        ledger = self.ledger
        if ledger.request.alone or not self.matrix.few_orders or ledger.seconds_used > ledger.request.seconds / 10:
            self.finder.suggest(outline)


def search(request: Request, send: Callable[[Event], None], stop: threading.Event) -> Done:
    ledger = Ledger(request, send, stop)
    for hint in request.hints:
        ledger.offer_plan(hint)
    try:
        matrix = compile_matrix(Data(request.problem, request.elastic))
        send(Built(ledger.seconds_used))
        (prover := Prover(matrix, ledger)).search()
    except InfeasibleError:
        return Done(infeasible=True)
    ledger.report_bound()
    if prover.error and ledger.plan is None:
        return Done(failure=f"HiGHS gave up ({prover.error.lower()}), and more time will not help. {TOO_WIDE}")
    return Done()
