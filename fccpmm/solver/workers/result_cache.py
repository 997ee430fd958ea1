"""Results already found, kept within a size limit: answers for repeated questions, starting points for new ones."""

import threading
from dataclasses import replace
from typing import NamedTuple, Protocol

from cachetools import LRUCache

from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.results.result import Result

CAPACITY = 100_000  # in orders; about 100 MB
ENTRY_OVERHEAD = 200
ORDERS_IN_HINTS = 10_000  # Each hint is checked before the search starts, so large books get few.
MOST_HINTS = 8


class _Entry(NamedTuple):
    result: Result
    spent: Effort | None  # None if the search was stopped early
    shape: int


def _shape(problem: Problem) -> int:
    return hash((tuple(problem.book.by_key), problem.horizon))


def _footing(problem: Problem) -> tuple[object, ...]:
    return problem.settings, problem.labels[1], problem.baseline, problem.frozen, problem.products


def _harder(one: Effort | None, other: Effort | None) -> Effort | None:
    return max(filter(None, (one, other)), key=lambda effort: (-effort.gap, effort.time_limit), default=None)


def _distance(one: Problem, other: Problem) -> float:
    a, b = one.settings, other.settings
    windows = abs(a.optimism - b.optimism) + abs(a.alpha_lower - b.alpha_lower)
    return float(4 * windows + abs(a.beta - b.beta) + (one.factory != other.factory) + (one.book != other.book))


class Archive(Protocol):
    """Where results outlive the process."""

    def keep(self, result: Result, spent: Effort | None) -> None: ...

    def recall(self, problem: Problem) -> tuple[Result, Effort | None] | None: ...


class ResultCache:
    def __init__(self, capacity: int = CAPACITY, archive: Archive | None = None) -> None:
        self.archive = archive
        self._entries: LRUCache[str, _Entry] = LRUCache(
            capacity, getsizeof=lambda entry: min(capacity, len(entry.result.problem.book.orders) + ENTRY_OVERHEAD)
        )
        self._lock = threading.Lock()

    def _entry(self, problem: Problem) -> _Entry | None:
        key = problem.fingerprint
        with self._lock:
            entry = self._entries.get(key)
        if entry is None and self.archive and (stored := self.archive.recall(problem)):
            with self._lock:
                entry = self._entries.setdefault(key, _Entry(*stored, _shape(problem)))
        return entry

    def keep(self, result: Result, spent: Effort | None) -> None:
        """Add the result to what is known. A known plan gives way only to a strictly better one."""
        key, known = result.problem.fingerprint, self._entry(result.problem)
        with self._lock:
            if known := self._entries.get(key, known):
                result, spent = known.result.joined(result), _harder(known.spent, spent)
                if (result.best, result.dual_bound, spent) == (
                    known.result.best,
                    known.result.dual_bound,
                    known.spent,
                ) and result.best:
                    return
            self._entries[key] = _Entry(result, spent, _shape(result.problem))
            if self.archive:
                self.archive.keep(result, spent)

    def reopen(self, problem: Problem) -> None:
        """Have the problem searched again, from the plan that is known."""
        if entry := self._entry(problem):
            with self._lock:
                self._entries[problem.fingerprint] = self._entries.get(problem.fingerprint, entry)._replace(spent=None)

    def known(self, problem: Problem) -> Result | None:
        """The best that is known, however little was tried."""
        entry = self._entry(problem)
        return replace(entry.result, problem=problem) if entry else None

    def answer(self, problem: Problem, effort: Effort) -> Result | None:
        """An earlier result, if searching again with this effort would add nothing."""
        entry = self._entry(problem)
        if entry is None:
            return None
        spent = entry.spent
        tried_as_hard = spent is not None and spent.time_limit >= effort.time_limit and spent.gap <= effort.gap
        return replace(entry.result, problem=problem) if entry.result.proven or tried_as_hard else None

    def _oldest_first(self) -> list[_Entry]:
        with self._lock:
            # items() would count as a use of every entry, and so spoil the order of eviction.
            return [super(LRUCache, self._entries).__getitem__(key) for key in self._entries]

    def alike(self, problem: Problem) -> list[Result]:
        """The results for orders with the same retailers, products and periods."""
        shape = _shape(problem)
        return [entry.result for entry in self._oldest_first() if entry.shape == shape]

    def _before_new_orders(self, problem: Problem) -> list[Result]:
        """The latest result for other orders on the same footing. Its runs and purchases are a good, steady start."""
        for result in reversed([entry.result for entry in self._oldest_first() if entry.result.best]):
            if _footing(result.problem) == _footing(problem):
                return [result]
        return []

    def hints(self, problem: Problem) -> tuple[Plan, ...]:
        """Plans for the same orders: the problem's own, then from the nearest settings."""
        similar = self.alike(problem) or self._before_new_orders(problem)
        similar.sort(
            key=lambda each: (each.problem.fingerprint != problem.fingerprint, _distance(problem, each.problem))
        )
        how_many = min(MOST_HINTS, 1 + ORDERS_IN_HINTS // (1 + len(problem.book.orders)))
        return tuple(result.best.plan for result in similar[:how_many] if result.best)
