"""The answers to questions about a factory's tables. Each has a key, such as 'stock.quantity' or 'unit.Tin'."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import quoted
from fccpmm.files.tables.numbers import readings_of
from fccpmm.files.tables.options import TableOptions, not_among
from fccpmm.files.tables.questions import Choice, choice


@dataclass(frozen=True)
class FactoryOptions(TableOptions):
    """The other options were given for the order files, so here they settle only what a table leaves in doubt."""

    answers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def beside(cls, orders: TableOptions, answers: Mapping[str, str]) -> "FactoryOptions":
        shared = {key: getattr(orders, key) for key in ("dates", "decimal", "encoding", "hidden")}
        return cls(answers=answers, **shared)


def answer(words: str, key: str, value: str) -> Choice:
    return choice(words, "answers", value, key)


class Answers:
    """Notes which were asked for, so that a mistyped key can be told."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self._given = {name_key(key): (key, str(value).strip()) for key, value in given.items()}
        self._asked: set[str] = set()

    def get(self, *keys: str, among: tuple[str, ...] = ()) -> str | None:
        """The answer under the first of the keys that has one."""
        self._asked.update(map(name_key, keys))
        key, value = next((self._given[key] for key in map(name_key, keys) if key in self._given), ("", None))
        if among and value is not None:
            value = value.lower()
            for fault in not_among(value, among, f"The answer {quoted(key)} (--answer)"):
                raise InputError(fault)
        return value

    def figure(self, *keys: str) -> Fraction | None:
        return None if (text := self.get(*keys)) is None else positive_figure(text, keys[0])

    def under(self, prefix: str) -> dict[str, str]:
        """Those whose keys begin so, by the rest of their keys."""
        found = {key: each for key, each in self._given.items() if key.startswith(name_key(prefix))}
        self._asked.update(found)
        return {written.strip()[len(prefix) :]: value for written, value in found.values()}

    @property
    def unused(self) -> list[str]:
        return [written for key, (written, _) in self._given.items() if key not in self._asked]


def positive_figure(text: str, key: str) -> Fraction:
    ways = readings_of(text)
    if (figure := Fraction(ways.get("point") or ways.get("comma") or 0)) <= 0:
        raise InputError(f"The answer {quoted(key)} (--answer) must be a number above 0, not {quoted(text)}.")
    return figure
