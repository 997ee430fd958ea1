"""The closed periods, planned against actual, and the earlier releases."""

import pandas as pd
import streamlit as st

from fccpmm.charts.planned_actual import planned_against_actual
from fccpmm.core.text import count, plain
from fccpmm.exports.lists import lists_zip
from fccpmm.files.plant_file import Work
from fccpmm.ui.state.plants import try_a_what_if
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, data_table, download, lead
from fccpmm.weeks.history import History


def _closed(history: History) -> None:
    lead(f"Planned against actual, over {count(len(history.closed), 'closed period')}.")
    chart(planned_against_actual(history.closed), "planned-actual")
    rows = [
        (period.name, row.what, row.name, row.retailer, plain(row.quantity))
        for period in reversed(history.closed)
        for row in period.actuals
    ]
    if rows:
        with st.expander("What differed"):
            data_table(pd.DataFrame(rows, columns=["Period", "What", "Of", "Retailer", "Units"]))


def view(workspace: Workspace) -> None:
    history = workspace.case.history
    if history.closed:
        _closed(history)
    else:
        st.info("Once a period is closed, this shows what was planned against what happened.")
    if not history.releases:
        return
    names = {number: f"{number + 1}: for {each.period}, at {each.time}" for number, each in enumerate(history.releases)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        release = history.releases[st.selectbox("Release", list(names)[::-1], format_func=names.__getitem__, width=380)]

        def reopen() -> None:
            try_a_what_if(workspace, Work(workspace.case.as_of(release), release.result))

        download("Its lists (ZIP)", "lists.zip", lambda: lists_zip(release.result.tables(), release.mark))
        st.button("Open it as a what-if", on_click=workspace.guarded(reopen))
