"""What would other settings have earned on the plant's own history?"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import streamlit as st

from fccpmm.analysis.replay.advice import Advice, Adviser
from fccpmm.analysis.replay.contenders import AVERAGE, AVERAGED, HINDSIGHT, Contender
from fccpmm.analysis.replay.inputs import inputs_in
from fccpmm.analysis.replay.rolling import unit_of
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.charts.replay import attitudes_replayed
from fccpmm.core.errors import InputError
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import Money, count, nearest, number, served_share
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, literal, text_table

STUDY = "replay"
PLAN_SECONDS = 1.0  # of CPU time, for each of about a hundred plans
NO_HISTORY = (
    "This view plans your last weeks again, to show which settings would have earned most. It needs your past orders: "
    "add them on the Orders page, or open the example “A creamery”."
)


def _subject(problem: Problem) -> object:
    return problem.history, problem.factory, problem.settings


def _adviser(problem: Problem, history: OrderHistory) -> Adviser:
    """It outlives moves of the sliders, overrules and pins, none of which changes what it has played."""
    subject = inputs_in(problem, history)
    if st.session_state.get("adviser", (None,))[0] != subject:
        st.session_state.adviser = subject, Adviser(*subject)
    adviser: Adviser = st.session_state.adviser[1]
    return adviser


def _sliders(settings: Settings) -> str:
    return (
        f"optimism {number(settings.optimism)}, confidence {number(settings.beta)}, "
        f"coverage {number(settings.alpha_lower)} to {number(settings.alpha_upper)}"
    )


def _verdict(advice: Advice, chosen: Contender, money: Money, unit: str) -> str:
    scores = advice.last.scores

    def beside(rival: Contender, name: str) -> str:
        more = nearest(scores[chosen].profit) - nearest(scores[rival].profit)  # as the table shows them
        return f"{money(abs(more))} {'more' if more > 0 else 'less'} than {name}" if more else f"the same as {name}"

    whose, rivals = "your settings", beside(AVERAGE, "the plain average")
    if chosen != advice.today:
        whose, rivals = "these settings", f"{beside(advice.today, 'yours')}, and {rivals}"
    return (
        f"On your last {count(advice.last.periods, unit)}, {whose} would have earned {money(scores[chosen].profit)} "
        f"and served {served_share(scores[chosen].served)}. That is {rivals}."
    )


def _offer(workspace: Workspace, advice: Advice, chosen: Contender) -> None:
    gains = advice.last.scores[chosen].profit > advice.last.scores[advice.today].profit
    settings = {name: value for name, value in chosen.settings if name != "revenue"}
    label = "Set them so" if gains else "Set them anyway"
    st.button(label, type="primary" if gains else "secondary", on_click=partial(workspace.set_settings, **settings))


def _table(advice: Advice, chosen: Contender, money: Money, unit: str) -> None:
    names = {
        advice.today: f"Your settings: {_sliders(advice.today.settings)}",
        AVERAGE: f"The plain average of the {AVERAGED} {unit}s before",
        HINDSIGHT: "Hindsight: knowing every order in advance",
    }
    names.setdefault(chosen, f"These settings: {_sliders(chosen.settings)}")
    rows = [[names[each], money(s.profit), served_share(s.served)] for each, s in advice.last.scores.items()]
    so_far = "" if advice.last.whole else f" (the first {advice.last.played} so far)"
    text_table([f"Your last {count(advice.last.periods, unit)}{so_far}, planned on", "Profit", "Units served"], rows)


def _work(workspace: Workspace, adviser: Adviser, unit: str) -> Advice:
    """Starts the replay, and says how far it has got."""
    settings = workspace.problem.settings

    def steps(runner: SolveRunner) -> Iterator[Advice]:
        return adviser.play(settings, replace(runner, enough=PLAN_SECONDS))

    progress, advice = workspace.study(STUDY, _subject, steps), adviser.advice(settings)
    played, periods = advice.earlier.played + advice.last.played, advice.earlier.periods + advice.last.periods
    with st.container(horizontal=True, vertical_alignment="center", key=f"work-{STUDY}"):
        if advice.last.whole:
            caveat = advice.last.caveat() or "Every plan in the table was proven best."
            st.caption(f":material/check: Finished. {caveat}", width="content")
        elif progress.done:
            st.caption(f":material/info: Stopped after {played} of {count(periods, unit)}.", width="content")
            again = partial(workspace.start_study, STUDY, _subject, steps, thorough=False)
            st.button("Go on", key=f"start-{STUDY}", type="tertiary", on_click=again)
        else:
            st.caption(f":material/progress_activity: Replayed {played} of {count(periods, unit)}…", width="content")
            if study := workspace.studies.get(STUDY):
                st.button("Stop", key=f"stop-{STUDY}", type="tertiary", on_click=study.task.stop.set)
    if progress.error:
        st.error(literal(progress.error))
    return advice


def replay(workspace: Workspace) -> None:
    if not (history := workspace.problem.history):
        st.info(NO_HISTORY)
        return
    try:
        adviser = _adviser(workspace.problem, history)
    except InputError as error:
        st.info(literal(str(error)))
        return
    money, unit = money_of(workspace.problem), unit_of(history)
    sentence = st.container(horizontal=True, wrap=False, vertical_alignment="center")
    table, advice = st.container(), _work(workspace, adviser, unit)
    chosen, last = advice.chosen, count(advice.last.periods, unit)
    with sentence:
        if chosen and advice.last.whole:
            lead(_verdict(advice, chosen, money, unit))
            if chosen != advice.today:
                _offer(workspace, advice, chosen)
        else:
            lead(f"Which settings would have earned most on your last {last}?")
    if chosen and advice.last.played:
        with table:
            _table(advice, chosen, money, unit)
    if advice.earlier.played:
        earlier = count(advice.earlier.periods, unit)
        st.markdown(
            f"**The settings {'were' if chosen else 'are being'} chosen on the {earlier} before those**, "
            f"so that your last {last} are a fair test."
        )
        chart(attitudes_replayed(advice, money), "replay")
    st.caption(
        f"Each {unit} is planned from the earlier ones alone, with no firm orders. Its real demand is then met from "
        "stock, and the rest is lost. Each replay starts with today's stocks, and its profit includes its last "
        "stock at cost, so trust the differences more than the totals."
    )
