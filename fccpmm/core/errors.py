"""The two kinds of failure that reach a user."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_FAULTS_LISTED = 50


class InputError(ValueError):
    """Something a user supplied cannot be used. `faults` has one sentence per cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def lines(self) -> list[str]:
        hidden = len(self.faults) - MOST_FAULTS_LISTED
        return [*self.faults[:MOST_FAULTS_LISTED], *([f"… and {hidden:,} more."] if hidden > 0 else [])]

    def __str__(self) -> str:
        return "\n".join(self.lines())


class SolverError(RuntimeError):
    """The search broke down. This says nothing about whether a plan exists."""


class Faults(list[str]):
    """Gathers faults, so that a user sees them all at once."""

    @contextmanager
    def gathering(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(prefix + fault for fault in error.faults)

    def stop_if_enough(self) -> None:
        """For a long table, whose later faults nobody would be shown."""
        if len(self) >= MOST_FAULTS_LISTED - 1:
            raise InputError(*self[: MOST_FAULTS_LISTED - 1], "Reading stopped here, with enough faults to show.")

    def raise_any(self) -> None:
        if self:
            raise InputError(*dict.fromkeys(self))
