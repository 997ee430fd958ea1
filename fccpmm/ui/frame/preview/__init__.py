"""What was understood of an upload: its first rows, any open question, and what came of it."""

import streamlit as st

from fccpmm.files.orders import Reading, ReadingError
from fccpmm.ui.frame import past_orders
from fccpmm.ui.frame.preview import first_rows, outcome, questions, selectors, tables
from fccpmm.ui.frame.preview.selectors import SCOPES
from fccpmm.ui.frame.uploads import accept, factory_for, read_as_tables, read_as_the_other_kind, too_short_for
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, lead

__all__ = ["SCOPES", "draw", "tables"]


def draw(workspace: Workspace, upload: Upload) -> None:
    lead(f"Check how {upload.name} was read. Nothing changes until you accept.")
    with st.container():
        with st.spinner("Reading the orders…"):
            reading = upload.reading
        first_rows.draw(reading.found, reading.questions if isinstance(reading, ReadingError) else ())
    with st.container():
        if isinstance(reading, ReadingError):
            questions.draw_for_orders(workspace, upload, reading)
        elif upload.history:
            outcome.draw_history(workspace, upload, reading, upload.history)
        else:
            outcome.draw(workspace, upload, reading)
    with st.container():  # so that a warning coming or going does not fold the selectors away
        _buttons(workspace, upload, reading)
    stuck = isinstance(reading, ReadingError) and not any(each.choices for each in reading.questions)
    with st.expander("Change how it is read", expanded=stuck):
        selectors.draw(workspace, upload)
        st.button("These are the factory's tables, not orders", on_click=read_as_tables, args=(workspace, upload))
    if isinstance(reading, Reading) and reading.book.notices:
        with st.expander("All notes, with row numbers"):
            st.markdown(bullets(reading.book.notices))
    if workspace.upload is not upload:
        st.rerun()


def _buttons(workspace: Workspace, upload: Upload, reading: Reading | ReadingError) -> None:
    is_past = upload.options.past
    label = "Forecast from these orders" if is_past else "Use these orders"
    if isinstance(reading, Reading) and too_short_for(book := upload.book(reading), factory_for(workspace, upload)):
        st.warning(f"The orders run to period {book.last_period}, past the factory's horizon.")
        label = f"Extend the horizon to {book.last_period} periods and use these orders"

    def use() -> None:
        with workspace.attempt():
            if is_past:
                past_orders.accept(workspace, upload)
            elif isinstance(reading, Reading):
                accept(workspace, upload, reading)

    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(reading, Reading):
            st.button(label, type="primary", on_click=use)
        st.button("Cancel", on_click=lambda: setattr(workspace, "upload", None))
        other = "These are open orders" if is_past else "These are past orders"
        st.button(other, on_click=read_as_the_other_kind, args=(workspace, upload), type="tertiary")
        if isinstance(reading, Reading) and reading.guessed and upload.kind and not is_past:
            st.caption("The next such file from this sender will be read the same way, without asking.")
