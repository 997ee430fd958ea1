"""Controls for how a factory's table is read: its kind, its columns, its rows, and the answers given so far."""

from collections.abc import Callable, Sequence

import streamlit as st

from fccpmm.core.text import quoted
from fccpmm.files.factory.exported.recognition import NONE, Candidate
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.tables.findings import Found, Recognised
from fccpmm.files.tables.questions import Answer, capital
from fccpmm.files.tables.table import text_of
from fccpmm.ui.frame import uploads
from fccpmm.ui.frame.preview.selectors import ENCODINGS, NO_COLUMN, WIDTH
from fccpmm.ui.state.table_upload import TableUpload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal

MOST_VALUES = 200
LEFT_OUT, ORDERS = "(leave it out)", "orders"


def _select(label: str, choices: Sequence[str], now: str | None, key: str, choose: Callable[[str], None]) -> None:
    """What it shows is part of its key, so that it always shows what was understood."""
    index = choices.index(now) if now in choices else None
    chosen = st.selectbox(label, choices, index, key=f"{key}-{label}-{now}", width=WIDTH, placeholder="automatic")
    if chosen is not None and chosen != now:
        choose(chosen)


def draw(workspace: Workspace, tables: TableUpload, found: Found) -> None:
    every, key = {each.label: each for each in tables.tables}, f"table-{workspace.uploads_taken}"

    def give(name: str, value: str, option: str = "answers") -> None:
        workspace.tables = tables.answered([Answer(option, value, name)])

    def give_kind(kind: str) -> None:
        if kind == ORDERS:
            uploads.read_as_orders(workspace, every[label].given.source)
        else:
            give(f"{label}.kind", NONE if kind == LEFT_OUT else kind)

    with st.container(horizontal=True):
        label = st.selectbox("Table", every, key=key, width=2 * WIDTH + 16) or ""
        read = next((each for each in found.tables if each.label == label and each.kind in KINDS), None)
        key += f"-{label}-{hash(tuple(tables.options.answers.items()))}"
        if label:
            _select("It holds", [*sorted(KINDS), ORDERS, LEFT_OUT], read.kind if read else None, key, give_kind)
        _select("Encoding", ENCODINGS, tables.options.encoding, key, lambda name: give("", name, "encoding"))
    if read:
        _columns(every[label], read, key, give)
    _answers(workspace, tables, key)


def _columns(table: Candidate, read: Recognised, key: str, give: Callable[[str, str], None]) -> None:
    match = table.matches[read.kind]
    with st.container(horizontal=True):
        for role in KINDS[read.kind].columns:

            def choose(header: str, role: str = role) -> None:
                give(f"{read.label}.{role}", "" if header == NO_COLUMN else header)

            _select(
                capital(role.replace("_", " ")),
                [NO_COLUMN, *match.names],
                read.columns.get(role, NO_COLUMN),
                key,
                choose,
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if header := st.selectbox(
            "Pick rows by", match.names, None, key=f"{key}-only", width=WIDTH, placeholder="none"
        ):
            cells = table.table.column(match.names.index(header), match.sample.body)
            values = list(dict.fromkeys(map(text_of, cells)))[:MOST_VALUES]
            kept = st.multiselect("Rows to keep", values, key=f"{key}-only-{header}", width=2 * WIDTH + 16)
            if st.button("Keep these", disabled=not kept):
                give(f"{read.label}.only.{header}", ",".join(kept))


def _answers(workspace: Workspace, tables: TableUpload, key: str) -> None:
    if not (answers := tables.options.answers):
        return
    st.caption("Your answers. Click one to take it back.")
    with st.container(horizontal=True):
        for name, value in answers.items():
            if st.button(literal(f"{name}: {quoted(value)}"), key=f"{key}-{name}", icon=":material/close:"):
                workspace.tables = tables.without(name)
    st.button(
        "Forget my answers on the tables",
        on_click=workspace.guarded(lambda: setattr(workspace, "tables", tables.forgotten())),
    )
