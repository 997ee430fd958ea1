"""Solving as the rest of the product sees it: a blocking call that reports progress and keeps to its time limit."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import Literal

from fccpmm.core.errors import SolverError
from fccpmm.core.problem import Problem
from fccpmm.core.repair import Repair, repair_allowing
from fccpmm.core.result import Improvement, Result
from fccpmm.core.settings import Effort
from fccpmm.solver.memory import Memory
from fccpmm.solver.messages import Bound, Built, Done, Elastic, Event, Found, Request
from fccpmm.solver.pool import LOST, POLL, Pool

WORKERS = min(max(2, os.cpu_count() or 1), 8)
Use = Literal["command", "sliders", "long work"]
# Drawing the page comes before the sliders' solves, and those come before long work.
NICENESS: dict[Use, int] = {"command": 0, "sliders": 3, "long work": 13}
LAST_WORD = 0.1  # seconds past the limit in which the worker may still report its final bound


class Planner:
    def __init__(self, pool: Pool, memory: Memory) -> None:
        self.pool, self.memory = pool, memory

    def solve(
        self,
        problem: Problem,
        effort: Effort,
        stop: threading.Event | None = None,
        on_update: Callable[[Result], object] = lambda _: None,
        deadline: float = inf,
        *,
        alone: bool = True,
    ) -> Result:
        """The best result within the time limit, or by the time `stop` is set.

        The limit runs from when a worker is free. `deadline`, on the monotonic clock, holds however long that took.

        `on_update` is first called when a worker takes the problem up, then at each better plan or bound.
        """
        if known := self.memory.answer(problem, effort):
            return known
        stop = stop or threading.Event()
        request = Request(problem, float(effort.time_limit), float(effort.gap), self.memory.hints(problem), alone=alone)
        result, finished = Result(problem), False
        try:
            for seconds, event in self._events(request, stop, deadline):
                result = _advanced(result, seconds, event)
                on_update(result)
            finished = not stop.is_set() and time.monotonic() < deadline
        finally:
            if result.best or finished:
                self.memory.keep(result, effort if finished and result.best else None)
        return result

    def least_repair(self, problem: Problem, kind: Elastic, seconds: float, stop: threading.Event) -> Repair | None:
        """The smallest change of this kind that gives a checked plan, or None if none was found."""
        repair, bound = None, 0.0
        for _, event in self._events(Request(problem, seconds, elastic=kind), stop, time.monotonic() + seconds):
            if isinstance(event, Found):
                repair = repair_allowing(problem, event.checked.plan, kind)
                self.memory.keep(Result(repair.apply(problem), event.checked), None)
            elif isinstance(event, Bound):
                bound = event.value
        # The search maximises minus the size, and the problem as it stands is known to need at least 1.
        return repair and replace(repair, smallest=repair.size - 1 < max(-bound - 1e-6, 0.5))

    def _events(self, request: Request, stop: threading.Event, deadline: float) -> Iterator[tuple[float, Event | None]]:
        with self.pool.lease(stop) as worker:
            if worker is None:
                return
            started = time.monotonic()
            worker.send(request := replace(request, seconds=min(request.seconds, deadline - started)))
            yield 0.0, None
            while worker.busy and not stop.is_set() and time.monotonic() - started < request.seconds + LAST_WORD:
                event = worker.next_event(POLL)
                if isinstance(event, Done) and event.failure:
                    raise SolverError(LOST if event.failure == LOST else f"The solver failed. {event.failure}")
                if event:
                    yield time.monotonic() - started, event
        yield time.monotonic() - started, None


def _advanced(result: Result, seconds: float, event: Event | None) -> Result:
    result = replace(result, seconds=seconds)
    match event:
        case Built():
            result = replace(result, build_seconds=event.seconds)
        case Found():
            progress = result.progress
            if result.profit != event.checked.profit:
                progress += (Improvement(seconds, event.checked.profit),)
            result = replace(result, best=event.checked, progress=progress)
        case Bound():
            result = replace(result, ceiling=event.value)
        case Done():
            result = replace(result, proven_infeasible=event.infeasible and result.best is None)
    return result


_memory = Memory()
_planners: dict[Use, Planner] = {}
_lock = threading.Lock()


def shared_planner(use: Use = "command") -> Planner:
    """The process's planner for this use. Each use has its own workers, and all share one memory."""
    with _lock:
        if use not in _planners:
            _planners[use] = Planner(Pool(WORKERS, NICENESS[use]), _memory)
        return _planners[use]
