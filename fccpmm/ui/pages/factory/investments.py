"""What is worth investing in."""

from collections.abc import Mapping

import streamlit as st

from fccpmm.analysis import what_if
from fccpmm.analysis.solve_runner import Difference
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.text import listing
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, literal, section
from fccpmm.ui.widgets.long_work import current_plan
from fccpmm.ui.widgets.resolving import WHISKERS, gain_words, largest_gain, re_solved


def verdict(found: Mapping[str, Difference], *, all_answered: bool) -> str:
    if best := largest_gain(found):
        least, others = found[best].span[0], (each for name, each in found.items() if name != best)
        sure = all_answered and least > 0 and all(each.span[1] <= least for each in others)
        return (
            f"The best investment {'is' if sure else 'so far is'} {best}: 10% more of it gains "
            f"{gain_words(found[best])}."
        )
    if all_answered and all(each.proven for each in found.values()):
        return (
            "No machine or store would earn anything from 10% more." if found else "No machine or store sets a limit."
        )
    return "Where would 10% more earn the most? No gain has been found so far, but one is not ruled out."


def investments(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    base, sentence, money = planned[0], st.container(), money_of(workspace.problem)
    found, settled = re_solved(workspace, "investments", base, what_if.investments), what_if.worthless(base)
    additions = what_if.differences(base, found.results, eased=True) | settled
    with sentence:
        lead(verdict(additions, all_answered=len(found.results) == found.total))
    if additions:
        chart(
            ranked_changes({"": additions}, "Gain from 10% more, before the cost of getting it", money), "investments"
        )
        idle = f" {listing(settled)}: more is worth exactly 0, as another machine always fills up at least as soon."
        st.caption(literal(WHISKERS + idle if settled else WHISKERS))
    section("What moves the profit", "Each bar is a new plan, with one figure changed by 10%.")
    series: dict[str, dict[str, Difference]] = {}
    moved = re_solved(workspace, "levers", base, what_if.levers, after="investments")
    for (name, way), difference in sorted(what_if.differences(base, moved.results).items()):
        series.setdefault(way, {})[name] = difference
    if series:
        chart(ranked_changes(series, "Change in profit", money), "sensitivity")
