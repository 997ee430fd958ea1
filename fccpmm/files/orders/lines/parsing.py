"""Turns a table's cells into checked lines: who wants how much, and when."""

import re
from collections.abc import Iterator

from fccpmm.calendar.dates import without_time
from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import Pin
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.columns.header_roles import PARTS, part_of
from fccpmm.files.orders.columns.layout import Layout, Slot
from fccpmm.files.orders.lines.order_line import Line, Lines
from fccpmm.files.orders.lines.prices import read_prices
from fccpmm.files.orders.options import REFERENCE_ROLES, ReadOptions
from fccpmm.files.orders.rows.selection import read_body
from fccpmm.files.tables.log import Log, row_list
from fccpmm.files.tables.numbers import BLANKS, Amount, Amounts, ask_for_the_mark, read_quantities, undelivered
from fccpmm.files.tables.periods import When, any_when, read_periods
from fccpmm.files.tables.table import Cell, Table, text_of

_PINS: dict[str, Pin | None] = {"": None, "accept": "accept", "reject": "reject"}
_PADDED = re.compile(r"-?[1-9]\d{0,2}\.000")
_ERROR_CELLS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#ERROR", "#UNCALCULATED")


def read_lines(table: Table, layout: Layout, options: ReadOptions, log: Log) -> Lines:
    log.notices += [f"{table.name}: {notice}" for notice in layout.notices]
    if "retailer" not in layout.columns and layout.across != "retailer":
        log.decide(table.name, f"there is no retailer column, so the retailer is {quoted(table.file_stem)}.")
    if "quantity" in layout.columns:
        log.learn(single_quantity=True)
    reader = _Reader(table, layout, options, log)
    lines = list(reader.lines())
    if "part" in layout.columns:
        lines = reader.parts_joined(lines)
    single = all(len(line.amounts) == 1 for line in lines)
    if single and lines:
        log.learn(single_quantity=True)
    else:
        lines = [line for line in lines if len(line.amounts) == 3 or reader.in_order(line.row, line.amounts * 3)]
    if reader.firm_rows:
        log.notices.append(f"{table.name}: with no low or high, {row_list(reader.firm_rows)} counts as firm.")
    across = [text_of(slot.heading) for slot in layout.slots] if layout.across == "retailer" else []
    retailers = across or list(dict.fromkeys(line.retailer for line in lines))
    file = Lines(reader.body, lines, single, retailers, reader.labels(lines))
    file.products = [text_of(slot.heading) for slot in layout.slots] if layout.across == "product" else []
    file.priced = "own" if "price" in layout.columns else None if layout.price_seen is None else "seen"
    return file


class _Reader:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions, log: Log) -> None:
        self.table, self.layout, self.log = table, layout, log
        self.most_periods, self.most_orders = options.most_periods, limits.ROWS if options.past else limits.ORDERS
        self.body = read_body(table, layout, options, log)
        self.firm_rows: list[int] = []
        self.amounts = self._read_amounts(options.decimal)
        self.price_column = layout.columns.get("price", layout.price_seen)
        self.prices = self._read_prices(options.decimal)
        if layout.across == "period":
            texts, header = [without_time(text_of(slot.heading)) for slot in layout.slots], ""
        else:
            texts, header = self.body.values(self.body.keys["period"]), self.body.header("period")
        where = f"{table.name}, column {header}" if header else table.place(layout.header_rows[0])
        self.whens = read_periods(texts, where, header, options, self.body.sample.date_order, log)
        counts_from_zero = not layout.clean and {0, 1} <= {when.number for when in self.whens.values()}
        self.first_number = 0 if counts_from_zero else 1

    def _read_amounts(self, decimal: str | None) -> dict[int, dict[Cell, Amounts]]:
        """Each column of a long table has its own decimal mark. A grid has one."""
        table, layout = self.table, self.layout
        columns = [column for slot in layout.slots for column in slot.columns]
        columns += [layout.columns["delivered"]] if "delivered" in layout.columns else []
        triples = any(len(slot.columns) == 1 for slot in layout.slots)
        amounts: dict[int, dict[Cell, Amounts]] = {}
        for group in [columns] if layout.across else [[column] for column in columns]:
            where = table.name if layout.across else f"{table.name}, column {layout.headers[group[0]]}"
            cells = dict.fromkeys(table.cell(row, column) for row in self.body.rows for column in group)
            usual = None if layout.across else self.body.sample.decimal
            # Some systems write 40 as 40.000. Those that mean thousands by it divide their columns with semicolons.
            padded = table.delimiter != ";" and all(_PADDED.fullmatch(str(cell)) for cell in cells)
            if cells and padded and not (decimal or usual or layout.across) and triples:
                ask_for_the_mark(str(next(iter(cells))), where, "every quantity ends in .000.", self.log)
                usual = "point"
            read = read_quantities(cells, where, decimal, self.log, triples=triples, usual=usual)
            amounts |= dict.fromkeys(group, read)
        return amounts

    def _read_prices(self, decimal: str | None) -> dict[Cell, Amount]:
        if (column := self.price_column) is None:
            return {}
        cells = (self.table.cell(row, column) for row in self.body.rows)
        usual = (not self.layout.clean and self.body.sample.decimal) or (
            "comma" if self.table.delimiter == ";" else "point"
        )
        told = "price" in self.layout.columns and not (self.layout.clean and usual == "point")
        where = f"{self.table.name}, column {self.layout.headers[column]}"
        return read_prices(cells, where, decimal, usual, self.log if told else Log())

    def lines(self) -> Iterator[Line]:
        table, layout, keys = self.table, self.layout, self.body.keys
        lines = orders = 0
        references = [self.body.texts(at) for role, at in layout.references.items() if role in REFERENCE_ROLES]
        for row in self.body.rows:
            for slot in self.body.slots:
                cells = [table.cell(row, column) for column in slot.columns]
                if layout.across and self._is_vacant(slot, cells):
                    continue
                retailer, when = self._retailer(row, slot, keys), self._when(row, slot, keys)
                amounts, pin = self._quantities(row, slot, cells), self._pin(row)
                if retailer and when and amounts:
                    product, price = self._product(row, slot), self._price(row, amounts)
                    yield Line(row, retailer, when, amounts, pin, product, price, *(each[row] for each in references))
                    # A range in a numbered period is an order by itself, so the limit need not wait for any sums.
                    lines, orders = lines + 1, orders + bool(when.number and len(amounts) == 3 and amounts[1])
                    if lines > limits.ROWS or orders > self.most_orders:
                        raise InputError(f"{table.name}: more orders than the limit of {self.most_orders:,}.")

    def _is_vacant(self, slot: Slot, cells: list[Cell]) -> bool:
        zero = None if "part" in self.layout.columns else (0,)
        amounts = self.amounts[slot.columns[0]]
        return all(cell in BLANKS or amounts.get(cell, ()) == zero for cell in cells)

    def _fault(self, row: int, column: int, cause: str) -> None:
        self.log.fault(f"{self.table.place(row, self.layout.headers[column])}: {cause}")

    def _place(self, role: str, row: int, slot: Slot) -> tuple[int, int]:
        if self.layout.across == role:
            return self.layout.header_rows[0], slot.columns[0]
        return row, self.layout.columns[role]

    def _retailer(self, row: int, slot: Slot, keys: dict[str, list[str]]) -> str | None:
        if self.layout.across == "retailer":
            name = text_of(slot.heading)
        elif "retailer" in keys:
            name = keys["retailer"][row]
        else:
            return self.table.file_stem
        if name in _ERROR_CELLS and not self.layout.clean:
            self._fault(*self._place("retailer", row, slot), f"{quoted(name)} is a spreadsheet's error, not a name.")
        elif name:
            return name
        else:
            self._fault(*self._place("retailer", row, slot), "the retailer is empty.")
        return None

    def _product(self, row: int, slot: Slot) -> str:
        if self.layout.across == "product":
            name = text_of(slot.heading)
        else:
            name = self.body.keys["product"][row] if "product" in self.body.keys else ""
        if name in _ERROR_CELLS and not self.layout.clean:
            self._fault(*self._place("product", row, slot), f"{quoted(name)} is a spreadsheet's error, not a name.")
        return name

    def _price(self, row: int, amounts: Amounts) -> Amount | None:
        if self.price_column is None or (cell := self.table.cell(row, self.price_column)) in BLANKS:
            return None
        price = self.prices.get(cell)
        if price is not None and 0 <= price <= limits.FACTORY_FIGURE:
            return price
        if "price" in self.layout.columns and (price is None or max(amounts) > 0):
            cause = "is not a number" if price is None else "is negative" if price < 0 else "is too large"
            self._fault(row, self.price_column, f"the price {quoted(text_of(cell))} {cause}.")
        return None

    def _when(self, row: int, slot: Slot, keys: dict[str, list[str]]) -> When | None:
        text = without_time(text_of(slot.heading)) if self.layout.across == "period" else keys["period"][row]
        when = self.whens.get(text)
        if when and (when.number is None or self.first_number <= when.number <= self.most_periods):
            return when
        if when:
            cause = f"{quoted(text)} is not from 1 to the limit of {self.most_periods:,} periods."
        elif self.log.found.dates and any_when(text):
            cause = f"{quoted(text)} is not a date when the column is read {self.log.found.dates} (--dates)."
        elif text:
            cause = f"{quoted(text)} is not a period such as 3, Week 3, 2027-W03, Mar 2027 or 2027-03-15."
        else:
            cause = "the period is empty."
        self._fault(*self._place("period", row, slot), cause)
        return None

    def _quantities(self, row: int, slot: Slot, cells: list[Cell]) -> Amounts | None:
        if len(cells) == 3 and cells[0] == cells[2] == "" and not self.layout.clean:
            self.firm_rows.append(row)
            firm = self._amounts(row, slot.columns[1], cells[1]) * 3
            return firm if firm and self.in_order(row, firm, slot) else None
        amounts: Amounts = ()
        for column, cell in zip(slot.columns, cells, strict=True):
            amounts += self._amounts(row, column, cell)
        if len(amounts) not in (len(cells), 3):
            return None
        if (done := self.layout.columns.get("delivered")) is not None and self.table.cell(row, done) not in BLANKS:
            delivered = self._amounts(row, done, self.table.cell(row, done))
            amounts = tuple(undelivered(amount, sum(delivered[:1])) for amount in amounts)
        return amounts if len(amounts) == 1 or self.in_order(row, amounts, slot) else None

    def _amounts(self, row: int, column: int, cell: Cell) -> Amounts:
        amounts = self.amounts[column].get(cell, ())
        if amounts and min(amounts) >= -limits.UNITS_PER_ORDER and max(amounts) <= limits.UNITS_PER_ORDER:
            return amounts
        if amounts:
            cause = f"{quoted(text_of(cell))} is past the limit of {limits.UNITS_PER_ORDER:,} units an order."
        elif cell == "#UNCALCULATED":
            cause = "the formula has no saved result. Open the workbook, recalculate it and save it."
        else:
            cause = "the quantity is empty." if cell == "" else f"{quoted(cell)} is not a number."
        self._fault(row, column, cause)
        return ()

    def in_order(self, row: int, amounts: Amounts, slot: Slot | None = None) -> bool:
        low, likely, high = amounts
        if 0 <= low <= likely <= high:
            return True
        causes = [
            (0 if low < 0 else 1 if likely < 0 else 2, min(amounts) < 0, f"{min(amounts)} is negative."),
            (0, low > likely >= 0, f"low {low} is above likely {likely}."),
            (2, likely > high >= 0, f"likely {likely} is above high {high}."),
        ]
        for part, holds, cause in causes:
            if holds:
                header = self.layout.headers[slot.columns[part % len(slot.columns)]] if slot else ""
                self.log.fault(f"{self.table.place(row, header)}: {cause}")
        return False

    def _pin(self, row: int) -> Pin | None:
        if "pin" not in self.layout.columns:
            return None
        text = text_of(self.table.cell(row, self.layout.columns["pin"]))
        if text.lower() not in _PINS:
            self._fault(row, self.layout.columns["pin"], f"{quoted(text)} is not accept, reject or empty.")
        return _PINS.get(text.lower())

    def parts_joined(self, lines: list[Line]) -> list[Line]:
        """One line for each order whose low, likely and high stand in three rows."""
        groups: dict[tuple[str, str, When], list[Line]] = {}
        for line in lines:
            groups.setdefault((line.retailer, line.product, line.when), []).append(line)
        joined = []
        for group in groups.values():
            parts = {part_of(self.table.cell(line.row, self.layout.columns["part"])): line for line in group}
            amounts = tuple(amount for part in PARTS if part in parts for amount in parts[part].amounts)
            if not len(group) == len(amounts) == 3:
                self.log.fault(
                    f"{self.table.name}, {row_list([line.row for line in group])}: {quoted(group[0].retailer)} needs "
                    f"one row each for {listing(PARTS)} in {group[0].when.label or group[0].when.number}."
                )
            elif self.in_order(group[0].row, amounts):
                joined.append(group[0]._replace(amounts=amounts))
        return joined

    def labels(self, lines: list[Line]) -> dict[int, str]:
        labels: dict[int, str] = {}
        clashes = []
        for line in lines if "label" in self.layout.columns else ():
            label = text_of(self.table.cell(line.row, self.layout.columns["label"]))
            if label and line.when.number and labels.setdefault(line.when.number, label) != label:
                clashes.append(line.row)
        if clashes:
            self.log.notices.append(
                f"{self.table.name}: ignored the label in {row_list(clashes)}: its period already has one."
            )
        return labels
