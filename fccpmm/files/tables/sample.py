"""What a table's columns hold, judged from rows taken all through it."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from fccpmm.calendar.dates import DATE_ORDERS, DateOrder, parse_moment
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import BLANKS, Amount, read_quantities, without_currency
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.table import Cell, Table, is_empty, text_of

FIRST_ROWS = SPREAD_ROWS = 200
MOST_COLUMNS = 300
_NUMERIC_DATE = re.compile(r"\d\d?([./-])\d\d?\1(?:19|20)\d\d\b")
_TWO_DECIMALS = re.compile(r"-?[\d.,' ]*\d([.,])\d\d")


def mostly(facts: Iterable[object]) -> bool:
    """True of four in five, and of one at least. Totals and footnotes are among the rows."""
    held = [bool(fact) for fact in facts]
    return sum(held) * 5 >= len(held) * 4 > 0


def determines(causes: Sequence[object], effects: Sequence[object]) -> bool:
    return len(set(zip(causes, effects, strict=True))) == len(set(causes))


class Sample:
    """`numbers` and `days` have an entry for each row, or none at all if the column holds something else."""

    def __init__(self, table: Table, header_row: int, headers: list[str]) -> None:
        self.table, self.headers = table, headers
        self.body = body = range(header_row + 1, len(table.rows))
        rows = (*body[:FIRST_ROWS], *body[FIRST_ROWS :: len(body) // SPREAD_ROWS + 1])
        filled = [row for row in rows if not is_empty(table.rows[row]) and table.rows[row] != table.rows[header_row]]
        self.rows = [row for row in filled if len(table.rows[row]) - table.rows[row].count("") > 1]
        self.columns = range(min(len(headers), MOST_COLUMNS))
        self._numbers: dict[int, list[Amount | None]] = {}
        self._days: dict[int, list[date | None]] = {}

    def texts(self, column: int) -> list[str]:
        return [text_of(self.table.cell(row, column)) for row in self.rows]

    def filled(self, column: int) -> list[str]:
        return [text for text in self.texts(column) if text not in BLANKS]

    def example(self, column: int) -> str:
        return next(iter(self.filled(column)), "")

    def amounts(self, cells: Iterable[Cell]) -> dict[Cell, Amount]:
        bare = {cell: without_currency(cell) for cell in set(cells)}
        read = read_quantities(bare.values(), "", None, Log(), triples=False, usual=self.decimal)
        return {cell: read[figure][0] for cell, figure in bare.items() if figure in read}

    def numbers(self, column: int) -> list[Amount | None]:
        if column not in self._numbers:
            cells = [self.table.cell(row, column) for row in self.rows]
            amounts = self.amounts(cells)
            numeric = mostly(cell in amounts for cell in cells if cell not in BLANKS)
            self._numbers[column] = [amounts.get(cell) for cell in cells] if numeric else []
        return self._numbers[column]

    def pairs(self, one: int, other: int) -> set[tuple[Amount, Amount]]:
        """From every row, since a single one may matter. An empty cell in the other column is 0."""
        cells = {(self.table.cell(row, one), self.table.cell(row, other)) for row in self.body}
        firsts, seconds = self.amounts(first for first, _ in cells), self.amounts(second for _, second in cells)
        return {(firsts[first], seconds.get(second, 0)) for first, second in cells if firsts.get(first, 0) > 0}

    def total(self, column: int) -> int:
        cells = [self.table.cell(row, column) for row in self.body]
        amounts = self.amounts(cells)
        return round(sum(amounts.get(cell, 0) for cell in cells))

    def days(self, column: int) -> list[date | None]:
        if column not in self._days:
            texts = self.texts(column)
            readings = [{text: parse_moment(text, order) for text in set(texts)} for order in DATE_ORDERS]
            moments = max(readings, key=lambda each: sum(map(bool, each.values())))
            days = {text: moment.day for text, moment in moments.items() if moment and moment.unit == "day"}
            self._days[column] = list(map(days.get, texts)) if mostly(map(days.get, self.filled(column))) else []
        return self._days[column]

    @cached_property
    def date_order(self) -> DateOrder | None:
        """Day or month first, if the dates in all columns can be read only one way."""
        texts = {text for column in self.columns for text in self._typed(column) if _NUMERIC_DATE.match(text)}
        fitting = [order for order in DATE_ORDERS if all(parse_moment(text, order) for text in texts)]
        return fitting[0] if len(fitting) == 1 else None

    def holds_periods(self, column: int) -> bool:
        return any(map(any_when, self.filled(column)))

    def holds_words(self, column: int) -> bool:
        return not (self.numbers(column) or self.days(column))

    def counts_rows(self, column: int) -> bool:
        numbers = self.numbers(column)[:FIRST_ROWS]
        return len(numbers) > 2 and all(a is not None and b == a + 1 for a, b in pairwise(numbers))

    def has_cents(self, column: int) -> bool:
        fractions = any(isinstance(number, Decimal) for number in self.numbers(column))
        return fractions or mostly(map(_TWO_DECIMALS.fullmatch, self.filled(column)))

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if the figures with two decimals all have the same one."""
        columns = (
            [_TWO_DECIMALS.fullmatch(str(without_currency(text))) for text in self._typed(at)] for at in self.columns
        )
        marks = {found[1] for column in columns for found in column if found and found[0].count(found[1]) == 1}
        return {".": "point", ",": "comma"}[marks.pop()] if len(marks) == 1 else None

    def _typed(self, column: int) -> list[str]:
        return [cell for row in self.rows[:50] if isinstance(cell := self.table.cell(row, column), str)]
