"""Solving as the rest of the product sees it: a blocking call that reports progress and keeps to its time limit."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import Literal

from fccpmm.core.errors import SolverError
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import WEEK, Effort
from fccpmm.results.repair import Repair
from fccpmm.results.repairable_limits import repair_allowing
from fccpmm.results.result import Improvement, Result
from fccpmm.solver.messages import Bound, Built, Done, Event, Found, Request
from fccpmm.solver.shared_searches import SharedSearches
from fccpmm.solver.workers.pool import LOST, POLL, Pool
from fccpmm.solver.workers.result_cache import ResultCache

WORKERS = min(max(2, os.cpu_count() or 1), 8)
Use = Literal["command", "sliders", "long work"]
# Drawing the page comes before the sliders' solves, and those come before long work. But a view must not starve
# while the sliders' plan is being proven.
NICENESS: dict[Use, int] = {"command": 0, "sliders": 3, "long work": 6}
TURN = 0.5  # seconds for which a search that has a plan may keep another tab's first plan waiting
LAST_WORD = 0.1  # seconds past the limit in which the worker may still report its final bound


class _Paused:
    """The worker was handed to another search."""


class Planner:
    def __init__(self, pool: Pool, cache: ResultCache, turn: float = inf, *, repeatable: bool = True) -> None:
        """A search that has a plan, and has run for `turn` seconds, pauses for any that has yet to start.

        If `repeatable`, a proof ends on the same plan every time, which may replace one that ties with it.
        """
        self.pool, self.cache, self._turn, self._repeatable = pool, cache, turn, repeatable
        self._searches = SharedSearches()

    def solve(
        self,
        problem: Problem,
        effort: Effort,
        stop: threading.Event | None = None,
        on_update: Callable[[Result], object] = lambda _: None,
        deadline: float = inf,
        *,
        alone: bool = True,
        enough: float = inf,
        start: Plan | None = None,
        until_a_plan: bool = False,
    ) -> Result:
        """The best result within the time limit, or by the time `stop` is set.

        The limit counts the time on a worker. `deadline`, on the monotonic clock, holds however long the waits are.
        After `enough` seconds of CPU time, which a busy machine does not shorten, the search ends once it has found
        a plan; if it has only the one that it started from, after twice that.

        With `until_a_plan`, a search whose time runs out before it has a plan or a proof begins again with twice as
        much, past the limit and the deadline.

        `start` is a plan to begin from. It may break rules, and then gives only its runs and purchases.

        `on_update` is first called when a worker takes the problem up, then at each better plan or bound.
        Callers who ask the same at the same time share one search.
        """
        stop = stop or threading.Event()

        def as_asked(result: Result) -> Result:
            return result if result.problem is problem else replace(result, problem=problem)

        def search(effort: Effort, deadline: float) -> Result:
            result = self._searches.run(
                (problem.fingerprint, effort, enough, start is None),
                lambda report: self._search(problem, effort, stop, report, deadline, alone, enough, start),
                lambda: not stop.is_set() and time.monotonic() < deadline,
                lambda so_far: on_update(as_asked(so_far)),
            )
            return as_asked(result) if result else Result(problem)

        result = search(effort, deadline)
        while until_a_plan and result.status == "no_plan" and not stop.is_set() and effort.time_limit < WEEK / 4:
            effort = effort.changed(time_limit=max(1, 2 * effort.time_limit))
            result = search(effort, inf)
        return result

    def _search(
        self,
        problem: Problem,
        effort: Effort,
        stop: threading.Event,
        on_update: Callable[[Result], object],
        deadline: float,
        alone: bool,
        enough: float,
        start: Plan | None,
    ) -> Result:
        promised = effort.changed(time_limit=enough) if enough < effort.time_limit else effort
        if known := self.cache.answer(problem, promised):
            return known
        result, spent, finished, found_its_own = Result(problem), 0.0, False, False
        if (known := self.cache.known(problem)) and known.best:
            result = Result(problem, known.best, known.dual_bound, progress=(Improvement(0.0, known.best.profit),))

        def may_pause(seconds_on_this_worker: float) -> bool:
            return result.best is not None and spent + seconds_on_this_worker > self._turn

        def satisfied(cpu_seconds: float) -> bool:
            return result.best is not None and cpu_seconds > (enough if found_its_own else 2 * enough)

        try:
            while True:
                spent = result.seconds
                hints = (result.best.plan,) if result.best and result.paused else self.cache.hints(problem)
                hints = (start, *hints) if start else hints
                request = Request(problem, float(effort.time_limit) - spent, float(effort.gap), hints, alone=alone)
                request = replace(request, repeatable=self._repeatable and not effort.gap)
                for seconds, event in self._events(request, stop, deadline, may_pause, satisfied):
                    found_its_own |= (
                        isinstance(event, Found) and result.build_seconds > 0
                    )  # Hints come before the build.
                    on_update(result := _advanced(result, spent + seconds, event))
                if stop.is_set() or not result.paused:
                    break
            result, finished = replace(result, paused=False), not stop.is_set() and time.monotonic() < deadline
        finally:
            if result.best or finished:
                self.cache.keep(result, promised if finished and result.best else None)
        return result

    def least_repair(self, problem: Problem, kind: str, seconds: float, stop: threading.Event) -> Repair | None:
        """The smallest change of this kind that gives a checked plan, or None if no change of this kind does.

        Raises TimeoutError if neither was shown in time.
        """
        repair, bound = None, 0.0
        request = Request(problem, seconds, elastic=kind)
        for _, event in self._events(request, stop, time.monotonic() + seconds):
            if isinstance(event, Found):
                repair = repair_allowing(problem, event.checked.plan, kind)
                self.cache.keep(Result(repair.apply(problem), event.checked), None)
            elif isinstance(event, Bound):
                bound = event.value
            elif isinstance(event, Done) and event.infeasible:
                return None
        if repair is None:
            raise TimeoutError
        # The search maximises minus the size, and the problem as it stands is known to need at least 1.
        return replace(repair, smallest=repair.size - 1 < max(-bound - 1e-6, 0.5))

    def _events(
        self,
        request: Request,
        stop: threading.Event,
        deadline: float,
        may_pause: Callable[[float], bool] = lambda _: False,
        satisfied: Callable[[float], bool] = lambda _: False,
    ) -> Iterator[tuple[float, Event | _Paused | None]]:
        """What happens in one stay on a worker, with the seconds since it began."""
        with self.pool.lease(stop, resuming=may_pause(0)) as worker:
            if worker is None:
                return
            started, used_before, ending = time.monotonic(), worker.cpu_seconds, None
            worker.send(request := replace(request, seconds=min(request.seconds, deadline - started)))
            yield 0.0, None
            while worker.busy and not stop.is_set() and time.monotonic() - started < request.seconds + LAST_WORD:
                if satisfied(worker.cpu_seconds - used_before):
                    break
                if may_pause(time.monotonic() - started) and self.pool.calls_back(worker):
                    ending = _Paused()
                    break
                event = worker.next_event(POLL)
                if isinstance(event, Done) and event.failure:
                    raise SolverError(LOST if event.failure == LOST else f"The solver failed. {event.failure}")
                if event:
                    yield time.monotonic() - started, event
        yield time.monotonic() - started, ending


def _advanced(result: Result, seconds: float, event: Event | _Paused | None) -> Result:
    result = replace(result, seconds=seconds, paused=isinstance(event, _Paused))
    match event:
        case Built():
            result = replace(result, build_seconds=event.seconds)
        case Found() if result.best is None or event.checked.earnings.profit > result.best.earnings.profit:
            progress = result.progress
            if result.profit != event.checked.profit:
                progress += (Improvement(seconds, event.checked.profit),)
            result = replace(result, best=event.checked, progress=progress)
        case Bound() if result.dual_bound is None or event.value < result.dual_bound:
            result = replace(result, dual_bound=event.value)
        case Done():
            if event.settled_on and event.settled_on.profit == result.profit:
                result = replace(result, best=event.settled_on)
            result = replace(result, proven_infeasible=event.infeasible and result.best is None)
    return result


_commands_cache, _dashboards_cache = ResultCache(), ResultCache()
_planners: dict[Use, Planner] = {}
_lock = threading.Lock()


def shared_planner(use: Use = "command") -> Planner:
    """The process's planner for this use. Each use has its own workers, and the dashboard's two share one cache."""
    with _lock:
        if use not in _planners:
            cache = _commands_cache if use == "command" else _dashboards_cache
            turn = TURN if use == "sliders" else inf
            _planners[use] = Planner(Pool(WORKERS, NICENESS[use]), cache, turn, repeatable=use == "command")
        return _planners[use]
