"""The orders on which the planner has overruled the model, and what that costs."""

import pandas as pd
import streamlit as st

from fccpmm.analysis.what_if import differences
from fccpmm.core.text import count
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, literal
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.order_panel import set_pins
from fccpmm.ui.widgets.resolving import gain_words, re_solved


def _cost(workspace: Workspace, base: Result) -> None:
    problem = workspace.problem
    found = re_solved(workspace, "pins", base, lambda _: {"free": problem.with_book(problem.book.without_pins())})
    if (free := differences(base, found.results, eased=True).get("free")) and free.change is not None:
        st.markdown(literal(f"Together the pins cost {gain_words(free)} ({free.caveat()})."))


def view(workspace: Workspace, base: Result) -> None:
    problem, pins = workspace.problem, workspace.problem.book.pins
    words = f"Cleared {count(len(pins), 'pin')}."
    st.button("Clear all pins", on_click=set_pins, args=(workspace, dict.fromkeys(pins), words))
    cost = st.container()
    rows = [(order_title(problem, key), "accept" if pin == "accept" else "decline") for key, pin in pins.items()]
    data_table(pd.DataFrame(rows, columns=["Order", "Pinned to"]))
    if base is workspace.result:
        with cost:
            _cost(workspace, base)
