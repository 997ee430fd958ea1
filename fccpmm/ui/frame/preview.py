"""What was understood of an upload, with selectors to correct it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from fccpmm.core.changes import book_changes
from fccpmm.core.text import count
from fccpmm.files.orders import ROLES, Found, Reading, ReadingError, ReadOptions, clean_rows
from fccpmm.ui.frame.uploads import accept, factory_for, too_short_for
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, data_table, lead, literal

ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp950", "mac_roman")
NO_COLUMN = "(none)"
PREVIEW_HEIGHT = 205
SCOPES = ("The whole book", "Only the retailers in it")


def _on_choice(workspace: Workspace, name: str, revise: Callable[[Upload, Any], Upload]) -> dict[str, Any]:
    """The key changes with each reading, so that a selector always shows what was understood."""
    key = f"preview-{workspace.uploads_taken}-{st.session_state.get('readings', 0)}-{name}"

    def chosen() -> None:
        st.session_state.readings = st.session_state.get("readings", 0) + 1
        workspace.upload = workspace.upload and revise(workspace.upload, st.session_state[key])

    return {"key": key, "on_change": chosen}


def _with_options(upload: Upload, **changes: Any) -> Upload:
    return replace(upload, options=replace(upload.options, **changes))


def _option(workspace: Workspace, name: str) -> dict[str, Any]:
    return _on_choice(workspace, name, lambda upload, value: _with_options(upload, **{name: value}))


def _select(label: str, choices: Sequence[str], current: str | None, binding: dict[str, Any]) -> None:
    index = list(choices).index(current) if current and current in choices else None
    st.selectbox(label, choices, index=index, placeholder="automatic", width=190, **binding)


def _column(workspace: Workspace, found: Found, role: str) -> None:
    def revise(upload: Upload, header: str | None) -> Upload:
        columns = {other: name for other, name in upload.options.columns.items() if other != role and name != header}
        if header:
            columns[role] = "" if header == NO_COLUMN else header
        return _with_options(upload, columns=columns)

    choices, current = [NO_COLUMN, *found.headers], found.columns.get(role) or NO_COLUMN
    _select(f"{role.capitalize()} column", choices, current, _on_choice(workspace, f"{role}-column", revise))


def _selectors(workspace: Workspace, options: ReadOptions, found: Found) -> None:
    with st.container(horizontal=True):
        for role in ROLES if found.headers else ():
            _column(workspace, found, role)
        if len(found.sheets) > 1:
            _select("Sheet", found.sheets, found.sheet, _option(workspace, "sheet"))
        if len(found.products) > 1:
            _select("Product", found.products, options.product, _option(workspace, "product"))
        if not found.columns.keys() & {"quantity", "likely"}:
            _select("The grid's names are", ("retailers", "products"), found.grid, _option(workspace, "grid"))
        if found.dated:
            _select("One period is a", ("day", "week", "month"), found.bucket, _option(workspace, "bucket"))
            _select("Date order", ("day-first", "month-first"), found.dates, _option(workspace, "dates"))
        if found.single_quantity:
            words = "Widens each quantity into a range. At 0 the orders are firm."
            st.number_input(
                "Spread (± %)",
                0.0,
                100.0,
                options.spread or 0.0,
                5.0,
                "%g",
                width=190,
                help=words,
                **_option(workspace, "spread"),
            )
        if not found.sheets:
            _select("Encoding", ENCODINGS, options.encoding, _option(workspace, "encoding"))
        _select("Decimal mark", ("point", "comma"), options.decimal, _option(workspace, "decimal"))


def _understood(workspace: Workspace, upload: Upload, reading: Reading) -> str:
    """Shows the orders, and returns the label of the button that accepts them."""
    book, merged = reading.book, upload.book(reading)
    units = sum(order.demand.likely for order in book.orders)
    changes = book_changes(reading.joined or workspace.problem.book, merged)
    st.markdown(
        f"**{count(len(book.orders), 'order')} from {count(len(book.by_retailer), 'retailer')}, {units:,} "
        "likely units, "
        f"up to period {book.last_period}.** {literal(changes.sentence())}"
    )
    orders, notices = st.columns([3, 2])
    with orders:
        header, *rows = clean_rows(book)
        data_table(pd.DataFrame(rows, columns=pd.Index(header)), height=PREVIEW_HEIGHT)
    if book.notices:
        with notices.container(height=PREVIEW_HEIGHT, border=False):
            st.info(bullets(book.notices))
    if too_short_for(merged, factory_for(workspace, upload)):
        st.warning(f"The orders run to period {merged.last_period}, past the factory's horizon.")
        return f"Extend the horizon to {merged.last_period} periods and use these orders"
    return "Use these orders"


def draw(workspace: Workspace, upload: Upload) -> None:
    reading = upload.reading
    lead(f"Check how {upload.name} was read. Nothing changes until you accept.")
    _selectors(workspace, upload.options, reading.found)

    def rescope(upload: Upload, scope: str) -> Upload:
        return replace(upload, joining=workspace.problem.book if scope == SCOPES[1] else None)

    st.radio(
        "This upload replaces",
        SCOPES,
        int(upload.joining is not None),
        horizontal=True,
        **_on_choice(workspace, "scope", rescope),
    )
    if isinstance(reading, ReadingError):
        st.warning(bullets(reading.lines()))
        label = "Use these orders"
    else:
        label = _understood(workspace, upload, reading)

    def use() -> None:
        with workspace.attempt():
            if isinstance(reading, Reading):
                accept(workspace, upload, reading)

    with st.container(horizontal=True):
        st.button(label, type="primary", disabled=isinstance(reading, ReadingError), on_click=use)
        st.button("Cancel", on_click=lambda: setattr(workspace, "upload", None))
