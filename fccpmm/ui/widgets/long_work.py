"""Long work on a page: started on request with an estimate, filling in as it goes, with progress and Stop."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from math import ceil
from typing import Generic, TypeVar

import streamlit as st

from fccpmm.analysis.inquiry import Inquiry
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.solver.planner import WORKERS
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal

Value = TypeVar("Value")


def whole_problem(problem: Problem) -> object:
    return problem.fingerprint


def apart_from(*settings: str) -> Callable[[Problem], object]:
    """The subject of a study that varies these settings itself, and so outlives a move of their sliders."""
    return lambda problem: (problem.book, problem.factory, problem.settings.model_dump(exclude=set(settings)))


def _duration(seconds: float) -> str:
    return f"{5 * ceil(seconds / 5)} seconds" if seconds < 90 else f"{round(seconds / 60)} minutes"


@dataclass(frozen=True)
class Offer(Generic[Value]):
    name: str
    label: str
    solves: int
    steps: Callable[[Inquiry], Iterator[Value]]
    subject: Callable[[Problem], object] = whole_problem
    one_question: bool = False  # the time limit covers all of its solves together
    finished: Callable[[Value], int] | None = None  # how many solves a partial value stands for
    needs_settled_plan: bool = False

    def _estimate(self, workspace: Workspace) -> str:
        result, limit = workspace.result, float(workspace.effort.time_limit)
        each = min(limit, max(1.0, result.seconds)) if result and result.proven else limit
        seconds = each * ceil(self.solves / WORKERS)
        seconds = min(seconds, limit) if self.one_question else seconds
        return f"About {self.solves} solves: {'roughly' if result and result.proven else 'up to'} {_duration(seconds)}."

    def draw(self, workspace: Workspace) -> Value | None:
        """The controls, and the value so far."""
        study = workspace.studies.get(self.name)
        progress = workspace.watch(study.task) if study else None
        value: Value | None = progress.value if progress else None
        with st.container(horizontal=True, vertical_alignment="center"):
            if study and progress and not progress.done:
                st.button("Stop", key=f"stop-{self.name}", on_click=study.task.stop.set)
                done = self.finished(value) if value is not None and self.finished else 0
                words = (
                    f"{done} of about {self.solves} solved"
                    if done
                    else "Working…"
                    if value
                    else "Waiting for the first result…"
                )
                st.progress(min(0.98, done / self.solves), words)
                return value
            waiting = self.needs_settled_plan and not workspace.settled
            st.button(
                "Run again" if study else self.label,
                key=f"start-{self.name}",
                type="secondary" if study else "primary",
                disabled=waiting,
                on_click=lambda: workspace.start_study(self.name, self.subject, self.steps),
            )
            if waiting:
                st.caption("This compares against the finished plan. Wait for the search, or stop it.")
            else:
                st.caption(
                    "Stopped early."
                    if study and study.task.stop.is_set()
                    else "Finished."
                    if study
                    else self._estimate(workspace)
                )
        if progress and progress.error:
            st.error(literal(progress.error))
        return value


def current_plan(workspace: Workspace) -> tuple[Result, CheckedPlan] | None:
    """The plan for the current settings, or else a word on what to do."""
    result = workspace.result
    if result and result.best:
        return result, result.best
    if workspace.settled or (result and result.proven):
        st.info("This view needs a plan, and there is none at these settings. The Plan page says what would give one.")
    else:
        st.info("This view appears with the first plan for these settings.")
    return None


def tabbed(workspace: Workspace, key: str, views: Mapping[str, Callable[[Workspace], None]]) -> None:
    """Tabs of which only the open one is drawn."""
    for tab, view in zip(st.tabs(list(views), key=f"{key}-view", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(workspace)
