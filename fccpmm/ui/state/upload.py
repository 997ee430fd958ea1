"""Uploaded order files that await the planner's word."""

from dataclasses import dataclass
from functools import cached_property

from fccpmm.core.changes import with_retailers_replaced
from fccpmm.core.orders import OrderBook
from fccpmm.core.text import listing
from fccpmm.files.case import inputs_carried_by
from fccpmm.files.orders import Reading, ReadingError, ReadOptions, read_book
from fccpmm.files.source import Source
from fccpmm.files.workbook import WorkbookInputs


@dataclass(frozen=True)
class Upload:
    sources: tuple[Source, ...]
    options: ReadOptions
    joining: OrderBook | None  # the book in which it replaces only its own retailers

    @property
    def name(self) -> str:
        return listing((source.name for source in self.sources), 3)

    @cached_property
    def reading(self) -> Reading | ReadingError:
        try:
            return read_book(self.sources, self.options, self.joining)
        except ReadingError as error:
            return error

    @cached_property
    def carried(self) -> WorkbookInputs:
        return inputs_carried_by(self.sources)

    def book(self, reading: Reading) -> OrderBook:
        return with_retailers_replaced(reading.joined, reading.book) if reading.joined else reading.book
