"""The Factory page. Its fields, units and help come from the factory's own declarations."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, money, percent
from fccpmm.files.case import problem_of
from fccpmm.files.factory_tables import (
    COLUMNS,
    FACTORY_FIELDS,
    FactoryTables,
    FieldInfo,
    filled,
    from_tables,
    to_tables,
)
from fccpmm.files.factory_toml import factory_toml
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import download, editable_rows, lead, section, show_faults

GROUPS = {
    "Price and horizon": ("",),
    "Costs": ("costs",),
    "Returns": ("returns",),
    "Storage and opening stocks": ("storage", "opening_stock"),
    "Terms for retailers with none of their own": ("retailer_defaults",),
}
PER_ROW = 3
MAY_BE_EMPTY = ("currency", "periods", "returns.expected", "retailer_defaults.")
TEXT_COLUMNS = ("name", "capacity", "overtime", "retailer")


def _field(key: str, saved: Any, edition: int) -> object:
    info, state_key = FACTORY_FIELDS[key], f"factory-{edition}-{key}"
    label, value = f"{info.title} ({info.unit})", st.session_state.get(state_key, saved)
    common: dict[str, Any] = {"key": state_key, "persist_state": "session"}
    entered: object
    if key == "returns.rounding":
        entered = st.selectbox(label, ["down", "paper"], int(value == "paper"), **common)
    elif key.startswith(MAY_BE_EMPTY):
        entered = st.text_input(label, "" if value is None else str(value), placeholder="not set", **common)
    else:
        step = 0.05 if key == "returns.rate" else 1.0
        entered = st.number_input(
            label, value=None if value is None else float(value), step=step, format="%.15g", **common
        )
    st.caption(info.description)
    return entered


def _figures(title: str, current: FactoryTables, edition: int) -> dict[str, object]:
    section(title)
    keys, entered = [key for key in FACTORY_FIELDS if key.rpartition(".")[0] in GROUPS[title]], {}
    for first in range(0, len(keys), PER_ROW):
        for column, key in zip(st.columns(PER_ROW), keys[first : first + PER_ROW], strict=False):
            with column.container(gap="xxsmall"):
                entered[key] = _field(key, current.figures[key], edition)
    return entered


def _columns(fields: Mapping[str, FieldInfo]) -> dict[str, Any]:
    def column(key: str, info: FieldInfo) -> Any:
        kind = st.column_config.TextColumn if key in TEXT_COLUMNS else st.column_config.NumberColumn
        return kind(info.title, help=f"{info.description} ({info.unit})")

    return {key: column(key, info) for key, info in fields.items()}


def _edited_tables(workspace: Workspace) -> FactoryTables:
    problem, edition = workspace.problem, workspace.edition
    current = to_tables(problem.factory)
    figures: dict[str, object] = {}
    *general, default_terms = GROUPS
    for title in general:
        figures |= _figures(title, current, edition)
    section(
        "Machines",
        "Capacity is time per period: one figure, or one for each period such as 800; 800; 0. "
        "The uses are the time that one unit takes. With no machines, capacity is unlimited.",
    )
    as_text = [{**machine, "capacity": str(machine["capacity"])} for machine in current.machines]
    machines = editable_rows("machines", edition, lambda: as_text, _columns(COLUMNS["machines"]))
    section(
        "Retailers' own terms", "An empty cell takes the default below. Hover over a heading for its unit and meaning."
    )
    named = set(map(name_key, problem.factory.retailers))
    without_terms = [{"retailer": name} for name in problem.terms if name_key(name) not in named]
    rows = editable_rows(
        "retailers", edition, lambda: [*current.retailers, *without_terms], _columns(COLUMNS["retailers"])
    )
    retailers = [row for row in rows if set(filled(row)) - {"retailer"} or name_key(str(row["retailer"])) in named]
    return current._replace(
        figures=figures | _figures(default_terms, current, edition), machines=machines, retailers=retailers
    )


def body(workspace: Workspace) -> None:
    problem, factory = workspace.problem, workspace.problem.factory
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        lead(
            f"Each unit sells for {money(factory.price or 0)}, {percent(factory.returns.rate or 0)} come back, and "
            f"{count(len(factory.machines), 'machine')} set the pace. Every edit re-plans."
        )
        download("Factory (TOML)", "factory.toml", lambda: factory_toml(factory))
    verdict = st.container(key="verdict")
    st.html(
        "<style>div:has(> .st-key-verdict) { position: sticky; top: 0; z-index: 9; backdrop-filter: "
        "blur(30px); }</style>"
    )
    try:
        edited = from_tables(_edited_tables(workspace))
        if edited != factory:
            changed = problem_of(problem.book, edited, problem.settings)
            workspace.set_case(replace(workspace.case, problem=changed, own_factory=True))
            workspace.announce_change = False  # Undoing an older change now would drop these edits with it.
            st.rerun()
    except InputError as error:
        with verdict:
            show_faults(error, "The plan keeps the last valid factory until this is mended.")
