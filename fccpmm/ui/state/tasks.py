"""Work that goes on in a thread while the page stays usable."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from fccpmm.core.errors import InputError, SolverError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Progress(Generic[Value]):
    """A task's latest value, and whether and how it has ended."""

    value: Value | None = None
    done: bool = False
    error: str | None = None


class Task(Generic[Value]):
    """`work` gets a stop signal and a function to report each partial value. `progress` is always consistent."""

    def __init__(
        self, work: Callable[[threading.Event, Callable[[Value], None]], None], first: Value | None = None
    ) -> None:
        self.stop = threading.Event()
        self.progress: Progress[Value] = Progress(first)
        self._changed = threading.Condition()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _publish(self, progress: Progress[Value]) -> None:
        with self._changed:
            self.progress = progress
            self._changed.notify_all()

    def _run(self, work: Callable[[threading.Event, Callable[[Value], None]], None]) -> None:
        error = None
        try:
            work(self.stop, lambda value: self._publish(Progress(value)))
        except (InputError, SolverError) as failure:
            error = str(failure)
        except Exception as failure:
            logging.getLogger(__name__).exception("Background work failed")
            error = f"Something went wrong ({type(failure).__name__}). Nothing was lost: try again."
        self._publish(replace(self.progress, done=True, error=error))

    def wait(self, seconds: float, enough: Callable[[Value], object] = lambda _: False) -> None:
        """Wait briefly for the end, or for a value that is worth showing."""
        with self._changed:
            self._changed.wait_for(
                lambda: self.progress.done or (self.progress.value is not None and enough(self.progress.value)), seconds
            )
