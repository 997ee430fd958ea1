"""The factory as flat tables, the form that the workbook and the Factory page share."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from fccpmm.core.errors import Faults
from fccpmm.core.factory import Costs, Factory, Machine, OpeningStock, RetailerTerms, Returns, Storage
from fccpmm.core.schema import KeyPath, Record
from fccpmm.core.text import quoted

Row = Mapping[str, object]
SECTIONS: dict[str, type[Record]] = {
    "costs": Costs,
    "returns": Returns,
    "storage": Storage,
    "opening_stock": OpeningStock,
    "retailer_defaults": RetailerTerms,
}


class FieldInfo(NamedTuple):
    title: str
    unit: str
    description: str


def fields_of(record: type[Record], prefix: str = "") -> dict[str, FieldInfo]:
    """The record's described fields, by the key that files use."""
    return {
        prefix + (field.alias or name): FieldInfo(str(field.title), str(extra["unit"]), str(field.description))
        for name, field in record.model_fields.items()
        if isinstance(extra := field.json_schema_extra, dict)
    }


FACTORY_FIELDS = fields_of(Factory) | {
    key: info for section, record in SECTIONS.items() for key, info in fields_of(record, f"{section}.").items()
}
MACHINE_FIELDS = fields_of(Machine)
RETAILER_FIELDS = {"retailer": FieldInfo("Retailer", "name", "As in the orders.")} | fields_of(RetailerTerms)


class FactoryTables(NamedTuple):
    """Lists by period stand in one cell, as '120; 120; 0'. An empty cell is a key left out."""

    figures: Row
    machines: Sequence[Row]
    retailers: Sequence[Row]


def _cell(value: object) -> object:
    return "; ".join(map(str, value)) if isinstance(value, list) else value


def is_empty(cell: object) -> bool:
    return cell is None or cell != cell or not str(cell).strip()


def _figures_in(cell: object) -> list[str]:
    # A comma separates only before a space, so that "1,200" is refused instead of being read as two figures.
    return re.split(r"[;\s]+", str(cell).replace(", ", ";").strip(" ;\n\t"))


def cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def filled(row: Row) -> dict[str, Any]:
    return {key: cell for key, cell in row.items() if not is_empty(cell)}


def to_tables(factory: Factory) -> FactoryTables:
    data = factory.data()
    figures = {}
    for key in FACTORY_FIELDS:
        section, _, name = key.rpartition(".")
        figures[key] = _cell((data[section] if section else data).get(name))
    return FactoryTables(
        figures,
        [{key: _cell(value) for key, value in machine.items()} for machine in data["machines"]],
        [{"retailer": name, **terms} for name, terms in data["retailers"].items()],
    )


def from_tables(tables: FactoryTables, place: Callable[[KeyPath], str] = lambda _: "") -> Factory:
    data: dict[str, Any] = {section: {} for section in SECTIONS} | {"retailers": {}}
    for key, cell in filled(tables.figures).items():
        section, _, name = key.rpartition(".")
        if section in SECTIONS:
            data[section][name] = _figures_in(cell) if key == "returns.expected" else cell
        else:
            data[key if key not in data else f"{key}.?"] = cell
    data["machines"] = [machine for row in tables.machines if (machine := filled(row))]
    for machine in data["machines"]:
        if "name" in machine:
            machine["name"] = cell_text(machine["name"])
        if len(by_period := _figures_in(machine.get("capacity"))) > 1:
            machine["capacity"] = by_period
    faults = Faults()
    for terms in filter(None, map(filled, tables.retailers)):
        name = cell_text(terms.pop("retailer", ""))
        if not name or name in data["retailers"]:
            cause = f"{quoted(name)} has two rows of terms" if name else "a row of terms names no retailer"
            faults.append(f"{place(('retailers',))}{cause}.")
        data["retailers"][name] = terms
    with faults.gathering():
        factory = Factory.of(data, place)
    faults.raise_any()
    return factory
