"""A control for each of the reader's options. Each shows what was understood, until the planner chooses otherwise."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from fccpmm.calendar.dates import DATE_ORDERS, YEARS
from fccpmm.files.orders import REFERENCE_ROLES, ROLES, Found, ReadingError, ReadOptions
from fccpmm.files.orders.options import BUCKETS, GRIDS
from fccpmm.files.orders.rows.blanks import ABOVE, SKIP
from fccpmm.files.tables.questions import Answer
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.controls import bound

ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp950", "mac_roman")
SCOPES = ("The whole book", "Only the retailers in it")
NO_COLUMN, ALL_PRODUCTS = "(none)", "(all)"
WIDTH = 180
COLUMN_TITLES = {
    "price": "Order's own price",
    "delivered": "Already delivered",
    "reference": "Order number",
    "line": "Line number",
}
WORDS = {SKIP: "leave out", ABOVE: "as the row above", "keep": "plan them too", "": "(empty)"}

Read = Callable[[Upload], Any]
Revise = Callable[[Upload, Any], Upload]


def _bound(workspace: Workspace, name: str, read: Read, revise: Revise, choices: Sequence[str] = ()) -> dict[str, Any]:
    def value() -> object:
        current = read(workspace.upload) if workspace.upload else None
        return current if not choices or current in choices else None

    def write(chosen: object) -> None:
        workspace.upload = workspace.upload and revise(workspace.upload, chosen)

    # Other choices make another control, or a value that is no longer among them would count as taken back.
    return bound(workspace, f"preview-{workspace.uploads_taken}-{name}-{hash(tuple(choices))}", value, write, choices)


def _setting(option: str) -> Revise:
    return lambda upload, value: upload.with_options(replace(upload.options, **{option: value}))


def _answering(option: str, key: str) -> Revise:
    def revise(upload: Upload, value: str | list[str] | None) -> Upload:
        if value is None:
            others = {other: each for other, each in getattr(upload.options, option).items() if other != key}
            return _setting(option)(upload, others)
        given = tuple(value) if isinstance(value, list) else "" if value == NO_COLUMN else value
        return upload.with_options(upload.options.answered([Answer(option, given, key)]))

    return revise


def _worded(value: str) -> str:
    return WORDS.get(value, value)


def _select(workspace: Workspace, label: str, choices: Sequence[str], read: Read, revise: Revise, **looks: Any) -> None:
    looks.setdefault("placeholder", "automatic")
    st.selectbox(label, width=WIDTH, **looks, **_bound(workspace, label, read, revise, choices))


def _option(workspace: Workspace, label: str, option: str, choices: Sequence[str], **looks: Any) -> None:
    def read(upload: Upload) -> object:
        return getattr(upload.options, option) or getattr(upload.reading.found, option, None)

    _select(workspace, label, choices, read, _setting(option), **looks)


def bucket(workspace: Workspace) -> None:
    _option(workspace, "One period is a", "bucket", BUCKETS)


def spread(workspace: Workspace) -> None:
    binding = _bound(workspace, "spread", lambda upload: float(upload.options.spread or 0), _setting("spread"))
    st.number_input("Spread (± %)", 0.0, 100.0, step=5.0, format="%g", width=150, **binding)


def _column(workspace: Workspace, found: Found, role: str) -> None:
    def read(upload: Upload) -> str:
        return upload.reading.found.columns.get(role) or NO_COLUMN

    label = COLUMN_TITLES.get(role, f"{role.capitalize()} column")
    _select(workspace, label, [NO_COLUMN, *found.headers], read, _answering("columns", role))


def _kept_values(workspace: Workspace, header: str, every: tuple[str, ...]) -> None:
    def read(upload: Upload) -> list[str]:
        values = upload.reading.found.values.get(header)
        return [value for value in values.kept if value in every] if values else []

    binding = _bound(workspace, f"only-{header}-{hash(every)}", read, _answering("only", header))
    label = f"Rows to plan, by {literal(header)}"
    st.multiselect(label, every, binding.pop("value"), _worded, width=2 * WIDTH + 16, **binding)


def _filters(workspace: Workspace, options: ReadOptions, found: Found) -> None:
    if len(found.products) > 1:
        _select(
            workspace,
            "Product",
            [ALL_PRODUCTS, *found.products],
            lambda upload: upload.options.product or ALL_PRODUCTS,
            lambda upload, name: _setting("product")(upload, None if name == ALL_PRODUCTS else name),
        )
    for header, values in found.values.items():
        _kept_values(workspace, header, values.every)
    if found.headers and not found.grid:
        others = [header for header in found.headers if header not in found.values]
        _select(workspace, "Pick rows by another column", others, lambda _: None, _begin_picking, placeholder="none")
    for role, answer in options.empty.items():
        _empty_cells(workspace, role, answer)
    if found.hides:
        _option(workspace, "Hidden rows and columns", "hidden", ("skip", "keep"), format_func=_worded)


def _empty_cells(workspace: Workspace, role: str, answer: str) -> None:
    def read(upload: Upload) -> str | None:
        return upload.options.empty.get(role)

    choices = list(dict.fromkeys((SKIP, ABOVE, answer)))
    _select(workspace, f"Rows with no {role}", choices, read, _answering("empty", role), format_func=_worded)


def _begin_picking(upload: Upload, header: str | None) -> Upload:
    return _answering("only", header)(upload, []) if header else upload


def _formats(workspace: Workspace, found: Found) -> None:
    if len(found.sheets) > 1:
        _option(workspace, "Sheet", "sheet", found.sheets)
    if found.grid:
        _option(workspace, "The grid's names are", "grid", GRIDS)
    if found.dated:
        _option(workspace, "Date order", "dates", DATE_ORDERS)
    if found.dated or not found.lines_read:
        binding = _bound(workspace, "start", lambda upload: upload.options.start_day, _setting("start"))
        earliest, latest = date(YEARS[0], 1, 1), date(YEARS[-1], 1, 1)
        st.date_input("Start", min_value=earliest, max_value=latest, format="YYYY-MM-DD", width=WIDTH, **binding)
    if not found.sheets:
        _option(workspace, "Encoding", "encoding", ENCODINGS)
    _option(workspace, "Decimal mark", "decimal", ("point", "comma"))


def draw(workspace: Workspace, upload: Upload) -> None:
    found = upload.reading.found

    def rescope(upload: Upload, scope: str) -> Upload:
        return replace(upload, joining=workspace.problem.book.firm if scope == SCOPES[1] else None)

    def start_again() -> None:
        with workspace.attempt():
            workspace.upload = upload.forgotten()

    with st.container(horizontal=True):
        for role in (*ROLES, *REFERENCE_ROLES) if found.headers else ():
            _column(workspace, found, role)
    with st.container(horizontal=True):
        if found.dated and isinstance(upload.reading, ReadingError):  # Otherwise it stands beside the outcome.
            bucket(workspace)
        _formats(workspace, found)
        _filters(workspace, upload.options, found)
    scope = _bound(workspace, "scope", lambda upload: SCOPES[upload.joining is not None], rescope, SCOPES)
    if not upload.options.past:
        st.radio("This upload replaces", horizontal=True, **scope)
    st.button("Forget my answers and start again", on_click=start_again)
