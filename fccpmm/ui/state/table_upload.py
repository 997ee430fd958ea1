"""A factory's exported tables that await the planner's word, alone or beside order files."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fccpmm.core.errors import InputError
from fccpmm.files.factory.exported.answers import FactoryOptions
from fccpmm.files.factory.exported.recognition import Candidate, FactoryFiles, GivenTable
from fccpmm.files.factory.recall import Kept, recalled, signature, to_keep
from fccpmm.files.source import Source
from fccpmm.files.store.answers import AnswerStore
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.questions import Answer


def kept_for(table: Candidate) -> Kept | None:
    with suppress(InputError):  # Without its memory the preview asks again.
        return AnswerStore().recall_for_table(signature(table))
    return None


@dataclass(frozen=True)
class TableUpload:
    files: FactoryFiles
    options: FactoryOptions
    seen: frozenset[str] | None = None  # the decisions accepted last time, if every table is of a known sort
    new_plant: bool | None = None  # None until the planner has said
    same_period: bool = False  # the planner said that the released period is not over
    outcomes: dict[object, Any] = field(default_factory=dict, compare=False)  # the last reading, by what it was of

    @classmethod
    def opened(cls, sources: Sequence[Source], answers: Mapping[str, str] | None = None) -> Self:
        """With the answers given last time for tables with the same headers."""
        fresh = cls(FactoryFiles(list(map(GivenTable, sources))), FactoryOptions())
        kept = {each: kept_for(each) for each in fresh.tables}
        known = {key: value for table, own in kept.items() if own for key, value in recalled(table, own).items()}
        seen = frozenset(words for own in kept.values() if own for words in own.decisions)
        options = FactoryOptions(answers=known | dict(answers or {}))
        return replace(fresh, options=options, seen=seen if all(kept.values()) else None)

    @property
    def sources(self) -> list[Source]:
        return [each.source for each in self.files.given]

    @property
    def tables(self) -> list[Candidate]:
        return [each for file in self.files.candidates(self.options, Log()) for each in file]

    def answered(self, answers: Iterable[Answer]) -> Self:
        return replace(self, options=self.options.answered(answers), seen=None)

    def without(self, *keys: str) -> Self:
        answers = {key: value for key, value in self.options.answers.items() if key not in keys}
        return replace(self, options=replace(self.options, answers=answers), seen=None)

    def remember(self, found: Found) -> None:
        store, read = AnswerStore(), {each.label: each for each in found.tables}
        for table in self.tables:
            if own := read.get(table.label):
                store.keep_for_table(signature(table), to_keep(own, self.options.answers, found))

    def forgotten(self) -> Self:
        for table in self.tables:
            AnswerStore().forget(signature(table))
        return self.without(*self.options.answers)
