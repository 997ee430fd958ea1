"""A bounded set of warm worker processes, lent out in order of asking, with searches yet to start ahead of the rest.

Stock pools cannot do what a live search needs: stream plans back, and kill one overrunning solve while the rest go on.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

import psutil

from fccpmm.core.errors import SolverError
from fccpmm.solver.messages import Done, Event, Ready, Request, Stop

GRACE = 0.7  # seconds that a stopped search gets to wind down before its process is replaced
POLL = 0.02
NOTICE = 0.15  # seconds; a shorter wait is usually for the worker of the caller's own stale search
LOST = "The solver process ended unexpectedly. Nothing was lost: try again."


def creation_flags(niceness: int) -> int:
    """Windows has two priority classes below normal, one for the sliders' niceness and one for long work's."""
    if sys.platform == "win32":
        lowered = subprocess.IDLE_PRIORITY_CLASS if niceness >= 5 else subprocess.BELOW_NORMAL_PRIORITY_CLASS
        return subprocess.CREATE_NEW_PROCESS_GROUP | (lowered if niceness else 0)
    return 0


class Worker:
    def __init__(self, niceness: int) -> None:
        package_home = str(Path(__file__).resolve().parents[3])
        search_path = os.pathsep.join(filter(None, [package_home, os.environ.get("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fccpmm.solver.workers.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
            process_group=None if sys.platform == "win32" else 0,  # Ctrl-C is for the parent, which keeps the plan.
            creationflags=creation_flags(niceness),
        )
        self._tree: list[psutil.Process] = []
        with suppress(psutil.Error):
            self._tree.append(psutil.Process(self.process.pid))
        if niceness and sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, niceness)
        self.ready, self.busy = threading.Event(), False
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        with cast("IO[bytes]", self.process.stdout) as incoming, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                message = pickle.load(incoming)
                if isinstance(message, Ready):
                    self._note_descendants()
                    self.ready.set()
                else:
                    self._events.put(message)
        self.kill()
        self._events.put(Done(failure=LOST))
        self.ready.set()

    def _note_descendants(self) -> None:
        """On Windows a venv's python.exe is only a launcher, and the interpreter that does the work is its child."""
        for root in self._tree[:1]:
            with suppress(psutil.Error):
                self._tree = list(dict.fromkeys([*self._tree, *root.children(recursive=True)]))

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    @property
    def cpu_seconds(self) -> float:
        """Used since they started, by those of its processes that have not ended."""
        seconds = 0.0
        for process in self._tree:
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:2])
        return seconds

    def send(self, message: Request | Stop) -> None:
        self.busy = True
        outgoing = cast("IO[bytes]", self.process.stdin)
        with suppress(OSError, ValueError):  # A dead worker shows up as an event instead.
            pickle.dump(message, outgoing)
            outgoing.flush()

    def next_event(self, seconds: float) -> Event | None:
        try:
            event = self._events.get(timeout=seconds)
        except queue.Empty:
            return None
        self.busy = not isinstance(event, Done)
        return event

    def wind_down(self) -> None:
        """HiGHS can ignore a stop for minutes; only ending the process is sure."""
        deadline = threading.Timer(GRACE, self.kill)
        deadline.daemon = True
        deadline.start()
        self.send(Stop())
        while self.busy:
            self.next_event(GRACE)
        deadline.cancel()
        deadline.join()

    def kill(self) -> None:
        self._note_descendants()
        for descendant in self._tree[1:]:
            with suppress(psutil.Error):
                descendant.kill()
        self.process.kill()
        self.process.wait()
        with suppress(OSError, ValueError):
            cast("IO[bytes]", self.process.stdin).close()


@dataclass(frozen=True, eq=False)
class _Ticket:
    resuming: bool
    since: float


class Pool:
    def __init__(self, size: int, niceness: int = 0) -> None:
        self.size, self._niceness = size, niceness
        self._idle: list[Worker] = []
        self._all: list[Worker] = []
        self._returning: set[Worker] = set()
        self._queue: list[_Ticket] = []
        self._changed = threading.Condition()
        self._closed = False
        atexit.register(self.close)

    def warm(self, how_many: int) -> None:
        """Start workers ahead of need."""
        with self._changed:
            self._drop_dead()
            while len(self._all) < min(how_many, self.size) and not self._closed:
                self._all.append(worker := Worker(self._niceness))
                self._idle.append(worker)
            self._changed.notify_all()

    def _drop_dead(self) -> None:
        for worker in [worker for worker in self._idle if not worker.alive]:
            self._idle.remove(worker)
            self._all.remove(worker)

    @contextmanager
    def lease(self, stop: threading.Event, *, resuming: bool = False) -> Iterator[Worker | None]:
        """A ready worker, or None if `stop` comes first."""
        worker = self._take(stop, _Ticket(resuming, time.monotonic()))
        try:
            while worker and not worker.ready.wait(POLL) and not stop.is_set():
                pass
            yield None if stop.is_set() else worker
        finally:
            if worker and worker.busy:
                with self._changed:
                    self._returning.add(worker)
                threading.Thread(target=self._give_back, args=(worker,), daemon=True).start()
            elif worker:
                self._give_back(worker)

    def calls_back(self, worker: Worker) -> bool:
        """Whether a search that has yet to start needs this worker. If so, the caller must end its lease."""
        with self._changed:
            newcomers = sum(not each.resuming and time.monotonic() - each.since > NOTICE for each in self._queue)
            if needed := newcomers > len(self._returning) + len(self._idle):
                self._returning.add(worker)
            return needed

    def _take(self, stop: threading.Event, ticket: _Ticket) -> Worker | None:
        with self._changed:
            self._queue.append(ticket)
            self._queue.sort(key=lambda each: each.resuming)
            try:
                while not stop.is_set():
                    if self._closed:
                        raise SolverError("The solver has been shut down.")
                    if self._queue[0] is ticket:
                        self._drop_dead()
                        self.warm(len(self._all) + (not self._idle))
                        if self._idle:
                            self._idle.sort(key=lambda worker: worker.ready.is_set())
                            return self._idle.pop()
                    self._changed.wait(POLL)
                return None
            finally:
                self._queue.remove(ticket)

    def _give_back(self, worker: Worker) -> None:
        if worker.busy:
            worker.wind_down()
        with self._changed:
            self._returning.discard(worker)
            self._idle.append(worker)
            self.warm(len(self._all))  # A worker that had to be killed is replaced at once.

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for worker in self._all:
                worker.kill()
