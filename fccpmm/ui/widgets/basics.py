"""Small pieces that every page uses."""

import codecs
import html
import re
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fccpmm.charts import style
from fccpmm.charts.order_grid import RETAILERS_AT_ONCE, retailer_pages
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.ui.streamlit_internals import holds_numbers, widget_id, widget_value

# Streamlit turns "--", arrows and :codes: into symbols even when escaped, unless an empty element splits them.
SYMBOL_JOINT = re.compile(r"(?<=[-<>~])(?=[-=>])|(?<=:)(?=[\w+/-])|(?<=www)(?=\.)|(?<=\w)(?=@)")
CLICKS_REMEMBERED = 20
PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def literal(text: str) -> str:
    """Markdown that shows the text as typed. Any text that may hold a user's name for something goes through this."""
    pieces = SYMBOL_JOINT.split(" ".join(text.split()))
    return ":red[]".join(PUNCTUATION.sub(r"\\\g<0>", piece) for piece in pieces)


def bullets(lines: Sequence[str]) -> str:
    """Markdown that shows the lines as typed: a list, unless there is only one."""
    return literal(lines[0]) if len(lines) == 1 else "\n".join(f"- {literal(line)}" for line in lines)


def lead(sentence: str) -> None:
    """The sentence that opens a view."""
    st.markdown(f"##### {literal(sentence)}", anchors=False)


def section(title: str, explanation: str = "") -> None:
    """The title is Markdown, and the explanation plain text."""
    st.subheader(title, anchor=False)
    if explanation:
        st.caption(literal(explanation))


def show_faults(error: InputError, heading: str) -> None:
    st.error(f"**{heading}**\n\n{bullets(error.lines())}")


def chart(figure: style.Figure, key: str, on_click: Callable[[float, float], None] | None = None) -> None:
    """`on_click` gets the x and y of the point clicked."""

    def selected() -> None:
        # A search may have redrawn the chart since the click, which messages still on their way then repeat.
        obeyed = st.session_state.setdefault("clicks", deque(maxlen=CLICKS_REMEMBERED))
        for point in widget_value(drawn)["selection"]["points"][:1]:
            click = drawn, point["x"], point["y"]
            if on_click and (drawn == widget_id(key) or click not in obeyed):
                obeyed.append(click)
                on_click(point["x"], point["y"])

    if on_click:
        st.plotly_chart(figure, key=key, config=style.CONFIG, on_select=selected, selection_mode="points")
        drawn = widget_id(key)
    else:
        st.plotly_chart(figure, key=key, config=style.CONFIG)


def retailers_on_show(problem: Problem, key: str, product: str | None, most: int = RETAILERS_AT_ONCE) -> list[str]:
    """The retailers for a product's heatmap: all of them, or a page of them chosen here."""
    pages = retailer_pages(problem, most, product) or retailer_pages(problem, most)
    if len(pages) <= 1:
        return pages[0] if pages else []
    names = [f"Retailers {page[0]} to {page[-1]}" for page in pages]
    chosen = st.selectbox("Retailers shown", names, key=f"{key}-retailers", width=280, label_visibility="collapsed")
    return pages[names.index(chosen)]


def data_table(frame: pd.DataFrame, height: int | None = None) -> None:
    numbers = {str(name): st.column_config.NumberColumn(format="localized") for name in frame.select_dtypes("number")}
    st.dataframe(frame, hide_index=True, column_config=numbers, height=height or "auto", placeholder="")


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A small table whose cells wrap instead of being cut off."""

    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    st.html(f"<table class='plain'>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>")


def download(label: str, name: str, make: Callable[[], bytes | str]) -> None:
    """A button whose file is made only when it is clicked. `name` is the file's."""

    def contents() -> bytes:
        made = make()
        data = made.encode() if isinstance(made, str) else made
        # Without the mark, Excel reads a CSV file in the local code page and garbles names such as Café.
        return codecs.BOM_UTF8 + data if name.endswith(".csv") else data

    st.download_button(label, contents, file_name=name, on_click="ignore", icon=":material/download:")


def submit(label: str, act: Callable[[], None]) -> None:
    """The button for editors drawn before it. A callback would miss an edit that arrives together with the click."""
    if st.button(label, type="primary"):
        act()
        st.rerun()


def editable_rows(
    name: str,
    edition: int,
    rows: Callable[[], Sequence[Mapping[str, object]]],
    columns: Mapping[str, Any],
    shown: Sequence[str] | None = None,
    *,
    fixed: bool = False,
    height: int | None = None,
) -> list[dict[str, Any]]:
    """An editor whose edits survive a page switch. It starts again from `rows` when `edition` changes.

    Columns that are not `shown` keep their cells. If `fixed`, no rows can be added or deleted.
    """
    state, key = st.session_state, f"{name}-editor-{edition}"
    if state.get(f"{name}-edition") != edition:  # With no row to click on, a paste would land in one cell.
        state[f"{name}-edition"], state[f"{name}-edited"] = edition, rows() or ([] if fixed else [{}])
    if key not in state:
        kinds = {c: "float64" if holds_numbers(look) else "str" for c, look in columns.items()}
        state[f"{name}-base"] = pd.DataFrame(state[f"{name}-edited"], columns=list(columns)).astype(kinds)
    edited = st.data_editor(
        state[f"{name}-base"],
        key=key,
        num_rows="fixed" if fixed else "dynamic",
        hide_index=True,
        column_config=columns,
        column_order=shown,
        height=height or "auto",
        placeholder="",
    )
    records: list[dict[str, Any]] = edited.to_dict("records")
    state[f"{name}-edited"] = records
    return records
