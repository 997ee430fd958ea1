"""Running many solves for one question, and comparing their results honestly."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from math import ceil, inf
from typing import Self, TypeVar

from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.earnings import Sales, earnings_of
from fccpmm.core.errors import SolverError
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.solver.planner import Planner
from fccpmm.solver.workers.result_cache import ResultCache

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
class SolveRunner:
    """A planner with the effort, the stop signal and the deadline (on the monotonic clock) of one question."""

    planner: Planner
    effort: Effort
    stop: threading.Event = field(default_factory=threading.Event)
    deadline: float = inf
    alone: bool = True
    tolerance: float = 0.0  # the gap that progressive refinement may leave, as a share of the spread of its profits
    enough: float = inf  # seconds of CPU time after which a search that has a plan ends
    afresh: bool = False  # each search knows nothing of the others, and leaves nothing for them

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
        planner = Planner(self.planner.pool, ResultCache()) if self.afresh else self.planner
        if known := planner.cache.answer(problem, self.effort):
            return known
        seconds = min(self.seconds_left, max(share * self.seconds_left, len(problem.book.orders) / ORDERS_PER_SECOND))
        if seconds <= 0 or self.stop.is_set():
            return Result(problem)
        effort = self.effort.changed(time_limit=seconds, gap=10**9 if any_plan else self.effort.gap)
        return planner.solve(problem, effort, self.stop, on_update, self.deadline, alone=self.alone, enough=self.enough)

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
    no_change_because: str = ""  # where reasoning settles it, without a solve

    @property
    def change(self) -> float | None:
        """In money, between the two best plans found; None unless both have one."""
        if self.before.profit is None or self.after.profit is None:
            return None
        change = round(self.after.profit - self.before.profit, 2)
        return max(change, 0) if self.eased else change

    @property
    def span(self) -> tuple[float, float]:
        """The true change lies between these."""
        before, after = self.before, self.after
        if self.no_change_because:
            return 0, 0
        least = -inf if after.profit is None or before.bound is None else after.profit - before.bound
        most = inf if after.bound is None or before.profit is None else after.bound - before.profit
        return max(least, 0) if self.eased else least, most

    @property
    def proven(self) -> bool:
        return bool(self.no_change_because) or (self.before.proven and self.after.proven)

    @property
    def too_close(self) -> bool:
        """Whether the gaps leave even the sign of the change open."""
        return not self.proven and self.span[0] <= 0 <= self.span[1]

    def caveat(self) -> str:
        """How far the change can be trusted, as a phrase."""
        (least, most), money = self.span, money_of(self.before.problem)
        if self.proven or self.after.proven_infeasible:
            return self.no_change_because or "proven"
        if self.change is None:
            return "no answer in time"
        between = f"between {money(least, signed=True)} and {money(most, signed=True)}" if most - least < inf else ""
        if self.too_close:
            return f"too close to call: {between or 'the gaps are unknown'}"
        return f"not proven: the change is {between}" if between else "not proven: the gaps are unknown"


def _promising(problem: Problem, source: Problem, offered: CheckedPlan, best: CheckedPlan | None) -> bool:
    """A quick test, which spares the checker most of the plans that could not be used."""
    for decision in offered.plan.accepted:
        window = problem.windows.get(decision.key)
        if not (window and window.least <= decision.supply <= window.most):
            return False
    if best is None:
        return True
    if source.factory is problem.factory:
        return Sales(problem, offered.plan.accepted).planned() - offered.earnings.total_cost > best.earnings.profit
    return earnings_of(problem, offered.plan).profit > best.earnings.profit


def better_plan(base: Result, others: Iterable[Result]) -> Result | None:
    """The base result improved, if another search of the same orders has a plan that suits it and earns more."""
    best, problem = base.best, base.problem
    for other in () if base.proven else others:
        if other.best and _promising(problem, other.problem, other.best, best):
            checked = check_plan(problem, other.best.plan)
            if not checked.violations and (best is None or checked.earnings.profit > best.earnings.profit):
                best = checked
    return None if best is base.best else replace(base, best=best)
