"""Where should I set the sliders?"""

import streamlit as st

from fccpmm.analysis.trades import VARIED, Trades, survey_attitudes, trades, verdict
from fccpmm.charts import risk
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead
from fccpmm.ui.widgets.long_work import apart_from, findings, without_a_plan

STUDY = "sliders"


def plans_found(workspace: Workspace) -> Trades | None:
    """All those known for this case, if its risk has been looked at."""
    if STUDY not in workspace.studies:
        return None
    problem, surveyed = workspace.problem, workspace.studies[STUDY].task.progress.value
    results = [*shared_planner("long work").cache.alike(problem), *(surveyed.results.values() if surveyed else ())]
    found = trades(problem, {each.problem.fingerprint: each for each in reversed(results)}.values(), workspace.result)
    return found if found.all else None


def _bad_cases(found: Trades) -> list[float]:
    subject = [each.best for each in (*found.unbeaten, found.current) if each]
    if (
        st.session_state.get("bad-cases", (None,))[0] != subject
    ):  # They take thousands of draws, and pages redraw often.
        st.session_state["bad-cases"] = subject, found.bad_cases()
    cases: list[float] = st.session_state["bad-cases"][1]
    return cases


def where_to_set_them(workspace: Workspace) -> None:
    problem, sentence = workspace.problem, st.container(horizontal=True, wrap=False, vertical_alignment="center")
    surveyed = findings(workspace, STUDY, lambda runner: survey_attitudes(problem, runner), apart_from(*VARIED))
    found = plans_found(workspace)
    with sentence:
        lead(verdict(found) if found else without_a_plan(surveyed, "Which attitude earns the most for its service?"))
        if found and (best := found.best_at_current_service) and best is not found.current:
            st.button("Set them so", type="primary", on_click=workspace.move_to, args=(best.result,))
    if found:

        def clicked(x: float, y: float) -> None:
            nearest = min(found.all, key=lambda each: (abs(each.service - x), abs(each.average - y)))
            if nearest is not found.current:  # Moving there would search again, and let go of a released plan.
                workspace.move_to(nearest.result)

        chart(risk.trades(found, _bad_cases(found)), "trades", clicked)
        st.caption(
            "Each point is a checked plan at other settings; click one to set the sliders to it. If it is not proven "
            "best there, the search goes on from it. Further right, accepted orders are supplied more fully."
        )
