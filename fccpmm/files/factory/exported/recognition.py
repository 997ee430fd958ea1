"""Which kind each table in the files is."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.core.text import listing, quoted
from fccpmm.files.factory.exported.answers import Answers, answer
from fccpmm.files.factory.exported.kind import Fit, Match
from fccpmm.files.factory.exported.vocabulary import plain_words
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.factory.workbook import is_own_workbook
from fccpmm.files.source import Source
from fccpmm.files.tables.findings import Glimpse, Recognised
from fccpmm.files.tables.log import Log, ReadingError
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import choice
from fccpmm.files.tables.table import Table

NONE = "none"  # in place of a kind, for a table that is not to be read
_CODE_PAGES = {"cp1250": "Central European", "cp1251": "Cyrillic", "cp932": "Japanese", "gbk": "Chinese"}
_CUSTOMER = r"^(?:\? |sales )?(?:to )?customer(?: no| id| name)*$|^sales order"


class GivenTable(NamedTuple):
    source: Source
    kind: str | None = None


class _AnyKind:
    noun = "tables"

    def meaning_of(self, header: str) -> str | None:
        return next(filter(None, (kind.meaning_of(header) for kind in KINDS.values())), None)

    def fit(self, table: Table, options: object) -> Fit:
        return None


class Candidate:
    """A text file or a sheet. `label` is its name in an answer's key."""

    def __init__(self, given: GivenTable, sheet: str, table: Table, label: str) -> None:
        self.given, self.sheet, self.table, self.label = given, sheet, table, label

    @cached_property
    def matches(self) -> dict[str, Match]:
        return {noun: Match(kind, self.table) for noun, kind in KINDS.items()}

    @cached_property
    def fits(self) -> dict[str, Fit]:
        return {noun: fit for noun, match in self.matches.items() if (fit := match.kind.recognise(match))}

    @property
    def holds_orders(self) -> bool:
        return any(match.mentions(_CUSTOMER) for match in self.matches.values())

    @property
    def named_kind(self) -> str | None:
        """By the name of its sheet, or else of its file."""
        for words in map(plain_words, (self.sheet, self.table.file_stem)):
            hinted = [noun for noun, kind in KINDS.items() if re.search(rf"\b(?:{kind.hint})\b", words)]
            if fitting := [noun for noun in hinted if noun in self.fits]:
                return fitting[0]
        return None

    @property
    def sure_kind(self) -> str | None:
        clean = (noun for noun, fit in self.fits.items() if fit == "clean")
        return None if self.holds_orders else next(clean, None) or self.named_kind


class FactoryFiles:
    """Keeps what it has unpacked and recognised, so that reading again with other answers takes less time."""

    def __init__(self, given: Sequence[GivenTable]) -> None:
        self.given = tuple(given)
        self._files = TableFiles([each.source for each in given])
        self._known: dict[str, Candidate] = {}

    def candidates(self, options: TableOptions, log: Log) -> list[list[Candidate]]:
        """For each file, the tables that hold anything. A file that is given twice counts once."""
        files, seen, names = [], dict[object, str](), Counter[str]()
        for given in self.given:
            name = given.source.name
            if (content := (given.source.data, given.kind)) in seen:
                log.notices.append(f"{name}: it is the same as {seen[content]}, so it counts once.")
                continue
            seen[content], names[name] = name, names[name] + 1
            with log.gathering():
                label = name if names[name] == 1 else f"{name} ({names[name]})"
                files.append(list(self._in_file(given, label.replace("=", "-"), options, log)))
        return files

    def _in_file(self, given: GivenTable, label: str, options: TableOptions, log: Log) -> Iterator[Candidate]:
        if is_own_workbook(source := given.source):
            raise InputError(f"{source.name}: this is a plan's workbook. Give it as the factory (--factory).")
        fits = options.encoding and source.may_be_in(options.encoding)
        try:
            tables = self._files.tables_in(
                source, _AnyKind(), options if fits else replace(options, encoding=None), log
            )
        except ReadingError as error:
            pages = [choice(words, "encoding", page) for page, words in _CODE_PAGES.items() if source.may_be_in(page)]
            return log.ask("", error.faults[0], *pages)
        if not (filled := {sheet: table for sheet, table in tables.items() if table.top}):
            raise InputError(f"{source.name}: it is empty.")
        for sheet, table in filled.items():
            own = f"{label}/{sheet.replace('=', '-')}" if len(filled) > 1 else label
            if own not in self._known or self._known[own].table is not table:
                self._known[own] = Candidate(given, sheet, table, own)
            yield self._known[own]


def kinds_in(file: list[Candidate], answers: Answers, log: Log) -> dict[Candidate, str]:
    """Of one file's tables. What is not read is told, and what is unclear is asked."""
    said = {each: answers.get(f"{each.label}.kind", among=(*KINDS, NONE)) for each in file}
    shown = [each for each in file if each.table.visible and not said[each]]
    left_out = (Recognised(each.table.name, each.label, NONE, {}) for each in file if said[each] == NONE)
    log.learn(tables=(*log.found.tables, *left_out))
    kinds = {each: kind for each, kind in said.items() if kind and kind != NONE}
    forced = file[0].given.kind if file else None
    if forced and not kinds:
        sure, likely = ([each for each in shown if each.sure_kind == forced], [e for e in shown if forced in e.fits])
        fitting = sure or likely or shown
        if sure or len(fitting) == 1:
            kinds = dict.fromkeys(fitting, forced)
        elif fitting:
            choices = (answer(quoted(each.sheet), f"{each.label}.kind", forced) for each in fitting)
            log.ask(file[0].given.source.name, f"which sheet holds the {forced}?", *choices)
            return {}
    elif not forced:
        kinds |= {each: kind for each in shown if (kind := _kind_of(each))}
        for each in (each for each in shown if each not in kinds):
            if not kinds or (each.fits and not each.holds_orders):
                _ask_for_the_kind(each, log)
                said[each] = NONE
    if unread := [quoted(each.sheet) for each in file if each not in kinds and not said[each]]:
        cause = "hidden, or not known for one of the factory's tables" if not forced else f"not the {forced}"
        log.notices.append(f"{file[0].given.source.name}: left out the sheets that are {cause}: {listing(unread)}.")
    return {each: kinds[each] for each in file if each in kinds}


def _kind_of(table: Candidate) -> str | None:
    """Here it is known to be no order file, so dated quantities are purchases."""
    is_named_orders = plain_words(table.sheet) in ("order", "sales order")
    is_dated = table.matches["purchases"].has("due") and "purchases" in table.fits
    is_dated = is_dated and not (table.holds_orders or is_named_orders)
    return table.sure_kind or ("purchases" if is_dated else None)


def _ask_for_the_kind(table: Candidate, log: Log) -> None:
    match = table.matches["items"]
    log.learn(glimpses=(*log.found.glimpses, Glimpse.of(table.table, match.rows[-1], match.names, {})))
    nouns = sorted(KINDS, key=lambda noun: noun not in table.fits)
    choices = [answer(noun, f"{table.label}.kind", noun) for noun in nouns]
    skip = answer("none of these: leave it out", f"{table.label}.kind", NONE)
    doubt = "it names customers, as an order file does" if table.holds_orders else "its columns do not say what it is"
    ordered = [*choices, skip] if table.fits and not table.holds_orders else [skip, *choices]
    log.ask(table.table.name, f"{doubt}. Which kind of table is it?", *ordered)
