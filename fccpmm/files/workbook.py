"""Reads the factory and the settings back from a workbook. exports/workbook.py writes it."""

from typing import Any, NamedTuple

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.core.settings import Settings
from fccpmm.core.text import quoted
from fccpmm.files.factory_tables import COLUMNS, TEXT_FIGURES, FactoryTables, Row, filled, from_tables, is_empty
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import may_have_sheets, read_sheets

Sheet = list[list[object]]
KEY_VALUE_HEADER = ("key", "value", "unit", "meaning")
SHEETS = {
    "machines": "Machines",
    "retailers": "Retailers",
    "products": "Products",
    "machine_times": "Machine times",
    "materials": "Materials",
    "bills": "Bills of materials",
    "prices": "Prices",
    "owed": "Owed",
    "closed_lines": "Closed lines",
    "placeholders": "Placeholders",
}


class WorkbookInputs(NamedTuple):
    factory: Factory | None = None
    settings: Settings | None = None


def workbook_inputs(source: Source) -> WorkbookInputs:
    """Empty for a file that is not one of our workbooks."""
    if not may_have_sheets(source, "Factory", "Settings"):
        return WorkbookInputs()
    sheets = {name.strip().lower(): rows for name, rows in read_sheets(source).items()}
    faults, factory, settings = Faults(), None, None
    with faults.gathering():
        factory = _factory(source.name, sheets)
    with faults.gathering():
        if values := _key_values(source.name, "Settings", sheets):
            settings = Settings.of(filled(values.cells), values.place)
    faults.raise_any()
    return WorkbookInputs(factory, settings)


def _records(sheet: Sheet, first_column: str) -> dict[int, Row] | None:
    """The rows below the header, by row number; None if there is no such header."""
    for index, row in enumerate(sheet):
        header = [str(cell).strip().lower() for cell in row]
        if first_column in header:
            return {
                number: {name: cell for name, cell in zip(header, cells, strict=False) if name}
                for number, cells in enumerate(sheet[index + 1 :], index + 2)
                if not all(map(is_empty, cells))
            }
    return None


class _KeyValues(NamedTuple):
    where: str
    cells: dict[str, Any]
    rows: dict[str, int]

    def place(self, path: KeyPath) -> str:
        row = self.rows.get(dotted(path[:2]))
        return f"{self.where}, row {row}: " if row else f"{self.where}: "


def _key_values(file: str, name: str, sheets: dict[str, Sheet]) -> _KeyValues | None:
    records = _records(sheets.get(name.lower(), []), "key")
    if records is None:
        return None
    values = _KeyValues(f"{file}, sheet {name}", {}, {})
    for number, record in records.items():
        key = str(record.get("key", "")).strip().lower()
        if key in values.rows:
            raise InputError(f"{values.where}, row {number}: {quoted(key)} is already given in row {values.rows[key]}.")
        cell = record.get("value")
        is_keyword = isinstance(cell, str) and key not in TEXT_FIGURES
        values.cells[key], values.rows[key] = str(cell).strip().lower() if is_keyword else cell, number
    return values


def _table(file: str, table: str, sheets: dict[str, Sheet], *, expected: bool) -> dict[int, Row]:
    sheet, first = sheets.get(SHEETS[table].lower(), []), next(iter(COLUMNS[table]))
    records = _records(sheet, first)
    # Carrying on would plan with unlimited capacity or no promises, and nobody would notice.
    if records is None and (table in ("machines", "retailers") or (expected and sheet)):
        raise InputError(
            f"{file}: a workbook with a Factory sheet needs a {SHEETS[table]} sheet with a '{first}' column. "
            "It may have no rows."
        )
    return records or {}


def _factory(file: str, sheets: dict[str, Sheet]) -> Factory | None:
    figures = _key_values(file, "Factory", sheets)
    if figures is None:
        return None
    faults, tables = Faults(), {}
    for table in SHEETS:
        with faults.gathering():
            # A workbook from before there were products has no currency row, and may use their sheets' names for notes.
            tables[table] = _table(file, table, sheets, expected="currency" in figures.rows)
    faults.raise_any()
    if not (filled(figures.cells) or any(tables.values())):
        return None  # the blank template, with only its orders filled in
    numbers = {table: list(records) for table, records in tables.items()}

    def place(table: str, row: int | str | None) -> str:
        if table == "figures":
            return figures.place((str(row),))
        return f"{file}, sheet {SHEETS[table]}" + (f", row {numbers[table][row]}: " if isinstance(row, int) else ": ")

    rows = {table: list(records.values()) for table, records in tables.items()}
    return from_tables(FactoryTables(figures.cells, **rows), place)
