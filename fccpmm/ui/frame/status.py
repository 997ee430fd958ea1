"""The line that says how the search stands, and the polling that redraws the page when there is more to show."""

import time
from dataclasses import replace
from math import inf

import streamlit as st

from fccpmm.analysis.minimal_change import Proposal
from fccpmm.analysis.progressive_refinement import Findings
from fccpmm.results import story
from fccpmm.results.result import Result
from fccpmm.ui.state.planning import Answer, Unopposed
from fccpmm.ui.state.tasks import Progress, Task
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.streamlit_internals import poll_until_next_pass
from fccpmm.ui.widgets.basics import literal

EAGER_POLL, POLL = 0.2, 0.5  # seconds: until there is a plan to show, and after
REDRAW = 1.5  # the least time between redraws for partial results; drawing takes CPU from the search
REDRAW_PER_ORDER = 0.0005
SHARPENING_DELAY = 2  # times as long, once a view has its whole first answer
SMALL_GAIN, SMALL_GAIN_DELAY = 0.005, 6  # A plan that is better by less than this share waits this many times as long.


def _words(progress: Progress[Answer], *, with_profit: bool) -> str:
    answer = progress.value
    result = answer.result if answer else None
    if answer and result and result.best:
        money = story.money_of(result.problem)
        average = "" if story.is_firm(result.problem) else f" ({money(result.best.earnings.average_profit)} on average)"
        profit = f"Profit {money(result.best.profit)}{average}. "
        verdict = story.proof(result) if result.proven else answer.sentence()
        standing = literal(profit + verdict if with_profit else verdict)
        if progress.done or answer.proven:
            return f":material/{'verified' if answer.proven else 'info'}: {standing}"
        if result.paused:
            return f":material/hourglass: Waiting for a free solver to search on. {standing}"
        return f":material/progress_activity: Still searching. {standing}"
    if progress.done and result and result.proven:
        verdict = "No plan exists at these settings. " if with_profit else ""
        return f":material/block: {verdict}This is proven: more time would not help."
    if progress.done:
        return ":material/timer_off: The search ended before it found a plan. One may still exist."
    if result is None:
        return ":material/hourglass: Waiting for a free solver…"
    return f":material/progress_activity: {'Looking for repairs' if result.proven else 'Searching for a first plan'}…"


def _rests_needed(drawn: Answer, latest: Answer) -> float:
    before, now = drawn.result, latest.result
    if now.proven_infeasible != before.proven_infeasible or (now.best and not before.best):
        return 0
    if isinstance(latest, Proposal) and not (isinstance(drawn, Proposal) and drawn.gain == latest.gain):
        return 1
    if now.best is before.best or now.profit is None or before.profit is None:
        return inf
    return 1 if now.profit - before.profit > SMALL_GAIN * abs(before.profit) else SMALL_GAIN_DELAY


def _rests_for_a_study(before: object, now: object) -> float:
    if isinstance(now, Findings) and now.whole:
        return SHARPENING_DELAY if isinstance(before, Findings) and before.whole else 0
    return 1


def _worth_redrawing(workspace: Workspace, since: float) -> bool:
    rests = (time.monotonic() - since) / (REDRAW + REDRAW_PER_ORDER * len(workspace.problem.book.orders))
    for task, drawn in workspace.on_show.items():
        now = task.progress
        if now.done != drawn.done:
            return True
        if task is not workspace.planning:
            if now is not drawn and rests >= _rests_for_a_study(drawn.value, now.value):
                return True
        elif now.value and rests >= _rests_needed(drawn.value or Unopposed(Result(workspace.problem)), now.value):
            return True
    return False


def _live_words(workspace: Workspace, task: Task[Answer], *, with_profit: bool) -> None:
    busy = any(not drawn.done for drawn in workspace.on_show.values())
    drawn_at, polled = time.monotonic(), False

    def poll() -> None:
        nonlocal polled
        if polled and (workspace.planning is not task or _worth_redrawing(workspace, drawn_at)):
            st.rerun()
        polled, progress, live = True, workspace.watch(task), task.progress
        # The words must describe the plan on show, though its bound may have fallen since it was drawn.
        if isinstance(live.value, Unopposed) and not live.done:
            best = progress.value.result.best if progress.value else None
            progress = Progress(Unopposed(replace(live.value.result, best=best)))
        st.markdown(_words(progress, with_profit=with_profit), width="content")

    interval = POLL if workspace.result and workspace.result.best else EAGER_POLL
    poll_until_next_pass(poll, interval if busy else None)


def draw(workspace: Workspace, *, with_profit: bool) -> None:
    """Call last, when the page has noted all the work that it shows."""
    task = workspace.planning or st.rerun()
    progress = workspace.watch(task)
    workspace.rest_studies(apart_from=workspace.on_show)
    with st.container(horizontal=True, vertical_alignment="center", key="status"):
        with st.container(width="content"):
            _live_words(workspace, task, with_profit=with_profit)
        if not progress.done:
            st.button("Stop", on_click=workspace.stop_planning, help="Stop searching, and keep the best plan so far.")
        elif progress.error or not (progress.value and progress.value.proven):
            words = (
                "Try again" if progress.error or not (progress.value and progress.value.result.best) else "Search on"
            )
            st.button(words, on_click=workspace.search_on, help="Search for up to the time limit again.")
    if progress.error:
        st.error(literal(progress.error))


def waiting(workspace: Workspace) -> None:
    """Under a step, where a profit would be taken for that of the new orders."""
    workspace.rest_studies()
    words = "Planning goes on once you have chosen." if workspace.choosing or workspace.keeper.in_conflict else None
    st.container(key="status").caption(words or "These orders are planned when you go on.")
