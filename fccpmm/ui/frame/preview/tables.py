"""The preview of a factory's tables, with any orders that came beside them."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.files.orders import Reading, ReadingError
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.questions import Answer, capital, without_flags
from fccpmm.ui.frame import table_uploads
from fccpmm.ui.frame.preview import first_rows, outcome, questions, selectors, table_selectors
from fccpmm.ui.frame.table_uploads import Outcome
from fccpmm.ui.state.table_upload import TableUpload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, lead, literal
from fccpmm.ui.widgets.controls import bound

MOST_IN_VIEW = 4


def draw(workspace: Workspace, tables: TableUpload) -> None:
    upload = workspace.upload
    lead("Check how your files were read. Nothing changes until you accept.")
    with st.container(), st.spinner("Reading the tables…"):
        orders, read = upload.reading if upload else None, table_uploads.outcome_of(workspace, tables)
    awaits_close = table_uploads.awaits_the_close(workspace, tables, read.found)
    with st.container():
        if awaits_close:
            _ask_about_the_close(workspace, tables)
        if upload and isinstance(orders, ReadingError):
            questions.draw_for_orders(workspace, upload, orders)
        if isinstance(read, ReadingError):
            questions.draw(workspace, read, "", lambda answers: _answer(workspace, tables, answers))
        elif read.joined and not awaits_close:
            _summary(read, read.joined.problem)
        elif not (upload or read.joined):
            st.info("Now upload the orders, at the left. They say which of these products to plan, and when.")
    with st.container(horizontal=True, vertical_alignment="center"):
        _buttons(workspace, tables, None if awaits_close or isinstance(read, ReadingError) else read)
    _files(orders, read)
    with st.expander("Change how the tables are read"):
        table_selectors.draw(workspace, tables, read.found)
    if upload:
        with st.expander("Change how the orders are read"):
            if isinstance(orders, Reading):
                outcome.draw(workspace, upload, orders)
            selectors.draw(workspace, upload)
    if isinstance(read, Outcome) and read.joined:
        with st.expander("All notes, with row numbers"):
            st.markdown(bullets([*(orders.book.notices if isinstance(orders, Reading) else ()), *read.notices]))
    if workspace.tables is not tables or workspace.upload is not upload:
        st.rerun()


def _answer(workspace: Workspace, tables: TableUpload, answers: Sequence[Answer]) -> None:
    workspace.tables = tables.answered(answers)


def _ask_about_the_close(workspace: Workspace, tables: TableUpload) -> None:
    period = literal(workspace.problem.period_name(1))
    with st.container(border=True):
        st.markdown(f"**Is {period} over?** Stocks that were counted after it belong to the next period.")
        with st.container(horizontal=True):
            close = workspace.guarded(lambda: table_uploads.close_as_released(workspace))
            st.button("Yes: close it as released", on_click=close)
            if st.button("No: they are from its start"):
                workspace.tables = replace(tables, same_period=True)


def _summary(read: Outcome, problem: Problem) -> None:
    factory, book = problem.factory, problem.book
    parts = {
        "end product": len(problem.products) - len(problem.components),
        "sub-assembly": len(problem.components),
        "bought part": len(factory.materials),
        "machine": sum(each.name not in factory.placeholders.get("capacity", {}) for each in factory.machines),
    }
    plant = listing(
        count(n, noun, "sub-assemblies" if noun == "sub-assembly" else "") for noun, n in parts.items() if n
    )
    unit = problem.calendar.unit if problem.calendar else "period"
    st.markdown(f"**{capital(plant)}, for {count(len(book.orders), 'order')} over {count(problem.horizon, unit)}.**")
    if read.joined and read.joined.warnings:
        st.warning(bullets(read.joined.warnings))
    decided = [each for each in read.notices if each.endswith(tuple(map(without_flags, read.found.decisions)))]
    if decided:
        with st.container(height=190 if len(decided) > MOST_IN_VIEW else "content", border=len(decided) > MOST_IN_VIEW):
            st.markdown(bullets(decided))


def _buttons(workspace: Workspace, tables: TableUpload, read: Outcome | None) -> None:
    if read and (joined := read.joined):
        use = workspace.guarded(lambda: table_uploads.accept(workspace, tables, read, joined))
        st.button("Use these files", type="primary", on_click=use)
    st.button("Cancel", on_click=table_uploads.cancel, args=(workspace,))
    if table_uploads.may_start_a_plant(workspace):
        binding = bound(
            workspace,
            f"new-plant-{workspace.uploads_taken}",
            lambda: bool(workspace.tables and table_uploads.starts_a_plant(workspace, workspace.tables)),
            lambda new: table_uploads.set_plant(workspace, new=new),
        )
        st.toggle("Start a new plant with them", **binding)
    elif read and read.joined:
        st.caption("Your answers are remembered for the next files with the same columns.")


def _files(orders: Reading | ReadingError | None, read: Outcome | ReadingError) -> None:
    found, theirs = read.found, orders.found if orders else Found()
    kinds = {each.name: "orders" for each in theirs.glimpses} | {each.name: each.kind for each in found.tables}
    both = replace(theirs, glimpses=(*theirs.glimpses, *found.glimpses))
    asked = [question for each in (orders, read) if isinstance(each, ReadingError) for question in each.questions]
    first_rows.draw(both, asked, kinds)
