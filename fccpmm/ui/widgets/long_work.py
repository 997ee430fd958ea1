"""Long work on a page: it starts when its view opens, fills in as it goes, and says truly how far it has got."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import streamlit as st

from fccpmm.analysis.progressive_refinement import Findings
from fccpmm.analysis.solve_runner import Key, SolveRunner
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal

Value = TypeVar("Value")
NOTHING_YET: Findings[Any] = Findings({}, total=1, searched=0, proven=0, unsettled=1)


def whole_problem(problem: Problem) -> object:
    return problem.fingerprint


def apart_from(*settings: str) -> Callable[[Problem], object]:
    """The subject of a study that varies these settings itself, and so outlives a move of their sliders."""
    return lambda problem: (problem.book, problem.factory, problem.settings.model_dump(exclude=set(settings)))


def _standing(found: Findings[Key], *, done: bool, stopped: bool) -> str:
    proven = f"{found.proven:,} of {count(found.total, 'answer')} proven"
    if found is NOTHING_YET:
        return "Stopped before the first answer." if done else "Starting…"
    if not done:
        first_look = f"First look: {found.searched:,} of {found.total:,}."
        return f"Improving the least certain answers: {proven}." if found.whole else first_look
    if found.proven == found.total:
        return "Every answer here is proven."
    if found.unsettled or len(found.results) < len(found.answers):
        return f"{'Stopped' if stopped else 'The search ended'} with {proven}. The others may yet improve."
    return f"Finished, with {proven}. The others are too close to the best for it to show."


def findings(
    workspace: Workspace,
    name: str,
    steps: Callable[[SolveRunner], Iterator[Findings[Key]]],
    subject: Callable[[Problem], object] = whole_problem,
    *,
    after: str | None = None,
) -> Findings[Key]:
    """What the work has found so far, with a line on how it stands. It waits for the first answer of `after`."""
    ahead = workspace.watch(workspace.studies[after].task) if after and after in workspace.studies else None
    ready = after is None or bool(ahead and (ahead.done or (ahead.value and ahead.value.whole)))
    progress, study = workspace.study(name, subject, steps, ready=ready), workspace.studies.get(name)
    found: Findings[Key] = progress.value or NOTHING_YET
    with st.container(horizontal=True, vertical_alignment="center", key=f"work-{name}"):
        words = _standing(found, done=progress.done, stopped=bool(study and study.task.stop.is_set()))
        words = words if ready or progress.done else "Waiting for the view above to have its first answer."
        icon = "progress_activity" if not progress.done else "info" if found.unsettled else "check"
        st.caption(f":material/{icon}: {words}", width="content")
        if study and not progress.done:
            st.button("Stop", key=f"stop-{name}", type="tertiary", on_click=study.task.stop.set)
        elif progress.done and (progress.error or found.proven < found.total):
            st.button(
                "Keep searching" if found.unsettled or progress.error else "Prove the rest",
                key=f"start-{name}",
                type="tertiary",
                help="Search for up to the time limit again.",
                on_click=lambda: workspace.start_study(name, subject, steps, thorough=not found.unsettled),
            )
    if failures := [str(each) for each in found.answers.values() if not isinstance(each, Result)]:
        st.error(literal(f"{count(len(failures), 'solve')} failed; the rest are kept. {failures[0]}"))
    if progress.error:
        st.error(literal(progress.error))
    return found


def on_request(
    workspace: Workspace, name: str, label: str, steps: Callable[[SolveRunner], Iterator[Value]]
) -> Value | None:
    """Work that builds on the finished plan, and starts with a button."""
    study = workspace.studies.get(name)
    progress = workspace.study(name, whole_problem, steps) if study else None
    with st.container(horizontal=True, vertical_alignment="center"):
        if progress and not progress.done:
            st.button("Stop", key=f"stop-{name}", on_click=workspace.studies[name].task.stop.set)
            st.caption(":material/progress_activity: Working…")
        else:
            st.button(
                "Run again" if study else label,
                key=f"start-{name}",
                type="secondary" if study else "primary",
                disabled=not workspace.settled,
                on_click=lambda: workspace.start_study(name, whole_problem, steps, thorough=True),
            )
            if not workspace.settled:
                st.caption("This compares against the finished plan. Wait for the search, or stop it.")
    if progress and progress.error:
        st.error(literal(progress.error))
    return progress.value if progress else None


def without_a_plan(found: Findings[Key], question: str) -> str:
    """The sentence for a view that has no plan to show."""
    if found.proven == found.total:
        return "No setting tried here has a plan. The Plan page says what would give one."
    return (
        f"{question} No plan has been found so far, which does not mean that there is none."
        if found.searched
        else question
    )


def current_plan(workspace: Workspace) -> tuple[Result, CheckedPlan] | None:
    """The plan for the current settings, or else a word on what to do."""
    result = workspace.result
    if result and result.best:
        return result, result.best
    if result and result.proven:
        st.info("This view needs a plan, and there is none at these settings. The Plan page says what would give one.")
    elif workspace.settled:
        st.info("This view needs a plan. One may exist, but the search ended first: try again, or allow more time.")
    else:
        st.info("This view appears with the first plan for these settings.")
    return None


def has_orders(workspace: Workspace) -> bool:
    """Closing periods can leave only stocks and owed units."""
    if not workspace.problem.book.orders:
        st.info("There are no open orders to weigh up. Upload the next ones in the sidebar.")
    return bool(workspace.problem.book.orders)


def tabbed(workspace: Workspace, key: str, views: Mapping[str, Callable[[Workspace], object]]) -> None:
    """Tabs of which only the open one is drawn."""
    for tab, view in zip(st.tabs(list(views), key=f"{key}-view", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(workspace)
