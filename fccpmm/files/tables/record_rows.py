"""Which rows of a declared table are records, as against its units, totals and footnotes."""

import re
from collections.abc import Callable
from itertools import takewhile

from fccpmm.core.text import quoted
from fccpmm.files.tables.declared_columns import FIGURES, DeclaredTable, Header
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import is_quantity
from fccpmm.files.tables.rows import Skipped, data_rows, fits_the_header
from fccpmm.files.tables.table import Table, is_empty, text_of, words_in
from fccpmm.files.tables.totals import adds_up, figures_in, is_total, mentions_total

_NOTE = re.compile(r"^[*#(]|:|\.$|(?: \S+){4}")
MOST_TOTALS = 20  # that are added up, one by one
IsName = Callable[[str], bool]  # true of a name that is in use elsewhere, and so is neither a total nor a footnote


class RecordRows:
    def __init__(self, table: Table, kind: DeclaredTable, header: Header, is_name: IsName, log: Log) -> None:
        self.table, self.header, self.meaning_of, self.is_name, self.log = table, header, kind.meaning_of, is_name, log
        self.columns = {at: kind.columns[key] for key, at in header.columns.items()}
        self.figures = [at for at, column in self.columns.items() if column.holds in (*FIGURES, "anything")]
        self.labels = [at for at in self.columns if at not in self.figures]

    def rows(self) -> list[int]:
        table, skipped = self.table, Skipped(list)
        width = max(len(table.rows[row]) for row in self.header.rows)
        below = data_rows(table, self.header.rows, self.figures, self.meaning_of, skipped)
        rows = [row for row in below if len(table.rows[row]) <= width or fits_the_header(table, row, width, self.log)]
        for reason, find in {"the units": self._units, "a footnote": self._footnotes, "totals": self._totals}.items():
            if rows and not table.typed and (found := find(rows)):
                skipped[reason], rows = found, sorted(set(rows).difference(found))
        for reason, passed in skipped.items():
            self.log.skip(table.name, passed, reason)
        return rows

    def _lacks_a_name(self, row: int) -> bool:
        return any(self.table.cell(row, at) == "" for at in self.labels if not self.columns[at].may_be_empty)

    def _units(self, rows: list[int]) -> list[int]:
        """A row below the header that only says what the figures count."""
        cells = {at: text_of(cell) for at in self.columns if (cell := self.table.cell(rows[0], at)) != ""}
        as_declared = all(words_in(cell) == words_in(self.columns[at].unit) for at, cell in cells.items())
        figureless = cells.keys() & self.figures and not re.search(r"\d", "".join(cells.values()))
        return rows[:1] if (cells and as_declared) or (figureless and self._lacks_a_name(rows[0])) else []

    def _footnotes(self, rows: list[int]) -> list[int]:
        """Lone texts at the end, which stand apart or read like a sentence."""

        def lone_text(row: int) -> str:
            cell, *others = (cell for cell in self.table.rows[row] if cell != "")
            return "" if others or is_quantity(cell) or self.is_name(text_of(cell)) else text_of(cell)

        last = list(takewhile(lone_text, reversed(rows)))[::-1]
        notes = (row for row in last if is_empty(self.table.rows[row - 1]) or _NOTE.search(lone_text(row)))
        return last[last.index(first) :] if (first := next(notes, None)) is not None else []

    def _totals(self, rows: list[int]) -> list[int]:
        cell = self.table.cell
        words = {each for at in self.labels for each in set(self.table.column(at, rows)) if mentions_total(each)}
        suspects = [row for row in rows if any(cell(row, at) in words for at in self.labels)] if words else []
        if not any(cell(rows[-1], at) != "" for at in self.labels):
            suspects.append(rows[-1])
        others = sorted(set(rows).difference(suspects)) if 0 < len(suspects) <= MOST_TOTALS else []
        return [row for row in suspects if self._is_a_total(row, others)]

    def _is_a_total(self, row: int, others: list[int]) -> bool:
        """Something may be called Total, so a row that has all its names must add up the others too."""
        texts = {at: text for at in self.labels if mentions_total(text := text_of(self.table.cell(row, at)))}
        if any(self.columns[at].holds != "name" for at in texts):
            return True
        if any(map(self.is_name, texts.values())):
            return False
        if texts and self._lacks_a_name(row):
            return True
        if texts and not any(map(is_total, texts.values())):
            return False
        [own] = figures_in(self.table, [row], self.figures).values()
        filled = [at for at, figure in zip(self.figures, own, strict=True) if figure]
        if (texts and not filled) or adds_up(list(filter(None, own)), figures_in(self.table, others, filled).values()):
            return True
        for text in texts.values():
            self.log.notices.append(f"{self.table.place(row)}: {quoted(text)} is read as a name. Delete any totals.")
        return False
