"""One search for all who ask the same question at the same time."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from fccpmm.results.result import Result

Report = Callable[[Result], object]
POLL = 0.05  # seconds in which a follower notices that it has been stopped


@dataclass
class _Search:
    latest: Result | None = None
    ended: bool = False
    whole: bool = False  # it ran to its end, so its result answers the followers too
    changed: threading.Condition = field(default_factory=threading.Condition)

    def publish(self, result: Result | None, *, ended: bool = False, whole: bool = False) -> None:
        with self.changed:
            self.latest, self.ended, self.whole = result or self.latest, ended, whole
            self.changed.notify_all()

    def follow(self, wanted: Callable[[], bool], on_update: Report) -> tuple[Result | None, bool]:
        """The latest result once the search ends or is no longer `wanted`, and whether it is whole."""
        told = None
        while True:
            with self.changed:
                if self.latest is told and not self.ended:
                    self.changed.wait(POLL)
                latest, ended, whole = self.latest, self.ended, self.whole
            if latest and latest is not told:
                on_update(told := latest)
            if ended or not wanted():
                return latest, whole


class SharedSearches:
    def __init__(self) -> None:
        self._under_way: dict[Hashable, _Search] = {}
        self._lock = threading.Lock()

    def run(
        self, question: Hashable, search: Callable[[Report], Result], wanted: Callable[[], bool], on_update: Report
    ) -> Result | None:
        """The first to ask runs `search`, and the others follow it. If it is cut short, one of them takes over.

        None for a follower that is no longer `wanted` before there is any result.
        """
        while True:
            with self._lock:
                shared = self._under_way.setdefault(question, own := _Search())
            if shared is own:
                return self._lead(question, own, search, wanted, on_update)
            latest, whole = shared.follow(wanted, on_update)
            if whole or not wanted():
                return latest

    def _lead(
        self,
        question: Hashable,
        shared: _Search,
        search: Callable[[Report], Result],
        wanted: Callable[[], bool],
        on_update: Report,
    ) -> Result:
        def report(so_far: Result) -> None:
            shared.publish(so_far)
            on_update(so_far)

        result = None
        try:
            result = search(report)
        finally:
            with self._lock:
                del self._under_way[question]
            shared.publish(result, ended=True, whole=result is not None and wanted())
        return result
