"""Turns outlines (solutions with fractional units, or fractional orders too) into checked plans, and improves them.

Everything here solves restrictions of the model, so nothing here yields a bound.
"""

import queue
from dataclasses import replace
from itertools import count

import numpy as np

from fccpmm.core.plan import Plan
from fccpmm.solver.model.matrix import Mask, Matrix, Vector
from fccpmm.solver.search import retiming
from fccpmm.solver.search.highs import Form, Listener, run
from fccpmm.solver.search.ledger import Ledger

WHOLE = 1e-6
MARGINS = (0.5, 2, 8, 0)  # units of capacity held back while orders are chosen, so that rounding has room
NEAR, FAR = 3, 40  # how far a quantity may move from its outline
LONG_HORIZON = 20  # Beyond this many periods, freeing the deliveries too costs seconds and gains little.
OPEN_ORDERS = 40  # orders left to choose from, besides the fractional ones
NEGLIGIBLE = 1e-4  # of the profit
LONGEST_SILENCE = 8  # seconds of re-timing setups without a new plan
WINDOW = 4  # periods re-planned at a time
PATIENCE = 1.5  # seconds before idle time goes into improving; a quick proof needs no help


class Finder:
    def __init__(self, matrix: Matrix, ledger: Ledger) -> None:
        self.matrix, self.ledger = matrix, ledger
        self.worth_improving = True
        self._outlines: queue.SimpleQueue[Vector] = queue.SimpleQueue()
        self._random = np.random.default_rng(0)
        self._doubt = np.zeros_like(matrix.gain)  # |reduced cost|: how clear-cut each order is

    def suggest(self, outline: Vector) -> None:
        self._outlines.put(outline)

    def work(self, first: Vector) -> None:
        """Serve the most promising outline, or else improve the best plan, until the search is over."""
        matrix, ledger = self.matrix, self.ledger
        self.realise(first, quick=True)
        if not matrix.few_orders and not ledger.request.elastic:
            self._retime(first)
        patience = PATIENCE if ledger.request.alone or not matrix.few_orders else ledger.request.seconds / 10
        while not ledger.over():
            outline = max(self._suggestions(), key=self._worth, default=None)
            if outline is not None and not ledger.close_enough(self._worth(outline)):
                if self.realise(outline):
                    self.perfect()
            elif ledger.x is not None and ledger.seconds_used > patience and self.worth_improving:
                self.improve(ledger.x)
            else:
                ledger.stop.wait(0.005)

    def _suggestions(self) -> list[Vector]:
        return [self._outlines.get() for _ in range(self._outlines.qsize())]

    def _worth(self, x: Vector) -> float:
        return float(self.matrix.gain @ x)

    def _retime(self, first: Vector) -> None:
        """Go over the setups from first period to last, for as long as each round pays."""
        matrix, ledger = self.matrix, self.ledger
        outline = retiming.with_whole_setups(matrix, ledger, first if ledger.x is None else ledger.x)
        if outline is None:
            return
        realised_at = ledger.seconds_used
        for round_number in count():
            before = self._worth(outline) if round_number else ledger.score
            for periods in retiming.stretches(matrix.data.problem.horizon, round_number):
                outline = max([outline, *self._suggestions()], key=self._worth)
                # A round over a long horizon may not end in time, so its gains so far are taken on the way.
                if ledger.seconds_used - realised_at > min(LONGEST_SILENCE, ledger.seconds_left):
                    self.realise(outline)
                    realised_at = ledger.seconds_used
                if ledger.bound - self._worth(outline) > NEGLIGIBLE * abs(ledger.bound):
                    outline = retiming.retimed(matrix, ledger, outline, periods)
            if ledger.over() or self._worth(outline) - before <= NEGLIGIBLE * abs(self._worth(outline)):
                return
            self.realise(outline)
            realised_at = ledger.seconds_used

    def adopt(self, plan: Plan) -> Vector | None:
        """The columns of a valid plan from an earlier search."""
        return run(Form.flows_given(self.matrix, self.matrix.whole_columns_of(plan)), self.ledger.limits()).x

    def outline_like(self, plan: Plan) -> Vector | None:
        """The best outline with the same orders as a plan made for other settings."""
        matrix = self.matrix
        form = Form.of(matrix, matrix.choices).fixing(matrix.orders, matrix.whole_columns_of(plan))
        return run(form, self.ledger.limits(0.1, gap=0.01, nodes=1)).x

    def realise(self, outline: Vector, *, quick: bool = False) -> bool:
        orders = outline[self.matrix.orders]
        if np.abs(orders - np.rint(orders)).max(initial=0) < WHOLE and self.complete(outline):
            return True
        for margin in MARGINS:
            settled = self._settle_orders(outline, margin, quick=quick)
            if settled is not None and self.complete(settled):
                return True
        return False

    def _settle_orders(self, outline: Vector, margin: float, *, quick: bool) -> Vector | None:
        """Keep the outline's setups, and decide the orders that are close calls."""
        matrix = self.matrix
        form = Form.of(matrix).fixing(matrix.setups, np.ceil(outline - WHOLE)).holding_back(margin)
        relaxed = run(form, self.ledger.limits())
        if relaxed.x is None or relaxed.reduced_costs is None:
            return None
        self._doubt = np.abs(relaxed.reduced_costs)
        fractional = matrix.orders & (np.abs(relaxed.x - np.rint(relaxed.x)) > WHOLE)
        for more in (OPEN_ORDERS // 4 if quick else OPEN_ORDERS + 2 * int(fractional.sum()), 10 * OPEN_ORDERS):
            still_open = fractional | self._least(matrix.orders & ~fractional, self._doubt, more)
            choice = replace(form, whole=matrix.choices).fixing(matrix.orders & ~still_open, relaxed.x)
            x = run(choice, self.ledger.limits(0.3, gap=0.2 if quick else 2e-4, nodes=200)).x
            if x is not None:
                return x
        return None

    @staticmethod
    def _least(columns: Mask, rank: Vector, how_many: int) -> Mask:
        chosen, candidates = np.zeros_like(columns), np.flatnonzero(columns)
        chosen[candidates[np.argsort(rank[candidates], kind="stable")[:how_many]]] = True
        return chosen

    def complete(self, outline: Vector) -> bool:
        """Keep the outline's orders and setups, and find whole quantities close to its own."""
        matrix = self.matrix
        kept = matrix.orders | matrix.setups
        outline = np.where(matrix.setups, np.ceil(outline - WHOLE), outline)
        form = replace(Form.of(matrix, matrix.whole), centre=np.rint(outline)).fixing(kept, outline)
        quantities, delivered = matrix.whole & ~matrix.choices, matrix.columns("delivered")

        # Rounding running totals keeps every batch's shipments possible, and settles the returns.
        rounded = outline.copy()
        by_product = np.floor(np.cumsum(outline[delivered].reshape(-1, matrix.data.problem.horizon), axis=1) + WHOLE)
        rounded[delivered] = np.diff(by_product, prepend=0).ravel()
        near = form.between(quantities, np.floor(outline) - FAR, np.ceil(outline) + FAR)
        limits = self.ledger.limits(0.3, gap=1e-4, nodes=50)
        x = run(near.fixing(delivered, rounded), limits).x
        valid = x is not None and self.ledger.offer(matrix, x)
        if valid and delivered.sum() > LONG_HORIZON:
            return True
        x = run(form.between(quantities, np.floor(outline) - NEAR, np.ceil(outline) + NEAR), limits, x).x
        return (x is not None and self.ledger.offer(matrix, x)) or valid

    def perfect(self) -> None:
        """The best plan for the orders now accepted, unless a new outline comes first."""
        matrix, ledger, best = self.matrix, self.ledger, self.ledger.x
        if best is not None and matrix.few_orders and matrix.unit == 1:
            limits = ledger.limits(0.3, nodes=5_000)
            limits = replace(limits, should_stop=lambda: ledger.over() or not self._outlines.empty())
            same_orders = Form.of(matrix, matrix.whole).fixing(matrix.orders, best)
            run(same_orders, limits, best, Listener(lambda x: ledger.offer_if_better(matrix, x)))

    def improve(self, best: Vector) -> None:
        """Re-plan a few neighbouring periods of the best plan, with the rest kept."""
        matrix = self.matrix
        horizon = matrix.data.problem.horizon
        first = self._random.integers(2 - WINDOW, horizon, endpoint=True)
        inside = (matrix.period >= first) & (matrix.period < first + WINDOW)
        nearby = (matrix.period >= first - 1) & (matrix.period <= first + WINDOW + 1)
        luck = self._random.random(len(best))
        still_open = self._least(matrix.orders & inside, (self._doubt + 1) * luck, OPEN_ORDERS)
        free = still_open | (matrix.setups & inside) | matrix.columns("give")
        limits = self.ledger.limits(0.3, gap=1e-6, nodes=200)
        if matrix.unit > 1:
            x = run(Form.of(matrix, matrix.choices).fixing(matrix.choices & ~free, best), limits, best).x
            if x is not None and matrix.gain @ x > self.ledger.score:
                self.complete(x)
            return
        free |= nearby & ~matrix.choices | matrix.columns("room")
        x = run(Form.of(matrix, matrix.whole).fixing(matrix.whole & ~free, best), limits, best).x
        if x is not None:
            self.ledger.offer_if_better(matrix, x)
