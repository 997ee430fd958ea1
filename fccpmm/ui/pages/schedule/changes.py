"""What the plan changes against the released one, and the ways to change less."""

from functools import partial

import pandas as pd
import streamlit as st

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.minimal_change import Proposal, proposals
from fccpmm.analysis.plan_changes import Answer, OrderChange, PlanChanges, WorkChange, plan_changes
from fccpmm.core.problem import Problem
from fccpmm.core.text import joined, listing
from fccpmm.results.plan_data import columns_shown
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, lead, literal, section
from fccpmm.ui.widgets.long_work import current_plan, on_request

VERBS = {"processed": "Make", "reprocessed": "Remake", "ordered": "Buy"}


def _last_plan(workspace: Workspace) -> Result | None:
    """The last plan on show before a change to the case, if that was a case of the same orders."""
    for change in reversed(workspace.changes):
        if (before := change.result_before) and before.best:
            return before if CarriedPlan(before, workspace.problem).decisions else None
    return None


def _answer(problem: Problem, answer: Answer | None) -> str:
    if answer is None:
        return "–"
    line, decision = answer
    asked = f"{line.quantity:,} for {problem.period_name(line.period)}"
    if not decision.accepted:
        return f"{asked}: declined"
    if decision.deliveries == ((line.period, line.quantity),) or not decision.late_units:
        return f"{asked}: accepted"
    return f"{asked}: ships in {listing(problem.period_name(each.period) for each in decision.deliveries)}"


def _orders(problem: Problem, changes: list[OrderChange]) -> pd.DataFrame:
    rows = [
        (line.reference, line.retailer, line.product, kind.capitalize(), _answer(problem, was), _answer(problem, now))
        for (kind, was, now), line in ((each, each.line) for each in changes)
    ]
    header = ["Order", "Retailer", "Product", "Change", "Was", "Now"]
    table = pd.DataFrame(rows, columns=header)[columns_shown(problem, header, product="Product")]
    return table if any(each.line.reference for each in changes) else table.drop(columns="Order")


def _work(problem: Problem, changes: list[WorkChange]) -> pd.DataFrame:
    def what(flow: str, name: str) -> str:
        return joined(" ", VERBS[flow], problem.spoken_name(name) or ("material" if flow == "ordered" else ""))

    rows = [(problem.labels[t], what(flow, name), was, now, now - was) for (flow, name, t), was, now in changes]
    return pd.DataFrame(rows, columns=["Period", "Work", "Was", "Now", "Difference"])


def _tables(problem: Problem, changes: PlanChanges) -> None:
    left, right = st.columns((3, 2), gap="medium")
    if changes.orders:
        with left:
            section("Orders")
            data_table(_orders(problem, changes.orders))
    if changes.work:
        with right if changes.orders else left:
            section("Runs and purchases")
            data_table(_work(problem, changes.work))


def _steadier(workspace: Workspace, proposal: Proposal, on_show: Result) -> None:
    kept, free, money = proposal.kept.best, proposal.free.best, money_of(workspace.problem)
    if not (kept and free and on_show.best) or proposal.gain is None:
        return
    price = f"{money(proposal.gain)} less than" if proposal.gain else "as much as"
    best = "the best" if proposal.proven else "the best found"
    st.markdown(literal(f"Keeping to the last plan unless a change pays earns {money(kept.profit)}: {price} {best}."))
    if kept.plan != on_show.best.plan:
        st.button("Use this plan", type="primary", on_click=workspace.adopt, args=(proposal.kept,))
    elif proposal.gain:
        st.button("Go back to the best plan", on_click=workspace.adopt, args=(proposal.free,))


def view(workspace: Workspace) -> None:
    if not (found := current_plan(workspace)):
        return
    result, problem = found[0], workspace.problem
    if not (last := _last_plan(workspace)):
        st.info("After you upload new orders or close a period, this shows what the plan changes against the last one.")
        return
    changes = plan_changes(last, result)
    lead(f"Against the last plan: {changes.sentence()}.")
    if changes or "steady" in workspace.studies:
        steps = partial(proposals, problem, last)
        if proposal := on_request(workspace, "steady", "Change as little as possible", steps):
            _steadier(workspace, proposal, result)
    _tables(problem, changes)
