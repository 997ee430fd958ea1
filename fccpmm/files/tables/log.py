"""What a reading has to tell its user."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.tables.findings import Found, LeftOut
from fccpmm.files.tables.questions import Choice, Question, without_flags

MOST_NAMED = 200
MOST_FAULTS = 1_000  # at which the search for more stops


class ReadingError(InputError):
    """`needs_choice` is true when an option can settle the matter, and false when the file must be mended.

    Each of the `questions` is among the faults too, as a sentence with the flags that answer it.
    """

    def __init__(
        self, *faults: str, found: Found | None = None, needs_choice: bool = False, questions: tuple[Question, ...] = ()
    ) -> None:
        super().__init__(*faults)
        self.found = found or Found()
        self.needs_choice = needs_choice
        self.questions = questions


@dataclass
class Log:
    notices: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    found: Found = field(default_factory=Found)
    needs_choice: bool = False

    def learn(self, **facts: Any) -> None:
        self.found = replace(self.found, **facts)

    def decide(self, place: str, words: str) -> None:
        """A notice of a choice that changes the numbers."""
        self.notices.append(f"{place}: {words}")
        self.learn(decisions=(*self.found.decisions, words))

    def name_all(self, place: str, names: Iterable[str], words: str, most: int = MOST_NAMED) -> None:
        """What was decided for these, if there are any."""
        if distinct := list(dict.fromkeys(names)):
            self.decide(place, f"{words}: {listing(map(quoted, distinct), most)}.")

    def skip(self, place: str, rows: Sequence[int], reason: str) -> None:
        """Rows that never were orders."""
        self.notices.append(f"{place}: skipped {row_list(rows)} ({reason}).")
        self.learn(left_out=(*self.found.left_out, LeftOut(f"{row_list(rows)} ({reason})")))

    def leave_out(self, place: str, rows: Sequence[int], what: str, units: int) -> None:
        self.notices.append(f"{place}: skipped {what} ({count(units, 'unit')}, in {row_list(rows)}).")
        self.learn(left_out=(*self.found.left_out, LeftOut(what, units)))

    def fault(self, message: str) -> None:
        self.faults.append(message)
        if len(self.faults) >= MOST_FAULTS:
            raise InputError(f"Reading stopped after {MOST_FAULTS:,} faults.")

    def ask(self, place: str, words: str, *choices: Choice, column: str = "") -> None:
        """A question that does not keep the rest of the file from being checked."""
        with self.gathering():
            raise question(place, words, *choices, column=column)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Ends a step at a fault that it cannot go past, and lets the next step add its own."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults
            if isinstance(error, ReadingError):
                self.needs_choice |= error.needs_choice
                self.questions += error.questions

    def raise_without_flags(self) -> None:
        """For a file to which no option applies, so that it has to be mended."""
        plain = {each.sentence(): each._replace(choices=()).sentence() for each in self.questions}
        Faults(without_flags(plain.get(fault, fault)) for fault in self.faults).raise_any()

    def raise_any(self) -> None:
        if self.faults:
            faults, questions = dict.fromkeys(self.faults), tuple(dict.fromkeys(self.questions))
            raise ReadingError(*faults, found=self.found, needs_choice=self.needs_choice, questions=questions)


def question(place: str, words: str, *choices: Choice, column: str = "") -> ReadingError:
    return asking(Question(place, words, choices, column))


def asking(*questions: Question) -> ReadingError:
    return ReadingError(*(each.sentence() for each in questions), needs_choice=True, questions=questions)


def row_list(rows: Sequence[int]) -> str:
    """Row indexes as a user counts them."""
    return f"row{'s' if len(rows) > 1 else ''} {listing(row + 1 for row in rows)}"
