"""The rows of a table with declared columns, as records."""

import re
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, islice, takewhile

from fccpmm.calendar.dates import parse_moment, without_time
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.tables.declared_columns import FIGURES, DeclaredTable, Header, Holds
from fccpmm.files.tables.figures import Figures
from fccpmm.files.tables.formats import date_orders_in
from fccpmm.files.tables.hidden import hidden_counts
from fccpmm.files.tables.log import MOST_FAULTS, Log, row_list
from fccpmm.files.tables.numbers import is_quantity
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.periods import MOST_PERIOD_TEXTS, spelt_out
from fccpmm.files.tables.rows import Skipped, data_rows, fits_the_header
from fccpmm.files.tables.table import Cell, Table, is_empty, text_of, words_in
from fccpmm.files.tables.totals import adds_up, figures_in, is_total, mentions_total

_NOTE = re.compile(r"^[*#(]|:|\.$|(?: \S+){4}")
MOST_TOTALS = 20  # that are added up one by one
Record = dict[str, object]  # the cells that are filled, by the key of their column
IsName = Callable[[str], bool]


class Records:
    """Whole columns are settled at once, and their doubts go to the log. Each row is put together only when asked for.

    `is_name` tells of a name that is in use elsewhere, and so is neither a total nor a footnote.
    """

    def __init__(
        self,
        table: Table,
        kind: DeclaredTable,
        header: Header,
        options: TableOptions,
        log: Log,
        is_name: IsName = lambda _: False,
    ) -> None:
        self.table, self.kind, self.header, self.options, self.log = table, kind, header, options, log
        kind.check_other_columns(table, header, log)
        self._settle_hidden_columns()
        self.rows = self._shown(self._data_rows(is_name))
        self._above = {key: self._taken_from_above(key) for key in self._holding("name", "keyword", "period")}
        self._values = {key: self._periods(key) for key in self._holding("period")} | self._figures()

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        """With each row's index."""
        for row in self.rows:
            record = {key: self._value(row, key) for key in self.header.columns}
            yield row, {key: value for key, value in record.items() if value != ""}

    def _value(self, row: int, key: str) -> object:
        cell = self._cell(self._above[key].get(row, row) if key in self._above else row, key)
        if key in self._values:
            return self._values[key].get(cell, cell)
        return cell if self.kind.columns[key].holds == "anything" else text_of(cell)

    def _cell(self, row: int, key: str) -> Cell:
        return self.table.cell(row, self.header.columns[key])

    def _holding(self, *what: Holds) -> list[str]:
        return [key for key in self.header.columns if self.kind.columns[key].holds in what]

    def _place(self, key: str, cell: Cell) -> str:
        row = next(row for row in self.rows if self._cell(row, key) == cell)
        return self.table.place(row, self.header.names[self.header.columns[key]])

    def _settle_hidden_columns(self) -> None:
        table, header = self.table, self.header
        hidden = [key for key, at in header.columns.items() if at in table.hidden_columns]
        body = range(header.rows[-1] + 1, len(table.rows))
        optional = [key for key in hidden if not self.kind.columns[key].required]
        if filled := [key for key in optional if any(self._cell(row, key) != "" for row in body)]:
            names = listing(quoted(header.names[header.columns[key]]) for key in filled)
            if not self._counts(table.name, f"{count(len(filled), 'hidden column')} ({names})"):
                self.header = header._replace(
                    columns={key: at for key, at in header.columns.items() if key not in filled}
                )

    def _shown(self, rows: list[int]) -> list[int]:
        hidden = sorted(set(self.table.hidden_rows).intersection(rows))
        if not hidden or self._counts(f"{self.table.name}, {row_list(hidden)}", count(len(hidden), "hidden row")):
            return rows
        self.log.skip(self.table.name, hidden, "hidden in the sheet")
        return sorted(set(rows).difference(hidden))

    def _counts(self, place: str, stake: str) -> bool:
        return hidden_counts(place, stake, self.options, self.log, own_form=self.kind.own_form)

    def _data_rows(self, is_name: IsName) -> list[int]:
        table, header, skipped = self.table, self.header, Skipped(list)
        figures = [header.columns[key] for key in self._holding(*FIGURES, "anything")]
        width = max(len(table.rows[row]) for row in header.rows)
        below = data_rows(table, header.rows, figures, self.kind.meaning_of, skipped)
        rows = [row for row in below if fits_the_header(table, row, width, self.log)]
        if not table.typed:
            if rows and self._gives_units(rows[0]):
                skipped["the columns' units"].append(rows.pop(0))
            skipped["a footnote"] = self._footnotes(rows, is_name)
            del rows[len(rows) - len(skipped["a footnote"]) :]
            skipped["totals"] = self._totals(rows, figures, is_name)
            rows = sorted(set(rows).difference(skipped["totals"])) if skipped["totals"] else rows
        for reason, passed in skipped.items():
            if passed:
                self.log.skip(table.name, passed, reason)
        return rows

    def _lacks_a_name(self, row: int) -> bool:
        needed = (key for key in self._holding("name", "keyword") if not self.kind.columns[key].may_be_empty)
        return any(self._cell(row, key) == "" for key in needed)

    def _gives_units(self, row: int) -> bool:
        cells = {key: words_in(self._cell(row, key)) for key in self.header.columns if self._cell(row, key) != ""}
        units = [words in (words_in(self.kind.columns[key].unit), "units", "pcs") for key, words in cells.items()]
        return (
            any(units) and (all(units) or self._lacks_a_name(row)) and not re.search(r"\d{2}", " ".join(cells.values()))
        )

    def _footnotes(self, rows: list[int], is_name: IsName) -> list[int]:
        """Lone texts at the end, which stand apart or read like a sentence."""

        def lone_text(row: int) -> str:
            cells = [cell for cell in self.table.rows[row] if cell != ""]
            is_text = len(cells) == 1 and isinstance(cells[0], str) and not is_quantity(cells[0])
            return text_of(cells[0]) if is_text and not is_name(text_of(cells[0])) else ""

        last = list(takewhile(lone_text, reversed(rows)))[::-1]
        starts = (
            at for at, row in enumerate(last) if is_empty(self.table.rows[row - 1]) or _NOTE.search(lone_text(row))
        )
        return last[next(starts, len(last)) :]

    def _totals(self, rows: list[int], figure_columns: list[int], is_name: IsName) -> list[int]:
        """Something may be called Total, so a row that has all its names must add up the others too."""
        keys, keywords = self._holding("name", "keyword", "period"), self._holding("keyword", "period")
        labels = {cell for key in keys for cell in {self._cell(row, key) for row in rows} if mentions_total(cell)}
        suspects = [row for row in rows if any(self._cell(row, key) in labels for key in keys)] if labels else []
        if rows and not any(self._cell(rows[-1], key) != "" for key in keys):
            suspects.append(rows[-1])
        figures = cache(lambda: figures_in(self.table, rows, figure_columns))

        def sums(row: int) -> bool:
            filled = [at for at, figure in enumerate(figures()[row]) if figure]
            others = [figures()[each] for each in rows if each not in suspects]
            return adds_up([figures()[row][at] for at in filled], ([each[at] for at in filled] for each in others))

        def is_a_total(row: int) -> bool:
            texts = [text_of(cell) for key in keys if (cell := self._cell(row, key)) in labels]
            if any(self._cell(row, key) in labels for key in keywords):
                return True
            if any(map(is_name, filter(None, texts))):
                return False
            if texts and self._lacks_a_name(row):
                return True
            plain = not texts or any(map(is_total, texts))
            if plain and len(suspects) <= MOST_TOTALS and (sums(row) or (texts and not any(figures()[row]))):
                return True
            if plain and texts:
                self.log.notices.append(
                    f"{self.table.place(row)}: {quoted(texts[0])} is read as a name. Delete any totals."
                )
            return False

        return list(filter(is_a_total, suspects))

    def _taken_from_above(self, key: str) -> dict[int, int]:
        """For rows in a merged cell, or in a run that is named only once, the row that holds the name."""
        column, heads = self.header.columns[key], dict[int, int]()
        for (top, left), (bottom, _) in self.table.merged:
            if left == column and top > self.header.rows[-1]:
                heads |= dict.fromkeys(range(top + 1, min(bottom + 1, len(self.table.rows))), top)
        if self.kind.columns[key].grouped:
            named = [row for row in self.rows if self._cell(row, key) != ""]
            blank = [row for row in self.rows if self._cell(row, key) == "" and row not in heads]
            if blank and named and named[0] < blank[0] and len({self._cell(row, key) for row in named}) == len(named):
                heads |= {row: named[bisect(named, row) - 1] for row in blank}
                self.log.notices.append(f"{self.table.name}: the {key} in {row_list(blank)} is taken from above.")
        return heads

    def _distinct(self, key: str) -> dict[Cell, None]:
        return dict.fromkeys(self._cell(row, key) for row in self.rows)

    def _figures(self) -> dict[str, dict[Cell, object]]:
        cells = {key: self._distinct(key) for key in self._holding(*FIGURES)}
        every = chain.from_iterable(cells.values())
        figures = Figures(self.table, every, self.options, self.log, own_form=self.kind.own_form)
        values: dict[str, dict[Cell, object]] = {key: {} for key in cells}
        for key, distinct in cells.items():
            unreadable = 0
            for cell in distinct:
                values[key][cell] = figures.read(cell, self.kind.columns[key].holds, partial(self._place, key, cell))
                unreadable += values[key][cell] is cell and isinstance(cell, str)
                if unreadable > MOST_FAULTS:
                    break  # whoever judges the rows will stop before getting any further
        return values

    def _periods(self, key: str) -> dict[Cell, object]:
        """Dates become ISO where their order is sure. The rest stay as written, for a case's own periods to settle."""
        cells = list(islice(self._distinct(key), MOST_PERIOD_TEXTS))
        texts = {cell: spelt_out(without_time(text_of(cell)), weekly=False) for cell in cells}
        shown = date_orders_in(texts.values())
        order = next(iter(shown)) if len(shown) == 1 else None
        days = {cell: parse_moment(text, order) for cell, text in texts.items()} if order else {}
        return dict(texts) | {cell: each.day.isoformat() for cell, each in days.items() if each and each.unit == "day"}
