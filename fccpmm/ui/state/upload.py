"""Uploaded order files that await the planner's word."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from fccpmm.core.errors import InputError
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook
from fccpmm.core.text import listing
from fccpmm.files.case import inputs_carried_by
from fccpmm.files.case_history import for_the_past
from fccpmm.files.factory.workbook import WorkbookInputs
from fccpmm.files.orders import Reading, ReadingError, ReadOptions, TableFiles, read_book, read_history
from fccpmm.files.orders.past.reader import HistoryReading
from fccpmm.files.orders.recall import answers_for, kind_of_file, with_answers
from fccpmm.files.source import Source
from fccpmm.files.store.answers import AnswerStore
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.questions import without_flags
from fccpmm.weeks.changes import with_retailers_replaced

MANY_DAYS = 62


@dataclass(frozen=True)
class Upload:
    files: TableFiles
    options: ReadOptions
    joining: OrderBook | None  # the book in which it replaces only its own retailers
    recalled: bool = False  # the options are those given last time for files of this kind

    @classmethod
    def opened(cls, sources: Sequence[Source], joining: OrderBook | None) -> Self:
        """With the answers given last time, as far as they still hold."""
        fresh, earlier = cls(TableFiles(sources), ReadOptions(), joining), []
        with suppress(InputError):  # Without its memory the preview asks again.
            earlier = AnswerStore().recall(fresh.kind)
        if not earlier:
            return fresh
        tried: dict[str, Self] = {}  # by their options, so that no reading is done twice

        def found_with(options: ReadOptions) -> Found:
            return tried.setdefault(repr(options), replace(fresh, options=options, recalled=True)).reading.found

        options, sure = answers_for(earlier, fresh.files, found_with)
        known = tried.get(repr(options))
        return known if known and sure else replace(fresh, options=options, recalled=sure)

    @classmethod
    def of_the_past(cls, sources: Sequence[Source]) -> Self:
        """To be read as a history, with the answers given for open orders of the same kind."""
        fresh, earlier = cls(TableFiles(sources), ReadOptions(past=True), None), []
        with suppress(InputError):
            earlier = AnswerStore().recall(fresh.kind)
        if not earlier:
            return fresh

        def found_with(options: ReadOptions) -> Found:
            return replace(fresh, options=for_the_past(options)).reading.found

        options, sure = answers_for(earlier, fresh.files, found_with)
        return replace(fresh, options=for_the_past(options), recalled=sure)

    def with_options(self, options: ReadOptions) -> Self:
        return self if options == self.options else replace(self, options=options, recalled=False)

    def put_away(self) -> Self:
        """Without the unpacked tables, which are many times the files' size."""
        return replace(self, files=TableFiles(self.files.sources))

    def remember(self) -> None:
        if isinstance(self.reading, Reading) and self.reading.guessed and self.kind:
            store = AnswerStore()
            store.keep(self.kind, with_answers(store.recall(self.kind), self.files, self.options, self.reading.found))

    def forgotten(self) -> Self:
        AnswerStore().forget(self.kind)
        return replace(self, options=ReadOptions(past=self.options.past), recalled=False)

    @property
    def name(self) -> str:
        return listing((source.name for source in self.files.sources), 3)

    @property
    def is_settled(self) -> bool:
        """Whether there is nothing for the planner to check."""
        return isinstance(self.reading, Reading) and (self.recalled or not self.reading.guessed)

    @property
    def has_many_days(self) -> bool:
        """Whether its dates make more daily periods than are good to plan with, and nobody chose days."""
        if not isinstance(reading := self.reading, Reading) or self.options.bucket:
            return False
        return reading.found.bucket == "day" and reading.book.last_period > MANY_DAYS

    @cached_property
    def kind(self) -> str:
        return kind_of_file(self.files)

    @cached_property
    def _past(self) -> HistoryReading | ReadingError:
        try:
            return read_history(self.files, self.options)
        except ReadingError as error:
            return error.with_traceback(None)

    @property
    def history(self) -> OrderHistory | None:
        """None unless the files are past orders, and can be read."""
        return self._past.history if self.options.past and isinstance(self._past, HistoryReading) else None

    @cached_property
    def reading(self) -> Reading | ReadingError:
        """For past orders, its book has nothing but the notices."""
        if self.options.past:
            if isinstance(past := self._past, ReadingError):
                return past
            return Reading(OrderBook((), notices=tuple(map(without_flags, past.history.notices))), True, past.found)
        try:
            reading = read_book(self.files, self.options, self.joining)
        except ReadingError as error:
            return error.with_traceback(None)  # whose frames would keep every line alive
        notices = tuple(map(without_flags, reading.book.notices))
        return replace(reading, book=replace(reading.book, notices=notices))

    @cached_property
    def carried(self) -> WorkbookInputs:
        return inputs_carried_by(self.files.sources)

    def book(self, reading: Reading) -> OrderBook:
        book = with_retailers_replaced(reading.joined, reading.book) if reading.joined else reading.book
        return replace(book, notices=(*book.notices, *self.carried.notices))
