"""The orders on which the planner has overruled the model, and what that costs."""

import streamlit as st

from fccpmm.analysis.what_if import differences
from fccpmm.core.text import count, listing
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.order_panel import set_pins
from fccpmm.ui.widgets.resolving import gain_words, re_solved


def view(workspace: Workspace, base: Result) -> None:
    problem, pins = workspace.problem, workspace.problem.book.pins
    for pin, verb in (("accept", "accept"), ("reject", "decline")):
        if names := [f"({order_title(problem, key)})" for key in pins if pins[key] == pin]:
            st.markdown(literal(f"Pinned to {verb}: {listing(names, 20)}."))
    words = f"Cleared {count(len(pins), 'pin')}."
    st.button("Clear all pins", on_click=set_pins, args=(workspace, dict.fromkeys(pins), words))
    if base is not workspace.result:
        return
    found = re_solved(workspace, "pins", base, lambda _: {"free": problem.with_book(problem.book.without_pins())})
    if (free := differences(base, found.results, eased=True).get("free")) and free.change is not None:
        st.markdown(literal(f"Together the pins cost {gain_words(free)} ({free.caveat()})."))
