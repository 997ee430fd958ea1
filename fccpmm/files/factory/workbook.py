"""Reads the factory and the settings back from a workbook. exports/workbook.py writes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import name_key
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.core.settings import Settings
from fccpmm.core.text import quoted
from fccpmm.files.factory.flat_tables import (
    ALWAYS_LISTS,
    COLUMNS,
    FACTORY_FIELDS,
    SOMETIMES_LISTS,
    TEXT_FIGURES,
    FactoryTables,
    FieldInfo,
    fields_of,
    filled,
    from_tables,
)
from fccpmm.files.history_sheets import HISTORY, OVERRULES, history_in_workbook
from fccpmm.files.source import Source
from fccpmm.files.tables.declared_columns import Column, DeclaredTable, Holds
from fccpmm.files.tables.figures import Figures
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.opening import sheets_of
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import without_flags
from fccpmm.files.tables.records import Records
from fccpmm.files.tables.sheets import may_have_sheets
from fccpmm.files.tables.table import Table, text_of, words_in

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
    "fixed": "Fixed quantities",
    "offers": "Offered dates",
    "placeholders": "Placeholders",
}
# The names that no row can do without, where that is not just the first column.
_NEEDED = {"machine_times": ("product", "machine"), "bills": ("product", "material"), "prices": ()}
_MOST_ROWS = {"machines": limits.MACHINES, "products": limits.PRODUCTS, "materials": limits.MATERIALS}
_LINKS = ("Orders", "Machine times", "Bills of materials", "Prices")
_ALIASES = {"name": ("machine",), "used": ("quantity", "qty"), "cost": ("unit cost",)}
_NO_OPTIONS = TableOptions()
_KEY_VALUES = DeclaredTable(
    "keys",
    {
        "key": Column("keyword", required=True),
        "value": Column("anything"),
        "unit": Column("name"),
        "meaning": Column("name"),
    },
    own_form=True,
)


@dataclass(frozen=True)
class WorkbookInputs:
    factory: Factory | None = None
    settings: Settings | None = None
    notices: tuple[str, ...] = field(default=(), compare=False)
    history: OrderHistory | None = None


def is_own_workbook(source: Source) -> bool:
    return may_have_sheets(source, "Factory", "Settings") and workbook_inputs(source) != WorkbookInputs()


def workbook_inputs(source: Source) -> WorkbookInputs:
    """Empty for a file that is not one of our workbooks."""
    if not may_have_sheets(source, "Factory", "Settings"):
        return WorkbookInputs()
    workbook, factory, settings, history = _Workbook(source), None, None, None
    with workbook.log.gathering():
        factory = workbook.factory()
    with workbook.log.gathering():
        if values := workbook.key_values("Settings", fields_of(Settings)):
            settings = Settings.of(filled(values.cells), values.place)
    with workbook.log.gathering():
        history = history_in_workbook(source, factory.calendar.dates) if factory else None
    workbook.log.faults.sort(key=_sheet_order)
    workbook.log.raise_without_flags()
    return WorkbookInputs(factory, settings, tuple(map(without_flags, workbook.log.notices)), history)


def _sheet_order(fault: str) -> list[bool]:
    return [f"sheet {name}" not in fault for name in ("Factory", *SHEETS.values())]


def _holds(key: str, info: FieldInfo) -> Holds:
    if info.unit == "name" or key in TEXT_FIGURES:
        return "name"
    if key in (*ALWAYS_LISTS, *SOMETIMES_LISTS):
        return "figures"
    return "share" if info.unit.endswith("to 1") else "figure"


@cache
def _declared(table: str) -> DeclaredTable:
    first = next(iter(COLUMNS[table]))
    needed = _NEEDED.get(table, (first,))
    columns = {
        key: Column(
            _holds(key, info),
            (info.title, *_ALIASES.get(key, ())),
            info.unit,
            required=key == first,
            may_be_empty=key not in needed,
            grouped=key == first and len(needed) > 1,
        )
        for key, info in COLUMNS[table].items()
    }
    return DeclaredTable(SHEETS[table], columns, own_form=True)


class _KeyValues(NamedTuple):
    where: str
    cells: dict[str, Any]
    rows: dict[str, int]

    def place(self, path: KeyPath) -> str:
        row = self.rows.get(dotted(path[:2]))
        return f"{self.where}, row {row}: " if row else f"{self.where}: "


class _Workbook:
    def __init__(self, source: Source) -> None:
        self.name, self.log = source.name, Log()
        self.sheets = {
            words_in(name): replace(table, name=f"{source.name}, sheet {name}")
            for name, table in sheets_of(source).items()
        }

    def key_values(self, name: str, fields: Mapping[str, FieldInfo]) -> _KeyValues | None:
        """None where the sheet is not ours."""
        if not (table := self.sheets.get(words_in(name))):
            return None
        keys = {words_in(key): key for key in fields}
        header = _KEY_VALUES.header_in(table)
        if not header or "value" not in header.columns:
            if len({words_in(cell) for row in table.top for cell in table.rows[row]} & keys.keys()) > 2:
                raise InputError(f"{table.name}: it needs the header {', '.join(KEY_VALUE_HEADER[:2])}.")
            return None
        rows = Records(table, _KEY_VALUES, header, _NO_OPTIONS, self.log, lambda text: words_in(text) in keys).rows
        cells = {row: table.cell(row, header.columns["value"]) for row in rows}
        figures = Figures(table, cells.values(), _NO_OPTIONS, self.log, own_form=True)
        values = _KeyValues(table.name, {}, {})
        for row, cell in cells.items():
            written = text_of(table.cell(row, header.columns["key"])).lower()
            key = keys.get(words_in(written), written)
            if key in values.rows and key in fields:
                raise InputError(f"{table.place(row)}: {quoted(key)} is already given in row {values.rows[key]}.")
            value: object = cell
            if (holds := _holds(key, fields[key]) if key in fields else "name") != "name":
                figures.check(cell, holds, partial(table.place, row))
                value = figures.value(cell, holds)
                value = value.lower() if isinstance(value, str) else value
            values.cells[key], values.rows[key] = value, row + 1
        return values

    def factory(self) -> Factory | None:
        if (figures := self.key_values("Factory", FACTORY_FIELDS)) is None:
            return None
        tables: dict[str, dict[str, Mapping[str, object]]] = {}
        for name in SHEETS:
            with self.log.gathering():
                # A workbook from before there were products has no currency row, and may use their sheets for notes.
                tables[name] = self._records(name, expected="currency" in figures.rows)
        if len(tables) < len(SHEETS) or not (filled(figures.cells) or any(tables.values())):
            return None  # a sheet cannot be read, or it is the blank template with only its orders filled in
        places = {name: list(records) for name, records in tables.items()}

        def place(table: str, row: int | str | None) -> str:
            if table == "figures":
                return figures.place((str(row),))
            return f"{places[table][row]}: " if isinstance(row, int) else f"{self.name}, sheet {SHEETS[table]}: "

        rows = {name: list(records.values()) for name, records in tables.items()}
        return from_tables(FactoryTables(figures.cells, **rows), place)

    def _records(self, name: str, *, expected: bool) -> dict[str, Mapping[str, object]]:
        """By where each stands."""
        kind = _declared(name)
        table = self.sheets.get(words_in(kind.noun)) or self._renamed(kind)
        if table and (header := kind.header_in(table)):
            records = Records(table, kind, header, _NO_OPTIONS, self.log, self._is_name)
            if len(records.rows) > (most := _MOST_ROWS.get(name, limits.ROWS)):
                raise InputError(f"{table.name}: more {name} than the limit of {most:,}.")
            return {table.place(row): record for row, record in records}
        # Carrying on would plan with unlimited capacity or no promises, and nobody would notice.
        if name in ("machines", "retailers") or (expected and table and table.top):
            raise InputError(
                f"{self.name}: a workbook with a Factory sheet needs a {kind.noun} sheet with a "
                f"'{next(iter(kind.columns))}' column. It may have no rows."
            )
        return {}

    def _renamed(self, kind: DeclaredTable) -> Table | None:
        """A sheet under another name, as in 'Materials (2)', that has this table's columns and no others."""
        taken = set(map(words_in, (*SHEETS.values(), HISTORY, OVERRULES)))
        for name, table in self.sheets.items():
            header = None if name in taken else kind.header_in(table)
            if header and len(header.columns) == len(header.names) > len(kind.columns) / 2:
                self.log.notices.append(f"{table.name}: read as the {kind.noun} sheet.")
                return table
        return None

    @cached_property
    def _linked_names(self) -> set[str]:
        """Those in the first two columns of an order, a bill or the like. A row of totals fills only one."""
        sheets = (self.sheets[key] for key in map(words_in, _LINKS) if key in self.sheets)
        pairs = {row[:2] for table in sheets for row in map(tuple, table.rows) if "" not in row[:2]}
        return {name_key(text_of(cell)) for pair in pairs for cell in pair}

    def _is_name(self, text: str) -> bool:
        return name_key(text) in self._linked_names
