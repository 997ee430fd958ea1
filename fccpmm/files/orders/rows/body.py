"""The rows of a table that hold orders, as they are narrowed down."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

from fccpmm.core.text import count
from fccpmm.files.orders.columns.layout import Layout
from fccpmm.files.orders.columns.order_sample import OrderSample
from fccpmm.files.orders.columns.topics import OPEN_QUANTITY, PERHAPS_OPEN, says
from fccpmm.files.orders.options import KEY_ROLES
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import Amount, read_quantities, undelivered
from fccpmm.files.tables.table import Table, text_of


class Body:
    """`keys` has each key role's text for every row of the table. `heads` leads from a row to the one it continues."""

    def __init__(self, table: Table, layout: Layout, log: Log) -> None:
        self.table, self.layout, self.log = table, layout, log
        self.sample = OrderSample(table, layout.header_rows[-1], layout.headers)
        self.rows: list[int] = []
        self.slots = layout.slots
        self.heads: dict[int, int] = {}
        self.keys = {
            role: self._written(layout.columns[role]) for role in (*KEY_ROLES, "year", "day") if role in layout.columns
        }
        self.settled: set[int] = set()  # columns whose values need no more thought
        self.all_kept: set[int] = set()  # columns whose values the user has said to add together
        self.finished_rows: list[int] = []  # left out as cancelled, closed or delivered
        quantity = layout.headers[layout.columns["quantity"]] if "quantity" in layout.columns else ""
        self.open_quantity = layout.open_only or says(OPEN_QUANTITY, quantity) or says(PERHAPS_OPEN, quantity)
        self.still_open = self.open_quantity
        used = {*layout.columns.values(), *(column for slot in layout.slots for column in slot.columns)}
        self.spare = [column for column in self.sample.columns if column not in used]

    def _written(self, column: int) -> list[str]:
        return [text_of(row[column]) if column < len(row) else "" for row in self.table.rows]

    def header(self, role: str) -> str:
        return self.layout.headers[self.layout.columns[role]]

    def texts(self, column: int) -> list[str]:
        """For every row in the table. What a document states only in its first row holds for the rest of it."""
        for role, texts in self.keys.items():
            if self.layout.columns[role] == column:
                return texts
        texts = self._written(column)
        if not any(texts[row] for row in self.heads):
            for row, head in self.heads.items():
                texts[row] = texts[head]
        return texts

    def values(self, texts: list[str]) -> list[str]:
        """The distinct texts of the rows that are left."""
        return list(dict.fromkeys(map(texts.__getitem__, self.rows)))

    @cached_property
    def row_units(self) -> list[Amount]:
        """Each row's likely units, as far as they can be read."""
        units: list[Amount] = [0] * len(self.table.rows)
        for slot in self.slots:
            cells = [self.table.cell(row, slot.columns[len(slot.columns) // 2]) for row in self.rows]
            read = read_quantities(cells, "", None, Log(), triples=True, usual=self.sample.decimal)
            likely = {cell: amounts[len(amounts) // 2] for cell, amounts in read.items()}
            for row, cell in zip(self.rows, cells, strict=True):
                units[row] += likely.get(cell, 0)
        if (column := self.layout.columns.get("delivered")) is not None:
            delivered = self.sample.amounts(self.table.cell(row, column) for row in self.rows)
            for row in self.rows:
                units[row] = undelivered(units[row], delivered.get(self.table.cell(row, column), 0))
        return units

    def units(self, rows: Iterable[int]) -> int:
        return round(sum(map(self.row_units.__getitem__, rows)))

    def units_by_value(self, texts: list[str]) -> dict[str, int]:
        units: dict[str, Amount] = defaultdict(int)
        for row in self.rows:
            units[texts[row]] += self.row_units[row]
        return {value: round(total) for value, total in units.items()}

    def rows_with(self, texts: list[str], values: Collection[str]) -> list[int]:
        return [row for row in self.rows if texts[row] in values]

    def leave_out(self, rows: list[int], why: str) -> None:
        if rows:
            self.log.leave_out(self.table.name, rows, f"{count(len(rows), 'row')} {why}", self.units(rows))
            self.drop(rows)

    def leave_out_finished(self, rows: list[int], why: str) -> None:
        self.finished_rows += rows
        self.leave_out(rows, why)

    def drop(self, rows: list[int]) -> None:
        gone = set(rows)
        self.rows = [row for row in self.rows if row not in gone]
