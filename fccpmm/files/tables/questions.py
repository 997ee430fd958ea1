"""What the reader asks when a file gives no grounds to choose, and the options that answer it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fccpmm.core.text import quoted

EVERY_VALUE = "*"
MOST_CHOICES_LISTED = 8
TO_FILL_IN = "…"  # in the value of an answer that the user has to type
_FLAGS = {"columns": "map", "answers": "answer"}
_FLAG_HINT = re.compile(r" \(--[a-z][^()]*\)")


class Answer(NamedTuple):
    """A value for a field of ReadOptions. `key` is the role or column, where the field is a mapping."""

    option: str
    value: str | tuple[str, ...]
    key: str = ""

    @property
    def flag(self) -> str:
        values = [self.value] if isinstance(self.value, str) else self.value
        text = f"{self.key}={','.join(values)}" if self.key else values[0]
        plain = re.fullmatch(r"[\w=,./:-]+", text)
        return f"--{_FLAGS.get(self.option, self.option)} " + (text if plain else f'"{text}"')


class Choice(NamedTuple):
    """Choices that `combine` are values of one column, of which several may be kept."""

    words: str
    answers: tuple[Answer, ...]
    combine: bool = False

    @property
    def is_typed(self) -> bool:
        return TO_FILL_IN in self.words and TO_FILL_IN in self.answers[0].value

    def filled_in(self, text: str) -> "Choice":
        answer = self.answers[0]
        return self._replace(answers=(answer._replace(value=str(answer.value).replace(TO_FILL_IN, text, 1)),))


class Question(NamedTuple):
    place: str
    words: str
    choices: tuple[Choice, ...] = ()
    column: str = ""  # the header in question

    @property
    def subject(self) -> tuple[object, ...]:
        """What it is about, which stays the same while other answers change its figures."""
        options = {(answer.option, answer.key) for each in self.choices for answer in each.answers[:1]}
        return self.place.split(", row")[0], self.column or self.words, *sorted(options)

    def sentence(self) -> str:
        """With the flag for each choice."""
        values = [choice for choice in self.choices if choice.combine]
        others = [choice for choice in self.choices if not choice.combine]
        listed = [*values[:MOST_CHOICES_LISTED], *others[:MOST_CHOICES_LISTED]]
        offers = [f"{choice.words} ({' '.join(answer.flag for answer in choice.answers)})" for choice in listed]
        text = f"{self.place}: {self.words}" if self.place else self.words
        text += f" Choose: {'; '.join(offers)}." if offers else ""
        return f"{text} Separate several values with commas." if len(values) > 2 else text


def choice(words: str, option: str, value: str | tuple[str, ...], key: str = "") -> Choice:
    return Choice(words, (Answer(option, value, key),))


def column_choice(role: str, header: str, words: str = "") -> Choice:
    return choice(words or quoted(header), "columns", header, role)


def plain_choices(option: str, *values: str) -> list[Choice]:
    return [choice(value, option, value) for value in values]


def combined(choices: Sequence[Choice]) -> tuple[Answer, ...]:
    """The answers of one choice, or the one answer that keeps the values of several."""
    first = choices[0].answers
    values = tuple(value for each in choices for value in each.answers[0].value)
    return (first[0]._replace(value=values),) if choices[0].combine else first


def capital(words: str) -> str:
    """For words that were written to follow a file's name."""
    return words[:1].upper() + words[1:]


def without_flags(message: str) -> str:
    """A message for the dashboard. Messages name an option's flag in brackets, after words that stand without it."""
    return _FLAG_HINT.sub("", message)
