"""What the plan changes against the last one, and the offer to change as little as possible."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from fccpmm.analysis.minimal_change import MinimalChange, earlier_choices, minimal_change_plans
from fccpmm.core.nervousness import Churn, Earlier, Shifts, churn_of
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, joined, listing
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, lead, literal, section
from fccpmm.ui.widgets.long_work import current_plan, on_request


def _earlier(workspace: Workspace) -> Earlier | None:
    """The last plan on show before a change to the case, if that was a case of the same orders."""
    for change in reversed(workspace.changes):
        if (before := change.result_before) and before.best:
            earlier = earlier_choices(before.problem, before.best.plan, workspace.problem)
            return earlier if earlier.accepted else None
    return None


def _moves(problem: Problem, kind: str, shifts: Shifts) -> Iterator[tuple[str, str, str]]:
    """Each new run or purchase is paired with the nearest one called off."""
    dropped = list(shifts.dropped)
    for name, period in shifts.added:
        source = min(
            (each for each in dropped if each[0] == name), key=lambda each: abs(each[1] - period), default=None
        )
        dropped = [each for each in dropped if each != source]
        yield (
            joined(" of ", kind, name),
            problem.period_name(source[1]) if source else "none",
            problem.period_name(period),
        )
    for name, period in dropped:
        yield joined(" of ", kind, name), problem.period_name(period), "called off"


def _table(problem: Problem, plan: Plan, churn: Churn) -> None:
    words = {True: ("declined", "accepted"), False: ("accepted", "declined")}
    rows = [(f"Order: {problem.order_name(key)}", *words[plan.by_key[key].accepted]) for key in churn.flipped]
    rows += [*_moves(problem, "Run", churn.runs), *_moves(problem, "Purchase", churn.purchases)]
    if rows:
        data_table(pd.DataFrame(rows, columns=["What", "Last plan", "This plan"]))


def _counts(churn: Churn) -> str:
    parts = {
        f"{count(len(churn.flipped), 'order')} flipped": churn.flipped,
        f"{count(len(churn.runs.added), 'run')} moved or added": churn.runs.added,
        f"{count(len(churn.purchases.added), 'purchase')} moved or added": churn.purchases.added,
    }
    return listing(words for words, any_ in parts.items() if any_) or "no order flipped, and no work moved or added"


def _alternative(workspace: Workspace, steady: MinimalChange, on_show: Plan) -> None:
    best, money = steady.best, money_of(workspace.problem)
    assert best.best
    cost = best.best.earnings.profit - steady.plan.earnings.profit
    price = f"{money(cost)} less than" if cost > 0 else f"{money(-cost)} more than" if cost else "as much as"
    words = f"With {_counts(steady.churn)}, a plan earns {money(steady.plan.profit)}: {price} the best"
    words += "." if best.proven else " found."
    if not steady.fewest:
        words += " Fewer changes are not ruled out."
    if not steady.proven:
        words += " A plan with as few changes may earn more."
    st.markdown(literal(words))
    if steady.plan.plan != on_show:
        st.button("Use this plan", type="primary", on_click=workspace.adopt, args=(replace(best, best=steady.plan),))
        _table(workspace.problem, steady.plan.plan, steady.churn)
    elif steady.plan.plan != best.best.plan:
        st.button("Go back to the best plan", on_click=workspace.adopt, args=(best,))


def view(workspace: Workspace) -> None:
    if not (found := current_plan(workspace)):
        return
    (result, best), problem = found, workspace.problem
    if not (earlier := _earlier(workspace)):
        st.info("After you upload new orders or close a period, this shows what the plan changes against the last one.")
        return
    churn = churn_of(earlier, best.plan)
    lead(f"Against the last plan: {_counts(churn)}.")
    left, right = st.columns(2, gap="medium")
    with left:
        _table(problem, best.plan, churn)
    if churn.size or "steady" in workspace.studies:
        with right:
            section("A steadier plan", "The fewest orders flipped and runs or purchases moved, then the most profit.")
            steps = partial(minimal_change_plans, result, earlier)
            if steady := on_request(workspace, "steady", "Change as little as possible", steps):
                _alternative(workspace, steady, best.plan)
