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
from fccpmm.solver.search import rounding
from fccpmm.solver.search.cutting import with_cuts
from fccpmm.solver.search.finder import Finder
from fccpmm.solver.search.highs import EXPLORING, Form, Listener, Outcome, WarmLP, run
from fccpmm.solver.search.incumbent import InfeasibleError, Ledger
from fccpmm.solver.search.no_good_cuts import one_choice_at_a_time

SHORT_LOOK, LONG_LOOK = 300, 5_000  # nodes
TOO_WIDE = "Look for a figure in the factory that is many orders of magnitude from the others."


class Prover:
    def __init__(self, matrix: Matrix, ledger: Ledger) -> None:
        self.matrix, self.finder = matrix, Finder(matrix, ledger)
        # When the other lane's plans arrive depends on the machine's load, so a repeatable search does without them.
        self.ledger = ledger.apart() if ledger.request.repeatable else ledger

    def search(self) -> None:
        ledger, lp = self.ledger, WarmLP(Form.of(self.matrix))
        relaxed = ledger.note(lp.solve(ledger.limits()))
        if relaxed.x is None:
            return
        with ThreadPoolExecutor(1) as lane:
            finding = lane.submit(self.finder.work, relaxed.x)
            finding.add_done_callback(lambda done: ledger.stop.set() if done.exception() else None)
            try:
                if not (ledger.request.alone or ledger.request.repeatable):
                    self.finder.started.wait()  # The lanes share a core, and a short look is for a plan.
                self.matrix = self.matrix if ledger.request.elastic else with_cuts(lp, ledger, relaxed)
                self._climb()
            except BaseException:
                ledger.stop.set()
                raise
            finding.result()

    def _climb(self) -> None:
        matrix, ledger = self.matrix, self.ledger
        warm = ledger.adopt(matrix)
        if not matrix.quickly_proven and not ledger.request.elastic:
            self._best_outline(matrix.setups, share=1.0)
        if matrix.unit > 1:
            one_choice_at_a_time(matrix, ledger, self.finder.suggest)
            return
        if not (warm and matrix.few_orders and self._start_holds()):
            self._best_outline(matrix.choices, share=0.6)
        final = self._tighten(matrix.whole, self._offer)
        if final.solved and final.x is not None and ledger.offer(matrix, final.x):
            ledger.stop.set()

    def _offer(self, x: Vector) -> None:
        self.ledger.offer_if_better(self.matrix, x)

    def _tighten(
        self, whole: Mask, on_solution: Callable[[Vector], object], share: float = 1.0, nodes: int | None = None
    ) -> Outcome:
        matrix, ledger = self.matrix, self.ledger
        listener = Listener(on_solution, ledger.lower_bound_to, lambda: ledger.x)
        limits = ledger.limits(share, nodes=nodes, options={} if matrix.quickly_proven else EXPLORING)
        return ledger.note(run(Form.of(matrix, whole), limits, ledger.x, listener))

    def _start_holds(self) -> bool:
        """Whether a short look finds no better orders than those of the plan from an earlier search."""
        start, orders = self.ledger.x, self.matrix.orders
        seen = self._tighten(self.matrix.choices, self.finder.suggest, share=0.3, nodes=SHORT_LOOK).x
        return start is not None and seen is not None and np.array_equal(np.rint(seen[orders]), np.rint(start[orders]))

    def _best_outline(self, whole: Mask, share: float) -> None:
        """The proof is several times quicker from the best plan than from a nearly best one, so this comes first."""
        matrix, ledger = self.matrix, self.ledger
        outline = self._tighten(whole, self.finder.suggest, share)
        if outline.solved and outline.x is not None:
            rounding.realise(matrix, ledger, outline.x)
            if matrix.few_orders and not rounding.in_doubt(matrix, outline.x).any():
                rounding.perfect(matrix, ledger, outline.x, ledger.limits(0.3, nodes=LONG_LOOK))


def search(request: Request, send: Callable[[Event], None], stop: threading.Event) -> Done:
    ledger = Ledger(request, send, stop)
    for hint in request.hints:
        ledger.offer_plan(hint)
    try:
        matrix = compile_matrix(Data(request.problem, request.elastic))
        send(Built(ledger.seconds_used))
        (prover := Prover(matrix, ledger)).search()
    except InfeasibleError:
        return Done(infeasible=ledger.plan is None)
    prover.ledger.report_bound()
    if prover.ledger.error and ledger.plan is None:
        return Done(failure=f"HiGHS gave up ({prover.ledger.error.lower()}), and more time will not help. {TOO_WIDE}")
    return Done(settled_on=prover.ledger.best if request.repeatable else None)
