"""The rows of a table with declared columns, as records."""

from bisect import bisect
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import chain, islice

from fccpmm.calendar.dates import parse_moment, without_time
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.tables.declared_columns import FIGURES, DeclaredTable, Header, Holds
from fccpmm.files.tables.figures import Figures
from fccpmm.files.tables.formats import date_orders_in
from fccpmm.files.tables.hidden import hidden_counts
from fccpmm.files.tables.log import Log, row_list
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.periods import MOST_PERIOD_TEXTS, spelt_out
from fccpmm.files.tables.record_rows import IsName, RecordRows
from fccpmm.files.tables.table import Cell, Table, text_of, words_in

MOST_CACHED = 1 << 14  # values of a column, most of which repeat
Record = dict[str, object]  # the cells that are filled, by the key of their column


@lru_cache(maxsize=256)
def _keyword(cell: Cell) -> str:
    return words_in(cell) or text_of(cell)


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
        self.rows = self._shown(RecordRows(table, kind, self.header, is_name, log).rows())
        self._above = {key: self._taken_from_above(key) for key in self._holding("name", "keyword", "period")}
        self._periods = {key: self._read_periods(key) for key in self._holding("period")}
        self._figures = self._checked_figures()

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        """With each row's index."""
        columns = [
            (key, at, self._above.get(key, {}), lru_cache(MOST_CACHED)(partial(self._value, key)))
            for key, at in self.header.columns.items()
        ]
        for row in self.rows:
            cells = ((key, read(self.table.cell(above.get(row, row), at))) for key, at, above, read in columns)
            yield row, {key: list(value) if isinstance(value, list) else value for key, value in cells if value != ""}

    def _value(self, key: str, cell: Cell) -> object:
        match holds := self.kind.columns[key].holds:
            case "name":
                return text_of(cell)
            case "keyword":
                return _keyword(cell)
            case "period":
                return self._periods[key].get(cell, cell)
            case "anything":
                return cell
            case _:
                return self._figures.value(cell, holds)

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
        return dict.fromkeys(self.table.column(self.header.columns[key], self.rows))

    def _checked_figures(self) -> Figures:
        cells = {key: self._distinct(key) for key in self._holding(*FIGURES)}
        every = chain.from_iterable(cells.values())
        figures = Figures(self.table, every, self.options, self.log, own_form=self.kind.own_form)
        for key, distinct in cells.items():
            for cell in distinct:
                figures.check(cell, self.kind.columns[key].holds, partial(self._place, key, cell))
        return figures

    def _read_periods(self, key: str) -> dict[Cell, object]:
        """Dates become ISO where their order is sure. The rest stay as written, for a case's own periods to settle."""
        cells = list(islice(self._distinct(key), MOST_PERIOD_TEXTS))
        texts = {cell: spelt_out(without_time(text_of(cell)), weekly=False) for cell in cells}
        shown = date_orders_in(texts.values())
        order = next(iter(shown)) if len(shown) == 1 else None
        days = {cell: parse_moment(text, order) for cell, text in texts.items()} if order else {}
        return dict(texts) | {cell: each.day.isoformat() for cell, each in days.items() if each and each.unit == "day"}
