"""Reads the factory and the settings back from a workbook. exports/workbook.py writes it."""

from typing import Any, NamedTuple

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.core.settings import Settings
from fccpmm.core.text import quoted
from fccpmm.files.factory_tables import FactoryTables, Row, cell_text, filled, from_tables, is_empty
from fccpmm.files.sheets import is_workbook, read_sheets
from fccpmm.files.source import Source

Sheet = list[list[object]]
KEY_VALUE_HEADER = ("key", "value", "unit", "meaning")


class WorkbookInputs(NamedTuple):
    factory: Factory | None = None
    settings: Settings | None = None


def workbook_inputs(source: Source) -> WorkbookInputs:
    """Empty for a file that is not one of our workbooks."""
    if not is_workbook(source):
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
        values.cells[key], values.rows[key] = cell.strip().lower() if isinstance(cell, str) else cell, number
    return values


def _factory(file: str, sheets: dict[str, Sheet]) -> Factory | None:
    figures = _key_values(file, "Factory", sheets)
    if figures is None:
        return None
    machines = _records(sheets.get("machines", []), "name")
    retailers = _records(sheets.get("retailers", []), "retailer")
    if machines is None or retailers is None:
        # Carrying on would plan with unlimited capacity or no promises, and nobody would notice.
        raise InputError(
            f"{file}: a workbook with a Factory sheet needs a Machines sheet with a 'name' column and a Retailers "
            "sheet with a 'retailer' column. They may have no rows."
        )
    if not (filled(figures.cells) or machines or retailers):
        return None  # the blank template, with only its orders filled in
    rows: dict[KeyPath, int] = {("machines", index): number for index, number in enumerate(machines)}
    rows |= {("retailers", cell_text(row.get("retailer"))): number for number, row in retailers.items()}

    def place(path: KeyPath) -> str:
        if path[:1] not in (("machines",), ("retailers",)):
            return figures.place(path)
        row = f", row {rows[path[:2]]}" if path[:2] in rows else ""
        return f"{file}, sheet {str(path[0]).title()}{row}: "

    return from_tables(FactoryTables(figures.cells, list(machines.values()), list(retailers.values())), place)
