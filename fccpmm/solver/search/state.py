"""What the two threads of a search share: the incumbent, the primal and dual bounds, and the clock."""

import threading
import time
from collections.abc import Callable, Mapping
from copy import copy

import numpy as np

from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.plan import Plan
from fccpmm.results.repairable_limits import repair_allowing
from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.messages import Bound, Event, Found, Request
from fccpmm.solver.model.matrix import Matrix, Vector
from fccpmm.solver.search.highs import Limits, Outcome, Subproblem, run

BOUND_INTERVAL = 0.2  # seconds between reports of a bound that is still falling


class InfeasibleError(Exception):
    """A relaxation has no solution, so the problem has none."""


class SearchState:
    def __init__(self, request: Request, send: Callable[[Event], None], stop: threading.Event) -> None:
        self.request, self.stop, self._send = request, stop, send
        self._started = time.monotonic()
        self.primal_bound = -np.inf  # the incumbent's profit or, in an elastic search, minus the size of its repair
        self.dual_bound = np.inf
        self.incumbent: CheckedPlan | None = None
        self.x: Vector | None = None  # the incumbent's columns
        self.prices: Vector | None = None  # of the rows, in the latest relaxation by the first-order method
        self.error: str | None = None  # why HiGHS gave up on the latest relaxation, if it did
        self._bound_sent, self._bound_sent_at = np.inf, 0.0
        self._lock = threading.Lock()
        self._shared: SearchState | None = None

    def apart(self) -> "SearchState":
        """A state that passes all that it learns on to this one, and learns nothing from it."""
        own = copy(self)
        own._shared = self
        return own

    @property
    def plan(self) -> Plan | None:
        return self.incumbent.plan if self.incumbent else None

    @property
    def watched(self) -> bool:
        """Nobody watches one solve of many, so its in-between plans matter only once it may not finish."""
        return self.request.alone or self.seconds_used > self.request.seconds / 10

    @property
    def seconds_used(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self.request.seconds - self.seconds_used

    def close_enough(self, value: float) -> bool:
        """Whether the incumbent is within the gap asked for of this value."""
        if self.plan is None:
            return False
        if self.request.elastic:
            return bool(value < self.primal_bound + 1 - PROOF_TOLERANCE)  # Repairs come in whole sizes.
        allowed = self.request.gap * max(1, abs(self.primal_bound)) - 0.02  # Reported figures are rounded to the cent.
        return bool(value - self.primal_bound <= max(PROOF_TOLERANCE, allowed))

    def over(self) -> bool:
        return self.stop.is_set() or self.seconds_left <= 0 or self.close_enough(self.dual_bound)

    def limits(
        self,
        share: float = 1.0,
        gap: float = 0.0,
        nodes: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> Limits:
        """Limits for a run that may take this share of the time left."""
        return Limits(time.monotonic() + share * self.seconds_left, self.over, gap, nodes, options or {})

    def offer_plan(self, plan: Plan, x: Vector | None = None) -> bool:
        """Keep the plan if it passes the checker and beats the incumbent. Returns whether it passed."""
        problem, size = self.request.problem, None
        if self.request.elastic:
            repair = repair_allowing(problem, plan, self.request.elastic)
            problem, size = repair.apply(problem), repair.size
        checked = check_plan(problem, plan)
        if checked.violations:
            return False
        self._keep(float(checked.earnings.profit if size is None else -size), checked, x)
        return True

    def _keep(self, score: float, checked: CheckedPlan, x: Vector | None) -> None:
        with self._lock:
            if better := score > self.primal_bound:
                self.primal_bound, self.incumbent, self.x = score, checked, x
                if self._shared is None:
                    self._send(Found(checked))
        if better and self._shared:
            self._shared._keep(score, checked, x)

    def adopt(self, matrix: Matrix) -> bool:
        """Find the columns of an incumbent that came without them. Returns whether an earlier search left a plan."""
        best = self.incumbent
        if best is None:
            return False
        if self.x is None:
            given = np.where(matrix.columns("slack"), -self.primal_bound, matrix.whole_columns_of(best.plan))
            x = run(Subproblem.flows_given(matrix, given), self.limits()).x
            with self._lock:
                self.x = x if self.incumbent is best else self.x
        return bool(self.request.hints)

    def at_a_corner(self, matrix: Matrix, x: Vector) -> Vector | None:
        """HiGHS may stop between two corners of the flow problem, and only the corners are whole."""
        between = np.abs(x - np.rint(x))[matrix.counted].max() > PROOF_TOLERANCE
        corner = run(Subproblem.flows_given(matrix, x), self.limits()).x if between else x
        return None if corner is None else np.where(matrix.counted, np.rint(corner), corner)

    def offer(self, matrix: Matrix, x: Vector) -> bool:
        """Offer a solution whose whole columns are whole. Returns whether it gave a valid plan."""
        corner = self.at_a_corner(matrix, x)
        return corner is not None and self.offer_plan(matrix.plan(corner), corner)

    def offer_if_better(self, matrix: Matrix, x: Vector) -> None:
        if matrix.gain @ x > self.primal_bound + 1e-6:
            self.offer(matrix, x)

    def note(self, relaxation: Outcome) -> Outcome:
        """Take in what solving a relaxation of the whole problem has shown."""
        if relaxation.infeasible and (self._shared or self).plan is None:
            raise InfeasibleError
        self.error = relaxation.error
        if relaxation.prices is not None:
            (self._shared or self).prices = relaxation.prices
        self.tighten_bound(relaxation.bound)
        self.report_bound()
        return relaxation

    def tighten_bound(self, bound: float) -> None:
        """Only for bounds on the whole problem: from the full model or a relaxation, never a restriction."""
        if np.isfinite(bound) and bound < self.dual_bound:
            self.dual_bound = bound
            if self._shared:
                self._shared.dual_bound = bound
        if time.monotonic() - self._bound_sent_at > BOUND_INTERVAL:
            self.report_bound()

    def report_bound(self) -> None:
        if self.dual_bound < self._bound_sent:
            self._bound_sent, self._bound_sent_at = self.dual_bound, time.monotonic()
            self._send(Bound(self.dual_bound))
