"""For views that solve again with something changed."""

from collections.abc import Callable, Mapping

import streamlit as st

from fccpmm.analysis.progressive_refinement import Findings, refine
from fccpmm.analysis.solve_runner import Difference, Key, better_plan
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.long_work import findings

WHISKERS = "A thin line spans what the searches have not ruled out; an arrow means that it goes further."


def offer_better_plan(workspace: Workspace, name: str, base: Result, found: Findings[Key]) -> None:
    """Once this study and the plan's own search have both ended."""
    ended = workspace.settled and name in workspace.studies and workspace.studies[name].task.progress.done
    if ended and (better := better_plan(base, found.results.values())) and better.best:
        gain = money_of(base.problem)(better.best.profit - (base.profit or 0))
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.success(literal(f"A re-solve came across a better plan for your settings: it plans on {gain} more."))
            st.button("Use the better plan", key=f"better-{name}", on_click=workspace.adopt, args=(better,))


def re_solved(
    workspace: Workspace,
    name: str,
    base: Result,
    changes: Callable[[Result], Mapping[Key, Problem]],
    *,
    after: str | None = None,
) -> Findings[Key]:
    found = findings(workspace, name, lambda runner: refine(changes(base), runner, [base]), after=after)
    offer_better_plan(workspace, name, base, found)
    return found


def gain_words(difference: Difference) -> str:
    gain = money_of(difference.before.problem)(difference.change or 0)
    return gain if difference.proven else f"about {gain}"


def largest_gain(found: Mapping[str, Difference]) -> str | None:
    gains = {name: each.change for name, each in found.items() if each.change}
    return max(gains, key=gains.__getitem__, default=None)
