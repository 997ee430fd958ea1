"""What the other columns of an order table are about, by their headers and their values together."""

import re
from collections.abc import Iterable

from fccpmm.files.orders.columns.topics import COUNTED, Topic, says, topic_of
from fccpmm.files.tables.sample import Sample, mostly

_DOCUMENT_NUMBER = re.compile(r"#\d+|(?i:so?|po|ord|inv|sal)[-/ ]?\d[\d/-]{2,}")


class OrderSample(Sample):
    def topic(self, column: int) -> Topic | None:
        return topic_of(self.headers[column], over_words=self.holds_words(column))

    def is_flag(self, column: int) -> bool:
        """Whether a column such as 'Cancelled' marks lines, rather than counting their units."""
        marks = topic_of(header := self.headers[column]) in ("cancelled", "closed", "open")
        return marks and not says(COUNTED, header) and set(self.numbers(column)) <= {None, 0, 1, -1}

    def holds_document_numbers(self, column: int) -> bool:
        return mostly(map(_DOCUMENT_NUMBER.fullmatch, self.filled(column)))

    def document_column(self, among: Iterable[int]) -> int | None:
        """The column that numbers the orders or invoices."""
        spare = [
            at for at in among if at in self.columns and mostly(re.search(r"\d", text) for text in self.filled(at))
        ]
        named = (at for at in spare if topic_of(self.headers[at]) == "document" and not self.has_cents(at))
        return next(named, next((at for at in spare if self.holds_document_numbers(at)), None))
