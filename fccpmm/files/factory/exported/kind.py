"""A kind of exported table, and which of a table's columns are its own.

Its columns' aliases are patterns over the words of `vocabulary`, best first. Columns choose their headers in the order
in which they are declared, and a header whose cells do not look the part comes last or not at all.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from fccpmm.core.orders import name_key
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.factory.exported.vocabulary import readings_of_header
from fccpmm.files.tables.declared_columns import FIGURES, DeclaredTable, Header
from fccpmm.files.tables.headers import distinct_names, possible_headers
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.sample import MOST_COLUMNS, Sample, mostly
from fccpmm.files.tables.table import Table, words_in

Fit = Literal["clean", "likely"] | None
_YES = {"1", "1 0", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "si", "vrai", "checked", "active", "on"}
_NO = {"", "0", "0 0", "false", "f", "no", "n", "nein", "falsch", "non", "faux", "unchecked", "inactive", "off"}
_ENDINGS = ("no", "", "id", "name", "description")  # Of two headers for one name, the code is the better key.
# Of several columns with the same header, each belongs to the one that it follows.
_FOLLOWS = {"quantity": "component", "unit": "quantity", "setup_unit": "setup", "run_unit": "run"}
_OF_A_RECORD = re.compile(r"modif|updat|chang|creat|last|enter|^date[\W\d_]*$", re.I)  # dates that end nothing
_BARE_ITEM = re.compile(r"(?:line )?item(?: no)?|no")


def truth_of(text: str) -> bool | None:
    words = words_in(text)
    return True if words in _YES or text in ("✓", "✔", "*") else False if words in _NO else None


class Rank(NamedTuple):
    doubtful: bool
    pattern: int
    ending: int
    reading: int


@dataclass(frozen=True, eq=False)
class Kind(DeclaredTable):
    """`hint` finds its name in a file's or a sheet's. `flags` are the columns that hold yes or no."""

    hint: str = ""
    recognise: Callable[["Match"], Fit] = lambda _: None
    flags: tuple[str, ...] = ()
    # Words that make a spare column of figures or dates worth a question, while no column has the role.
    may_be: Mapping[str, str] = field(default_factory=dict)
    adds: tuple[str, ...] = ()  # columns that a file may have several of, to be added up

    __hash__ = object.__hash__

    @cached_property
    def ranks(self) -> Callable[[str], dict[str, Rank]]:
        patterns = {key: list(map(re.compile, column.aliases)) for key, column in self.columns.items()}

        @lru_cache(maxsize=4096)
        def ranks(header: str) -> dict[str, Rank]:
            found: dict[str, Rank] = {}
            for reading, words in enumerate(readings_of_header(header)):
                last = words.rpartition(" ")[2]
                ending = _ENDINGS.index(last if last in _ENDINGS else "")
                for key in patterns.keys() - found.keys():
                    if (at := next((at for at, each in enumerate(patterns[key]) if each.fullmatch(words)), -1)) >= 0:
                        found[key] = Rank(False, at, ending, reading)
            return found

        return ranks

    def meaning_of(self, header: str) -> str | None:
        return next((key for key in self.columns if key in self.ranks(header)), None)

    def check_other_columns(self, table: Table, header: Header, log: Log) -> None:
        sample, used = Sample(table, header.rows[-1], header.names), set(header.columns.values())
        if ignored := [quoted(header.names[at]) for at in sample.columns if at not in used and sample.filled(at)]:
            log.notices.append(f"{table.name}: ignored {count(len(ignored), 'column')}: {listing(ignored)}.")


@dataclass
class Match:
    """A table as one kind would read it. `chosen` has headers by role, as the user gave them."""

    kind: Kind
    table: Table
    chosen: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = set(map(name_key, self.chosen.values()))

        def merit(texts: list[str]) -> tuple[int, int]:
            known = {self.kind.meaning_of(text) for text in texts[:MOST_COLUMNS]} - {None}
            known_or_given = len(known) + len(given.intersection(map(name_key, texts)) - {""})
            words = sum(text[:1].isalpha() for text in texts[:MOST_COLUMNS])
            return (known_or_given, 0) if known_or_given > 1 and words > 1 else (0, min(words, 3))

        headers = possible_headers(self.table, self.kind.meaning_of)
        self.rows, self.texts = max(headers, key=lambda each: merit(each[1]))
        self.names = distinct_names(self.texts)
        self.sample = Sample(self.table, self.rows[-1], self.names)
        self.columns: dict[str, int] = {}
        self.rivals: dict[str, list[int]] = {}  # columns of figures that are as likely as each other, and differ
        by_name = {name_key(name): at for at, name in enumerate(self.names)}
        self.columns |= {key: by_name[name_key(name)] for key, name in self.chosen.items() if name_key(name) in by_name}
        for key in (key for key in self.kind.columns if key not in self.chosen):
            self._choose(key)

    def _choose(self, key: str) -> None:
        free = (at for at in self.sample.columns if at not in self.columns.values())
        ranked = sorted((rank, at) for at in free if (rank := self._rank(key, at)))
        if not ranked:
            return
        twins = [at for _, at in ranked if self.texts[at] == self.texts[ranked[0][1]]]
        later = [at for at in twins if at > self.columns.get(_FOLLOWS.get(key, ""), len(self.texts))]
        if twins[1:] and later:
            self.columns[key] = later[0]
            return
        self.columns[key] = ranked[0][1]
        if self.kind.columns[key].holds in FIGURES:
            equal = {tuple(self.sample.texts(at)): at for rank, at in reversed(ranked) if rank == ranked[0][0]}
            self.rivals |= {key: sorted(equal.values())} if len(equal) > 1 else {}

    def _rank(self, key: str, at: int) -> Rank | None:
        if not (rank := self.kind.ranks(self.texts[at]).get(key)):
            return None
        column, cells = self.kind.columns[key], self.sample.filled(at)
        if key == "setup_unit" and rank.pattern and at != self.columns.get("setup", -2) + 1:
            return None
        if (
            key == "unit"
            and self.has_any("batch", "plain_quantity")
            and at < self.columns.get("component", 0) < self.columns.get("quantity", 0)
        ):
            return None  # It is the batch's.
        if key == "level" and rank.pattern:
            return rank if _is_an_outline(cells) else None
        if not cells:
            return rank._replace(doubtful=True)
        if key in self.kind.flags:
            return rank if mostly(truth_of(cell) is not None for cell in cells) else None
        if column.holds in (*FIGURES, "period"):
            is_dated = column.holds in FIGURES and mostly(re.match(r"\d+([-./])\d+\1\d+$", cell) for cell in cells)
            return rank if any(re.search(r"\d", cell) for cell in cells) and not is_dated else None
        if key.endswith("unit"):
            return rank if any(re.search(r"[^\W\d]", cell) for cell in cells) else None
        if key != "line" and _BARE_ITEM.fullmatch(readings_of_header(self.texts[at])[0]) and _are_positions(cells):
            return rank._replace(doubtful=True) if column.required else None
        return rank

    def suspects(self, key: str) -> list[int]:
        """The spare columns that may have this role after all."""
        if key in self.columns or key in self.chosen:
            return []
        spare = (at for at in self.sample.columns if at not in self.columns.values())
        if self.kind.columns[key].holds == "period":
            return [at for at in spare if self.sample.days(at) and not _OF_A_RECORD.search(self.texts[at])]
        other = "total|amount|value" if key == "cost" else "total|price|cost"
        named = (at for at in spare if self._says(self.texts[at], self.kind.may_be[key]))
        return [
            at for at in named if set(self.sample.numbers(at)) - {None, 0, 1} and not self._says(self.texts[at], other)
        ]

    @property
    def header(self) -> Header:
        return Header(self.rows, self.names, self.columns)

    def has(self, *keys: str) -> bool:
        return all(key in self.columns for key in keys)

    def has_any(self, *keys: str) -> bool:
        return any(key in self.columns for key in keys)

    def says(self, key: str, pattern: str) -> bool:
        """Whether the header of this column has these words of the vocabulary."""
        return key in self.columns and self._says(self.texts[self.columns[key]], pattern)

    def mentions(self, pattern: str) -> bool:
        """Whether any header does."""
        return any(self._says(text, pattern) for text in self.texts[:MOST_COLUMNS])

    @staticmethod
    def _says(header: str, pattern: str) -> bool:
        return any(re.search(rf"\b(?:{pattern})\b", words) for words in readings_of_header(header))

    def cells(self, key: str) -> list[str]:
        """Of the sample's rows."""
        return self.sample.texts(self.columns[key]) if key in self.columns else []


def _is_an_outline(cells: list[str]) -> bool:
    below = [cell for cell in cells if re.fullmatch(r"\d+(?:\.\d+)+", cell)]
    return mostly(cell.rpartition(".")[0] in cells for cell in below) and cells[0] in ("0", "1")


def _are_positions(cells: list[str]) -> bool:
    """An 'Item' of 10, 20, 30 or 1, 2, 3 numbers a document's lines."""
    if not all(cell.isdecimal() and len(cell) <= 5 for cell in cells):
        return False
    numbers = set(map(int, cells))
    return any(min(numbers) <= step and all(each % step == 0 for each in numbers) for step in (1, 10))
