"""Many problems answered broad first: a quick checked plan for each, then longer solves where the gap is largest.

Its solves are cut by the clock, so which of two equal plans it finds can vary. The commands do not use it.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from math import ceil, inf, sqrt
from typing import Generic

from fccpmm.analysis.solve_runner import Answer, Key, SolveRunner, better_plan
from fccpmm.core.errors import SolverError
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result

TOLERANCE = 0.005  # for a page: a gap below this share of a picture's range is a pixel or two
FIRST_ROUND = 2.6  # seconds for the first solves together on a small book, and up to twice that where they gain nothing
SMALL_BOOK = 50  # orders; beyond this, solves lengthen with the square root of their number
SHORTEST_SOLVE = 0.2
GROWTH = 4  # Each solve starts the proof afresh; growing this fast, the earlier ones add only a third.
OVERTIME = 12  # times its length, for which a solve goes on while it has no plan, or the machine is busy
MOST_ORDERS_OFFERED = 20_000  # over all problems; past this, plans pass between them only as the searches' hints

Points = Callable[[Mapping[Key, Answer]], Mapping[Key, Problem]]


@dataclass(frozen=True)
class Findings(Generic[Key]):
    """The answers so far to a set of problems, and how many are settled."""

    answers: Mapping[Key, Answer]  # also for problems that were asked about earlier, and no longer are
    total: int
    searched: int  # those that have had a first solve, or need none
    proven: int
    unsettled: int  # those whose gap could still show in a picture of them all

    @property
    def whole(self) -> bool:
        """Whether every problem has had its first solve."""
        return self.searched == self.total

    @property
    def results(self) -> dict[Key, Result]:
        return {key: each for key, each in self.answers.items() if isinstance(each, Result)}


class _Refinement(Generic[Key]):
    def __init__(self, points: Points[Key], runner: SolveRunner, around: Sequence[Result], first_round: float) -> None:
        self._points, self._runner, self._around = points, runner, around
        self._first_round = first_round
        self._cache = runner.planner.cache
        self._problems: dict[Key, Problem] = {}
        self._wanted: list[Key] = []
        self._answers: dict[Key, Answer] = {}
        self._attempts: Counter[Key] = Counter()
        self._searched: set[Key] = set()

    def _result(self, key: Key) -> Result:
        answer = self._answers.get(key)
        return answer if isinstance(answer, Result) else Result(self._problems[key])

    def _offer(self, key: Key, others: Sequence[Result]) -> None:
        few = len(self._wanted) * len(self._problems[key].book.orders) <= MOST_ORDERS_OFFERED
        failed = isinstance(self._answers.get(key), SolverError)
        if few and not failed and (better := better_plan(self._result(key), others)):
            self._answers[key] = better
            self._cache.keep(better, None)

    def take_up_new_points(self) -> None:
        while True:
            points = self._points(self._answers)
            self._wanted, new = list(points), [key for key in points if key not in self._problems]
            if not new:
                return
            for key in new:
                self._problems[key] = points[key]
                if not self._runner.stop.is_set() and (known := self._cache.known(points[key])):
                    self._answers[key] = known
                    if self._cache.answer(known.problem, self._runner.effort.changed(time_limit=self._length(key, 0))):
                        self._searched.add(key)
            found = [*self._around, *map(self._result, self._answers)]
            for key in new:
                self._offer(key, found)

    def _length(self, key: Key, attempts_before: int) -> float:
        turns = ceil(len(self._wanted) / self._runner.planner.pool.size)
        size = sqrt(max(1, len(self._problems[key].book.orders) / SMALL_BOOK))
        return round(max(SHORTEST_SOLVE, self._first_round / turns) * size * float(GROWTH) ** attempts_before, 2)

    def _open_gaps(self) -> dict[Key, float]:
        """Each problem's dual bound less its profit, in money, where that matters."""
        results = {
            key: self._result(key) for key in self._wanted if not isinstance(self._answers.get(key), SolverError)
        }
        profits = [each.profit for each in (*self._around, *results.values()) if each.profit is not None]
        negligible = self._runner.tolerance * (max(profits, default=0) - min(profits, default=0))
        gaps = {
            key: inf if each.profit is None or each.bound is None else each.bound - each.profit
            for key, each in results.items()
            if not each.proven
        }
        return {key: gap for key, gap in gaps.items() if gap > negligible}

    def next_in_line(self, ahead: Collection[Key]) -> list[Key]:
        if self._runner.stop.is_set() or self._runner.seconds_left <= 0:
            return []
        gaps, limit = self._open_gaps(), self._runner.effort.time_limit

        def place(key: Key) -> tuple[float, ...]:
            attempts, planned = self._attempts[key], self._result(key).best is not None
            return attempts > 0, attempts - (key in ahead), key not in ahead, key in self._searched, planned, -gaps[key]

        return sorted(
            (key for key in gaps if not self._attempts[key] or self._length(key, self._attempts[key] - 1) < limit),
            key=place,
        )

    def attempt(self, key: Key) -> Callable[[], Result]:
        runner, length = self._runner, self._length(key, self._attempts[key])
        effort = runner.effort.changed(time_limit=min(float(runner.effort.time_limit), OVERTIME * length))
        solve = partial(runner.planner.solve, self._problems[key], effort, runner.stop, deadline=runner.deadline)
        return partial(solve, alone=len(self._wanted) == 1, enough=length)

    def note(self, key: Key, attempt: Future[Result]) -> None:
        before = self._result(key)
        self._attempts[key] += 1
        if error := attempt.exception():
            self._answers[key] = before if before.best else SolverError(str(error))
        else:
            self._answers[key] = before.joined(attempt.result())
        if (result := self._result(key)).best is not before.best:
            for other in self._wanted:
                self._offer(other, [result])
        if not self._runner.stop.is_set() and (result.best or self._attempts[key] > 1):
            self._searched.add(key)

    def findings(self) -> Findings[Key]:
        gaps = self._open_gaps()
        searched = sum(key in self._searched or key not in gaps for key in self._wanted)
        proven = sum(self._result(key).proven for key in self._wanted)
        return Findings(dict(self._answers), len(self._wanted), searched, proven, len(gaps))


def refine(
    points: Mapping[Key, Problem] | Points[Key],
    runner: SolveRunner,
    around: Sequence[Result] = (),
    *,
    first_round: float = FIRST_ROUND,
    first_round_only: bool = False,
    ahead: Collection[Key] = (),
) -> Iterator[Findings[Key]]:
    """The findings as they grow, until no gap matters or the time limit, which covers all the solves, is up.

    The problems must have the same orders; `points` may choose them from the answers so far. The plans of the results
    `around` are offered to them all. Once all have had a solve, those `ahead` stay one solve ahead of the rest.
    """
    runner = runner.as_one_question()
    work = _Refinement(points if callable(points) else lambda _: points, runner, around, first_round)
    for result in around:  # Its bound may come from a file, so only its plan is passed on.
        runner.planner.cache.keep(Result(result.problem, result.best), None)
    width = runner.planner.pool.size
    running: dict[Future[Result], Key] = {}
    executor = ThreadPoolExecutor(width)
    try:
        while True:
            work.take_up_new_points()
            found = work.findings()
            waiting = [] if first_round_only and found.whole else work.next_in_line(ahead)
            waiting = [key for key in waiting if key not in running.values()]
            runner.planner.pool.warm(len(running) + len(waiting))
            for key in waiting[: width - len(running)]:
                running[executor.submit(work.attempt(key))] = key
            yield found
            if not running:
                return
            for attempt in wait(running, return_when=FIRST_COMPLETED).done:
                work.note(running.pop(attempt), attempt)
    finally:
        executor.shutdown(wait=False)
