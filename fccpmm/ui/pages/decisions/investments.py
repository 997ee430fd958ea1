"""What is worth investing in."""

import streamlit as st

from fccpmm.analysis.inquiry import Difference
from fccpmm.analysis.what_if import INVESTMENT, levers
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.text import money, whole
from fccpmm.ui.pages.decisions.resolving import clear_gains, study_differences
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, section
from fccpmm.ui.widgets.long_work import current_plan


def investments(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    sentence, series = st.container(), dict[str, dict[str, Difference]]()
    problems = levers(planned[0])
    eased = [(name, way) for name, way in problems if way == INVESTMENT]
    found = study_differences(workspace, "levers", "Try each change", planned[0], problems, eased)
    for (name, way), difference in sorted(found.items()):
        series.setdefault(way, {})[name] = difference
    additions = series.pop(INVESTMENT, {})
    with sentence:
        if gains := clear_gains(additions):
            best = max(gains, key=gains.__getitem__)
            gain = money(gains[best]) if additions[best].proven else f"about {whole(gains[best])}"
            lead(f"The best investment is {best}: 10% more of it gains {gain}.")
        else:
            lead(
                "No machine or store tried so far shows a clear gain from 10% more."
                if additions
                else "Where would 10% more earn the most?"
            )
    if additions:
        chart(
            ranked_changes({INVESTMENT: additions}, "Gain from 10% more, before the cost of getting it"), "investments"
        )
    if series:
        section("What moves the profit", "Each bar is a new best plan, with one figure changed by 10%.")
        chart(ranked_changes(series, "Change in profit"), "sensitivity")
