"""The lane that finds plans and improves them. It solves restrictions of the model, so it yields no bound.

A plan is improved at three depths, of which the shallower are far quicker: its setups, with all else fractional; its
orders, with fractional units; and everything at once. The lane stays at one depth for as long as that pays.
"""

import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search import rounding
from fccpmm.solver.search.highs import Form, run
from fccpmm.solver.search.incumbent import Ledger
from fccpmm.solver.search.neighbourhoods import Neighbourhoods
from fccpmm.solver.search.nudging import Nudges

SHORTEST_TURN = 0.4  # seconds
WORTH_A_TURN = 0.01  # of the gap: what a turn must gain for another at the same depth
FAIR_PART = 0.1
PATIENCE = 1.5  # seconds before idle time goes into improving a small case; a quick proof needs no help
LONG_LOOK = 5_000  # nodes
NAP = 0.005  # seconds


class Finder:
    def __init__(self, matrix: Matrix, ledger: Ledger) -> None:
        self.matrix, self.ledger = matrix, ledger
        self._small = matrix.quickly_proven or bool(ledger.request.elastic)  # Then only the last depth is used.
        self._suggestions: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._setups, self._orders, self._units = Neighbourhoods(10), Neighbourhoods(10), Neighbourhoods(4)
        self._nudges = Nudges(matrix)
        self.started = threading.Event()  # set once it has tried for a first plan of its own
        self._outline: Vector | None = None  # the best with whole setups
        self._draft: rounding.Draft | None = None  # the latest with whole orders too
        self._realised = -np.inf  # the worth of the best outline that was made a plan of
        self._realising_took = 0.0

    def suggest(self, outline: Vector) -> None:
        self._suggestions.put(outline)

    def work(self, relaxed: Vector) -> None:
        """Until the search is over."""
        ledger = self.ledger
        try:
            self._start(relaxed)
        finally:
            self.started.set()
        shallower = [] if self._small else [self._improve_setups, self._improve_orders]
        depths = cycle([*shallower, self._improve_units])
        improve = next(depths)
        while not ledger.over():
            wanted = ledger.watched or not self._small
            if wanted or ledger.plan is None:
                self._take_suggestions()
            if ledger.x is None or not wanted or (self._small and ledger.seconds_used < PATIENCE):
                ledger.stop.wait(NAP)
            elif (ledger.bound - ledger.score) * WORTH_A_TURN >= improve():
                improve = next(depths)
                ledger.stop.wait(NAP)

    def _worth(self, x: Vector | None) -> float:
        return -np.inf if x is None else float(self.matrix.gain @ x)

    def _start(self, relaxed: Vector) -> None:
        """From the setups of an earlier search's plan, and from economic lots, or failing both by diving."""
        matrix, ledger = self.matrix, self.ledger
        if ledger.request.hints:
            ledger.adopt(matrix)
            earlier = matrix.whole_columns_of(ledger.plan or ledger.request.hints[0])
            self._consider(run(Form.of(matrix).fixing(matrix.setups, earlier), ledger.limits()).x)
        self._consider(rounding.in_lots(matrix, ledger, relaxed))
        if ledger.plan is None:
            self._consider(rounding.by_diving(matrix, ledger))

    def _take_suggestions(self) -> None:
        waiting = [self._suggestions.get() for _ in range(self._suggestions.qsize())]
        if (best := max(waiting, key=self._worth, default=None)) is not None:
            # The other lane's whole orders can beat an outline that is worth more with fractional ones.
            whole_orders = not rounding.in_doubt(self.matrix, best).any()
            self._consider(best, anyway=whole_orders)
            if self._small and whole_orders and self._worth(best) > self.ledger.score:
                limits = self.ledger.limits(0.3, nodes=LONG_LOOK)
                limits = replace(limits, should_stop=lambda: self.ledger.over() or not self._suggestions.empty())
                rounding.perfect(self.matrix, self.ledger, best, limits)

    def _consider(self, outline: Vector | None, *, anyway: bool = False) -> None:
        """Make a plan of the outline, if it promises enough more than the last to pay for rounding afresh."""
        ledger, worth, started = self.ledger, self._worth(outline), self.ledger.seconds_used
        self._outline = max(self._outline, outline, key=self._worth)
        if outline is None or worth <= ledger.score + PROOF_TOLERANCE:
            return
        if anyway or self._draft is None or worth - self._realised > FAIR_PART * max(0, self._realised - ledger.score):
            self._draft = rounding.realise(self.matrix, ledger, outline) or self._draft
            self._realised, self._realising_took = max(worth, self._realised), ledger.seconds_used - started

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
        ledger, start = self.ledger, x
        end = ledger.seconds_used + length * max(SHORTEST_TURN, self._realising_took)
        if not rounded:  # Leave time for that.
            end = min(end, ledger.request.seconds - 1.5 * self._realising_took)
        while ledger.seconds_used < end and not ledger.over():
            x = step(x)
        if x is not start:
            finish(x)
        return self._worth(x) - self._worth(start)

    def _lost_in_rounding(self) -> float:
        """The part of the gap that lies between the plan and the best outline."""
        ledger = self.ledger
        return (
            1.0
            if self._outline is None
            else (self._worth(self._outline) - ledger.score) / max(1e-9, ledger.bound - ledger.score)
        )

    def _improve_setups(self) -> float:
        start = max(self._outline, self.ledger.x, key=self._worth)
        if start is None or (self._outline is not None and self._lost_in_rounding() > 2 / 3):
            return 0

        def step(x: Vector) -> Vector:
            nudged = None if self.matrix.large else self._nudges.improved(self.ledger, x)
            return (
                self._setups.improved(Form.of(self.matrix, self.matrix.setups), self.ledger, x)
                if nudged is None
                else nudged
            )

        return self._turn(step, start, 4, self._consider)

    def _improve_orders(self) -> float:
        if (draft := self._draft) is None or self._lost_in_rounding() < FAIR_PART:
            return 0

        def finish(x: Vector) -> None:
            self._draft = draft._replace(x=x)
            rounding.complete(self.matrix, self.ledger, x)

        return self._turn(partial(self._orders.improved, draft.form, self.ledger), draft.x, 2, finish)

    def _improve_units(self) -> float:
        matrix, ledger, best = self.matrix, self.ledger, self.ledger.x
        too_late_to_round = ledger.seconds_left < 2 * self._realising_took
        if best is None or not (self._small or too_late_to_round or self._lost_in_rounding() >= FAIR_PART):
            return 0
        form = Form.of(matrix, matrix.whole).around(best)
        if matrix.unit > 1:  # HiGHS cannot be trusted with a yes/no choice over so many single units.
            form = form.fixing(matrix.orders | matrix.setups, best)
        return self._turn(
            partial(self._units.improved, form, ledger),
            best,
            0.1 if self._small else 1,
            lambda x: ledger.offer(matrix, x),
            rounded=True,
        )
