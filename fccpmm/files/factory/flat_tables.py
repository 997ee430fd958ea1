"""The factory as flat tables, the form that the workbook and the Factory page share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fccpmm.core import limits
from fccpmm.core.case_state import ClosedLine, FixedQuantity, OfferedDate, Owed
from fccpmm.core.errors import Faults
from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.master_data import Machine, MachineTimes, Material, ProductEntry, RetailerTerms
from fccpmm.core.orders import name_key, spelt_as_in
from fccpmm.core.schema import KeyPath, Record, exact, storable, suggestion, within
from fccpmm.core.text import quoted
from fccpmm.files.tables.figures import list_items

Row = Mapping[str, object]
Place = Callable[[str, int | str | None], str]  # where a table's row, or a key of the figures, stands for the user


class FieldInfo(NamedTuple):
    title: str
    unit: str
    description: str


def fields_of(record: type[Record], prefix: str = "") -> dict[str, FieldInfo]:
    """The described fields of the record and of its sections, by the key that files use."""
    fields = {}
    for name, field in record.model_fields.items():
        if isinstance(extra := field.json_schema_extra, dict):
            info = FieldInfo(str(field.title), str(extra["unit"]), str(field.description))
            fields[prefix + (field.alias or name)] = info
        elif isinstance(field.default, Record):
            fields |= fields_of(type(field.default), f"{name}.")
    return fields


def _named(**descriptions: str) -> dict[str, FieldInfo]:
    return {key: FieldInfo(key.capitalize(), "name", words) for key, words in descriptions.items()}


FACTORY_FIELDS = fields_of(Factory)
_LISTED_PRODUCT = "As in the table of products."
# The columns of each table. Those whose unit is "name" hold text, and say what a row is about.
COLUMNS: dict[str, dict[str, FieldInfo]] = {
    "machines": fields_of(Machine),
    "retailers": _named(retailer="As in the orders.") | fields_of(RetailerTerms),
    "products": _named(product="As in the orders.") | fields_of(ProductEntry),
    "machine_times": _named(product=_LISTED_PRODUCT, machine="As in the table of machines.") | fields_of(MachineTimes),
    "materials": _named(material="What you call it.") | fields_of(Material),
    "bills": _named(
        product=_LISTED_PRODUCT,
        material=f"A material, another product that goes into it, or {COMMON} (the common one).",
    )
    | {
        "used": FieldInfo(
            "Used", "per new unit", f"A product with no figure here uses 1 of {COMMON}. For none, give that a 0."
        ),
        "recovered": FieldInfo("Recovered", "per return", "Won by dismantling one return."),
    },
    "prices": _named(retailer="Left empty, the price is for retailers with none of their own.", product="As ordered.")
    | {"price": FieldInfo("Price", "per unit", "Replaces the product's price.")},
    "owed": fields_of(Owed),
    "closed_lines": fields_of(ClosedLine),
    "fixed": fields_of(FixedQuantity),
    "offers": fields_of(OfferedDate),
    "placeholders": _named(figure="Which figure was made up.", name="Its product or machine; empty for the defaults.")
    | {"value": FieldInfo("Value", "as the figure", "It counts as made up while it has this value.")},
}
TEXT_FIGURES = ("currency", "only_product", "calendar.first_label", "supplier", "unit")  # whose letter case counts
PLAIN_ROWS = ("owed", "closed_lines", "fixed", "offers")  # the same in the factory as in its table
ALWAYS_LISTS, SOMETIMES_LISTS = ("returns.expected", "expected"), ("capacity", "overtime")


class FactoryTables(NamedTuple):
    """Lists by period stand in one cell, as '120; 120; 0'. An empty cell is a key left out."""

    figures: Row
    machines: Sequence[Row] = ()
    retailers: Sequence[Row] = ()
    products: Sequence[Row] = ()
    machine_times: Sequence[Row] = ()
    materials: Sequence[Row] = ()
    bills: Sequence[Row] = ()
    prices: Sequence[Row] = ()
    owed: Sequence[Row] = ()
    placeholders: Sequence[Row] = ()
    closed_lines: Sequence[Row] = ()
    fixed: Sequence[Row] = ()
    offers: Sequence[Row] = ()


def is_empty(cell: object) -> bool:
    """True of None, NaN and blank text, but not of 0."""
    return cell is None or cell != cell or not str(cell).strip()


def cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def filled(row: Row) -> dict[str, Any]:
    """The row without its empty cells."""
    return {key: cell for key, cell in row.items() if not is_empty(cell)}


def _flat(data: Mapping[str, Any], keys: Mapping[str, FieldInfo]) -> dict[str, object]:
    cells: dict[str, object] = {}
    for key in keys:
        section, _, name = key.rpartition(".")
        value = (data[section] if section else data).get(name)
        cells[key] = (
            "; ".join(map(str, value)) if isinstance(value, list) else None if isinstance(value, dict) else value
        )
    return cells


def _bill(product: str, entry: Mapping[str, Any]) -> Iterator[Row]:
    used, recovered = entry.get("components", {}) | entry.get("materials", {}), entry["recovers"]
    used = used or ({COMMON: 0} if "materials" in entry else {})
    for name in {**used, **recovered}:
        yield {"product": product, "material": name, "used": used.get(name), "recovered": recovered.get(name)}


def to_tables(factory: Factory) -> FactoryTables:
    data = factory.data()

    def rows(table: str) -> list[Row]:
        return [_flat(entry | {table[:-1]: name}, COLUMNS[table]) for name, entry in data[table].items()]

    return FactoryTables(
        figures=_flat(data, FACTORY_FIELDS),
        machines=[_flat(machine, COLUMNS["machines"]) for machine in data["machines"]],
        retailers=rows("retailers"),
        products=rows("products"),
        machine_times=[
            {"product": product, "machine": machine, **times}
            for product, entry in data["products"].items()
            for machine, times in entry["machines"].items()
        ],
        materials=rows("materials"),
        bills=[row for product, entry in data["products"].items() for row in _bill(product, entry)],
        prices=[
            {"retailer": retailer, "product": product, "price": price}
            for retailer, terms in {None: data["retailer_defaults"], **data["retailers"]}.items()
            if isinstance(terms.get("price"), dict)
            for product, price in (
                terms["price"] or {None: None}
            ).items()  # An empty table still replaces the defaults.
        ],
        **{table: data[table] for table in PLAIN_ROWS},
        placeholders=[
            {"figure": figure, "name": name, "value": value}
            for figure, values in data["placeholders"].items()
            for name, value in values.items()
        ],
    )


def _value(key: str, cell: object) -> object:
    if key in TEXT_FIGURES:
        return cell_text(cell)
    if key not in (*ALWAYS_LISTS, *SOMETIMES_LISTS) or isinstance(cell, list):
        return cell
    figures: list[object] = [item.replace(" ", "") for item in list_items(cell)] if isinstance(cell, str) else [cell]
    return figures if key in ALWAYS_LISTS or len(figures) != 1 else figures[0]


def _nested(row: Row, columns: Mapping[str, FieldInfo]) -> dict[str, Any]:
    sections = {key.partition(".")[0] for key in columns if "." in key}
    data: dict[str, Any] = {section: {} for section in sections}
    for key, cell in filled(row).items():
        value = _value(key, cell)
        section, _, name = key.rpartition(".")
        if section in sections:
            data[section][name] = value
        else:
            data[f"{key}.?" if key in sections or key in (*COLUMNS, "components", "recovers") else key] = value
    return data


def _added(earlier: object, amount: object) -> object:
    """Two lines for one part add up. A figure that is faulty is kept, to be reported."""
    if earlier is None:
        return amount
    for each in (earlier, amount):
        try:
            within(0, limits.FACTORY_FIGURE)(each)
        except ValueError:
            return each
    return storable(exact(earlier) + exact(amount))


class _Assembly:
    """Puts the tables together as a factory's data, noting which row each part came from."""

    def __init__(self, tables: FactoryTables, place: Place) -> None:
        self.tables, self.place, self.faults = tables, place, Faults()
        self.data = _nested(tables.figures, FACTORY_FIELDS)
        self.data.update(products={}, materials={}, retailers={})
        self.origins: dict[KeyPath, str] = {}

    def rows(self, table: str, *, named: bool = True) -> Iterator[tuple[str, list[str], dict[str, Any]]]:
        """Each row's place, its names, and the rest of it. Rows that lack a name or repeat another are faults."""
        keys, seen = [key for key, info in COLUMNS[table].items() if info.unit == "name"], set()
        for number, row in enumerate(getattr(self.tables, table)):
            if not (cells := filled(row)):
                continue
            where, names = self.place(table, number), [cell_text(cells.pop(key, "")) for key in keys]
            if named and "" in names:
                self.faults.append(f"{where}a row names no {COLUMNS[table][keys[names.index('')]].title.lower()}.")
            elif (identity := tuple(map(name_key, names))) in seen and table not in (*PLAIN_ROWS, "bills"):
                self.faults.append(f"{where}{' with '.join(quoted(name) for name in names if name)} has two rows.")
            else:
                seen.add(identity)
                nested = None
                with self.faults.gathering(where):
                    nested = _nested(cells, COLUMNS[table])
                if nested is not None:
                    yield where, names, nested
            self.faults.stop_if_enough()

    def product(self, where: str, name: str) -> tuple[str, dict[str, Any]]:
        products = self.data["products"]
        if name not in products and (name := spelt_as_in(products, name)) not in products:
            advice = suggestion(name, list(products)) or "Add it to the table of products."
            self.faults.append(f"{where}there is no product {quoted(name)}. {advice}")
        return name, products.get(name, {})

    def add_lists(self) -> None:
        self.data["machines"] = []
        for number, (where, [name], machine) in enumerate(self.rows("machines")):
            self.data["machines"].append({"name": name} | machine)
            self.origins["machines", number] = where
        for table in ("retailers", "products", "materials"):
            for where, [name], entry in self.rows(table):
                self.data[table][name], self.origins[table, name] = entry, where

    def add_links(self) -> None:
        for where, [name, machine], times in self.rows("machine_times"):
            product, entry = self.product(where, name)
            entry.setdefault("machines", {})[machine] = times
            self.origins["products", product, "machines", machine] = where
        made = set(map(name_key, self.data["products"])) - set(map(name_key, [*self.data["materials"], COMMON]))
        for where, [name, material], amounts in self.rows("bills"):
            product, entry = self.product(where, name)
            used = "components" if name_key(material) in made else "materials"
            if not amounts:
                self.faults.append(f"{where}no quantity of {quoted(material)} is used or recovered. For none, write 0.")
            for column, key in {"used": used, "recovered": "recovers"}.items():
                if column in amounts:
                    bill = entry.setdefault(key, {})
                    part = spelt_as_in(bill, material)
                    bill[part] = _added(bill.get(part), amounts.pop(column))
                    self.origins["products", product, key, material] = where
                    self.origins.setdefault(("products", product, key), where)
            self.faults += [f"{where}unknown column {quoted(key)}. Use used and recovered." for key in amounts]

    def add_prices(self) -> None:
        for where, [name, product], cells in self.rows("prices", named=False):
            retailer = spelt_as_in(self.data["retailers"], name)
            terms = self.data["retailers"].setdefault(retailer, {}) if name else self.data["retailer_defaults"]
            if not isinstance(prices := terms.setdefault("price", {}), dict):
                self.faults.append(f"{where}{quoted(name or 'the default terms')} has one price already. Clear either.")
            elif product and set(cells) == {"price"}:
                prices[product] = cells["price"]
                self.origins.setdefault(
                    ("retailers", retailer, "price") if name else ("retailer_defaults", "price"), where
                )
            elif product or cells:
                self.faults.append(f"{where}the row for {quoted(product or name)} needs a product and a price.")

    def add_notes(self) -> None:
        self.data.update({table: [] for table in PLAIN_ROWS}, placeholders={})
        for table in PLAIN_ROWS:
            keys = [key for key, info in COLUMNS[table].items() if info.unit == "name"]
            for number, (where, names, cells) in enumerate(self.rows(table, named=False)):
                self.data[table].append(filled(dict(zip(keys, names, strict=True))) | cells)
                self.origins[table, number] = where
        for where, [figure, name], cells in self.rows("placeholders", named=False):
            self.data["placeholders"].setdefault(figure.lower(), {})[name] = cells.get("value")
            self.origins["placeholders", figure.lower(), name] = where

    def locate(self, path: KeyPath) -> str:
        if row := next((self.origins[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.origins), None):
            return row
        if path and path[0] in COLUMNS:
            return self.place(str(path[0]), None)
        return self.place("figures", ".".join(map(str, path[:2])))


def from_tables(tables: FactoryTables, place: Place = lambda *_: "") -> Factory:
    """Raises InputError with every fault, each after the words that `place` gives for where it stands."""
    assembly = _Assembly(tables, place)
    assembly.add_lists()
    assembly.add_links()
    assembly.add_prices()
    assembly.add_notes()
    with assembly.faults.gathering():
        factory = Factory.of(assembly.data, assembly.locate)
    assembly.faults.raise_any()
    return factory
