"""Running many solves for one question, and comparing their results honestly."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from math import ceil, inf
from typing import Self, TypeVar

from fccpmm.core.checked import check_plan
from fccpmm.core.errors import SolverError
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.core.text import money
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner

Key = TypeVar("Key")
Answer = Result | SolverError
ORDERS_PER_SECOND = 1_500  # roughly how fast a first plan comes, so that no solve gets a uselessly short time


def answers(
    executor: Executor, solve: Callable[[Problem], Result], problems: Mapping[Key, Problem], stop: threading.Event
) -> Iterator[tuple[Key, Answer]]:
    """Each problem's result as it arrives, until `stop`. One failure does not lose the rest."""
    pending = {executor.submit(solve, problem): key for key, problem in problems.items()}
    try:
        while pending and not stop.is_set():
            done, _ = wait(pending, timeout=0.1, return_when=FIRST_COMPLETED)
            if stop.is_set():  # Solves under way hand in their best plans; those not begun have nothing to say.
                done, _ = wait([future for future in pending if not future.cancel()], timeout=1)
            for future in done:
                error = future.exception()
                yield pending.pop(future), SolverError(str(error)) if error else future.result()
    finally:
        for future in pending:
            future.cancel()


@dataclass(frozen=True)
class Inquiry:
    planner: Planner
    effort: Effort
    stop: threading.Event = field(default_factory=threading.Event)
    deadline: float = inf
    alone: bool = True

    def as_one_question(self, spent: float = 0.0) -> Self:
        """From now on the time limit covers all solves together, instead of each."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + float(self.effort.time_limit) - spent))

    @property
    def seconds_left(self) -> float:
        return min(float(self.effort.time_limit), self.deadline - time.monotonic())

    def solve(
        self,
        problem: Problem,
        share: float = 1.0,
        *,
        any_plan: bool = False,
        on_update: Callable[[Result], object] = lambda _: None,
    ) -> Result:
        """Solve within this share of the time left."""
        if known := self.planner.memory.answer(problem, self.effort):
            return known
        seconds = min(self.seconds_left, max(share * self.seconds_left, len(problem.book.orders) / ORDERS_PER_SECOND))
        if seconds <= 0 or self.stop.is_set():
            return Result(problem)
        effort = self.effort.changed(time_limit=seconds, gap=10**9 if any_plan else self.effort.gap)
        return self.planner.solve(problem, effort, self.stop, on_update, self.deadline, alone=self.alone)

    def each(self, problems: Mapping[Key, Problem]) -> Iterator[tuple[Key, Answer]]:
        """Solve side by side, in the order given, sharing the time left if there is a deadline."""
        width, waiting = self.planner.pool.size, iter(range(len(problems), 0, -1))
        crowded = replace(self, alone=len(problems) == 1)
        self.planner.pool.warm(len(problems))

        def solve(problem: Problem) -> Result:
            return crowded.solve(problem, 1.0 if self.deadline == inf else 1 / ceil(next(waiting) / width))

        executor = ThreadPoolExecutor(width)
        try:
            yield from answers(executor, solve, problems, self.stop)
        finally:
            executor.shutdown(wait=False)

    def filling(self, problems: Mapping[Key, Problem]) -> Iterator[dict[Key, Answer]]:
        """All the answers so far, after each solve."""
        found: dict[Key, Answer] = {}
        for key, answer in self.each(problems):
            yield (found := {**found, key: answer})


@dataclass(frozen=True)
class Difference:
    """How the best profit changes from one problem to another, allowing for both gaps."""

    before: Result
    after: Result
    eased: bool = False  # every plan of the first problem suits the second, so the best profit cannot fall

    @property
    def change(self) -> float | None:
        if self.before.profit is None or self.after.profit is None:
            return None
        return round(self.after.profit - self.before.profit, 2)

    @property
    def span(self) -> tuple[float, float]:
        """The true change lies between these."""
        before, after = self.before, self.after
        least = -inf if after.profit is None or before.bound is None else after.profit - before.bound
        most = inf if after.bound is None or before.profit is None else after.bound - before.profit
        return max(least, 0) if self.eased else least, most

    @property
    def proven(self) -> bool:
        return self.before.proven and self.after.proven

    @property
    def too_close(self) -> bool:
        return not self.proven and self.span[0] <= 0 <= self.span[1]

    def caveat(self) -> str:
        least, most = self.span
        if self.proven:
            return "proven"
        if self.change is None:
            return "no answer in time"
        between = f"between {money(least, signed=True)} and {money(most, signed=True)}" if most - least < inf else ""
        if self.too_close:
            return f"too close to call: {between or 'the gaps are unknown'}"
        return f"not proven: the change is {between}" if between else "not proven: the gaps are unknown"


def better_plan(base: Result, others: list[Result]) -> Result | None:
    """The base result improved, if a re-solve happened on a plan that is valid for it and earns more."""
    if base.proven or base.best is None:
        return None
    checked = [check_plan(base.problem, other.best.plan) for other in others if other.best]
    best = max((each for each in checked if not each.violations), key=lambda each: each.profit, default=base.best)
    return replace(base, best=best) if best.profit > base.best.profit else None
