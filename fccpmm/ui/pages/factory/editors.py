"""The fields and tables of the Factory page. Their titles, units and help come from the factory's own declarations."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, get_args

import streamlit as st

from fccpmm.calendar.dates import Unit
from fccpmm.core.orders import name_key
from fccpmm.core.problem import Problem
from fccpmm.core.starter import placeholders_in
from fccpmm.files.factory.flat_tables import (
    ALWAYS_LISTS,
    COLUMNS,
    FACTORY_FIELDS,
    SOMETIMES_LISTS,
    FactoryTables,
    FieldInfo,
    Row,
    filled,
    to_tables,
)
from fccpmm.ui.widgets.basics import editable_rows, section

PER_ROW = 4
TYPED_AS_TEXT = ("currency", "periods", "calendar.", "returns.expected", "retailer_defaults.")
# Each table's title and explanation.
TABLES = {
    "products": (
        "Products",
        "An empty cell takes the figure under Defaults. Paste from a spreadsheet, and scroll right for more.",
    ),
    "machines": (
        "Machines",
        "Capacity is time per period: one figure, or one for each period such as 800; 800; 0. "
        "The uses are the time that one unit takes. With no machines, capacity is unlimited.",
    ),
    "machine_times": ("Machine times", "Where a product takes another time than the machine's own figures above."),
    "materials": ("Materials", "The parts and raw materials that you buy."),
    "bills": (
        "Bills of materials",
        "What one new unit uses, and what dismantling one return wins back. Name a product to make it a sub-assembly.",
    ),
    "retailers": (
        "Retailers' own terms",
        "An empty cell takes the default below. Hover over a heading for its unit and meaning.",
    ),
    "prices": ("Retailers' prices", "Where a retailer pays another price for a product."),
    "owed": ("Still owed", "Units of orders in closed periods that have yet to be delivered."),
}


def place(table: str, row: int | str | None) -> str:
    if table not in TABLES:
        return ""
    return TABLES[table][0] + (f", row {row + 1}: " if isinstance(row, int) else ": ")


def _column(key: str, info: FieldInfo, *, first: bool) -> Any:
    look: dict[str, Any] = {"help": f"{info.description} ({info.unit})", "pinned": first or None}
    if key == "returns.rounding":
        return st.column_config.SelectboxColumn(info.title, options=["down", "paper"], **look)
    is_text = info.unit in ("name", "text") or key in (*ALWAYS_LISTS, *SOMETIMES_LISTS)
    return (st.column_config.TextColumn if is_text else st.column_config.NumberColumn)(info.title, **look)


def _unlisted(names: Iterable[str], listed: Iterable[str]) -> list[str]:
    known = set(map(name_key, listed))
    return [name for name in names if name and name_key(name) not in known]


class Editors:
    """Draws parts of the factory and gathers what was entered. What is not drawn, or is `hidden`, stays as it is."""

    def __init__(self, problem: Problem, edition: int, hidden: Collection[str]) -> None:
        self._edition, self._hidden, self._tables = edition, hidden, to_tables(problem.factory)
        factory, self._guessed = problem.factory, placeholders_in(problem)
        # Names that only the orders know get a row to fill in. Left empty, it adds nothing to the factory.
        self._offered = st.session_state.setdefault(
            f"factory-{edition}-offered",
            {
                "retailers": _unlisted(problem.terms, factory.retailers),
                "products": _unlisted(problem.products, factory.products),
            },
        )

    def _field(self, key: str) -> object:
        info, state_key = FACTORY_FIELDS[key], f"factory-{self._edition}-{key}"
        label, value = f"{info.title} ({info.unit})", st.session_state.get(state_key, self._tables.figures[key])
        common: dict[str, Any] = {"key": state_key, "persist_state": "session", "help": info.description}
        if key == "returns.rounding":
            return st.selectbox(label, ["down", "paper"], int(value == "paper"), **common)
        if key == "calendar.unit":
            units = get_args(Unit)
            return st.selectbox(
                info.title, units, units.index(value) if value else None, placeholder="not set", **common
            )
        if key.startswith(TYPED_AS_TEXT):
            return st.text_input(label, "" if value is None else str(value), placeholder="not set", **common)
        step, figure = 0.05 if key == "returns.rate" else 1.0, None if value is None else float(value)
        return st.number_input(label, value=figure, step=step, format="%.15g", placeholder="not set", **common)

    def figures(self, title: str, *sections: str, explanation: str = "") -> None:
        section(title, explanation)
        keys = [key for key in FACTORY_FIELDS if key.rpartition(".")[0] in sections and key not in self._hidden]
        entered = {}
        for first in range(0, len(keys), PER_ROW):
            for column, key in zip(st.columns(PER_ROW), keys[first : first + PER_ROW], strict=False):
                with column.container(gap="xxsmall"):
                    entered[key] = self._field(key)
                    if key.rpartition(".")[2] in self._guessed and not self._tables.products:
                        st.badge("Placeholder", color="orange")
        self._tables = self._tables._replace(figures={**self._tables.figures, **entered})

    def table(self, name: str) -> None:
        section(*TABLES[name])
        fields = COLUMNS[name]
        columns = {key: _column(key, info, first=not index) for index, (key, info) in enumerate(fields.items())}
        rows = [*getattr(self._tables, name), *({name[:-1]: each} for each in self._offered.get(name, ()))]
        shown = [key for key in fields if f"{name}.{key}" not in self._hidden]
        edited: dict[str, Any] = {name: editable_rows(name, self._edition, lambda: rows, columns, shown)}
        self._tables = self._tables._replace(**edited)

    def entered(self) -> FactoryTables:
        tables = self._tables
        linked = {name_key(str(row.get("product"))) for row in (*tables.machine_times, *tables.bills)}
        linked |= {name_key(str(row.get("material"))) for row in tables.bills} - {
            name_key(str(row.get("material"))) for row in tables.materials
        }

        def kept(table: str, needed: Callable[[str], bool]) -> Sequence[Row]:
            """Emptied rather than removed, so that a fault's row number is the one on the page."""
            key = table[:-1]
            unused = [{key: name} for name in self._offered[table] if not needed(name_key(name))]
            return [{} if filled(row) in unused else row for row in getattr(tables, table)]

        return tables._replace(
            retailers=kept("retailers", lambda _: False), products=kept("products", linked.__contains__)
        )
