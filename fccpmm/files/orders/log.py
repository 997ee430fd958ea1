"""What a reading has to tell its user."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from fccpmm.core.errors import InputError
from fccpmm.core.text import listing
from fccpmm.files.orders.options import Found, ReadingError

MOST_FAULTS = 1_000


@dataclass
class Log:
    notices: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    found: Found = field(default_factory=Found)
    needs_choice: bool = False

    def learn(self, **facts: Any) -> None:
        self.found = replace(self.found, **facts)

    def fault(self, message: str) -> None:
        self.faults.append(message)
        if len(self.faults) >= MOST_FAULTS:
            raise InputError(f"Reading stopped after {MOST_FAULTS:,} faults.")

    def ask(self, question: str) -> None:
        self.needs_choice = True
        self.fault(question)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Ends a step at a fault that it cannot go past, and lets the next step add its own."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults
            self.needs_choice |= isinstance(error, ReadingError) and error.needs_choice

    def raise_any(self) -> None:
        if self.faults:
            raise ReadingError(*dict.fromkeys(self.faults), found=self.found, needs_choice=self.needs_choice)


def question(*sentences: str) -> ReadingError:
    return ReadingError(*sentences, needs_choice=True)


def row_list(rows: Sequence[int]) -> str:
    """Row indexes as a user counts them."""
    return f"row{'s' if len(rows) > 1 else ''} {listing(row + 1 for row in rows)}"
