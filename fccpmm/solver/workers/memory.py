"""Results already found, kept within a size limit: answers for repeated questions, starting points for new ones."""

import threading
from dataclasses import replace
from math import inf
from typing import NamedTuple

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


def _merit(result: Result) -> tuple[bool, float]:
    return result.proven, -inf if result.profit is None else result.profit


def _distance(one: Problem, other: Problem) -> float:
    a, b = one.settings, other.settings
    windows = abs(a.optimism - b.optimism) + abs(a.alpha_lower - b.alpha_lower)
    return float(4 * windows + abs(a.beta - b.beta) + (one.factory != other.factory) + (one.book != other.book))


class Memory:
    def __init__(self, capacity: int = CAPACITY) -> None:
        self._entries: LRUCache[str, _Entry] = LRUCache(
            capacity, getsizeof=lambda entry: min(capacity, len(entry.result.problem.book.orders) + ENTRY_OVERHEAD)
        )
        self._lock = threading.Lock()

    def keep(self, result: Result, spent: Effort | None) -> None:
        """Remember the result, unless a better one is known."""
        key = result.problem.fingerprint
        with self._lock:
            known = self._entries.get(key)
            if known is None or _merit(result) >= _merit(known.result):
                self._entries[key] = _Entry(result, spent, _shape(result.problem))

    def reopen(self, problem: Problem) -> None:
        """Have the problem searched again, from the plan that is known."""
        with self._lock:
            if entry := self._entries.get(problem.fingerprint):
                self._entries[problem.fingerprint] = entry._replace(spent=None)

    def answer(self, problem: Problem, effort: Effort) -> Result | None:
        """An earlier result, if searching again with this effort would add nothing."""
        with self._lock:
            entry = self._entries.get(problem.fingerprint)
        if entry is None:
            return None
        spent = entry.spent
        tried_as_hard = spent is not None and spent.time_limit >= effort.time_limit and spent.gap <= effort.gap
        return replace(entry.result, problem=problem) if entry.result.proven or tried_as_hard else None

    def hints(self, problem: Problem) -> tuple[Plan, ...]:
        """Plans for the same orders, from the nearest settings first."""
        shape = _shape(problem)
        with self._lock:
            # items() would count as a use of every entry, and so spoil the order of eviction.
            entries = [super(LRUCache, self._entries).__getitem__(key) for key in self._entries]
        similar = [entry.result for entry in entries if entry.shape == shape]
        similar.sort(key=lambda result: _distance(problem, result.problem))
        how_many = min(MOST_HINTS, 1 + ORDERS_IN_HINTS // (1 + len(problem.book.orders)))
        return tuple(result.best.plan for result in similar[:how_many] if result.best)
