"""What the plan changes against the released one, and the ways to change less."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.minimal_change import Proposal, proposals
from fccpmm.analysis.plan_changes import Answer, Kind, OrderChange, PlanChanges, WorkChange, plan_changes
from fccpmm.core.problem import Problem
from fccpmm.core.text import joined, listing
from fccpmm.results.plan_data import columns_shown
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, lead, literal, section
from fccpmm.ui.widgets.controls import bound
from fccpmm.ui.widgets.dead_ends import repairs
from fccpmm.ui.widgets.long_work import current_plan, on_request
from fccpmm.weeks.history import Release

VERBS = {"processed": "Make", "reprocessed": "Remake", "ordered": "Buy"}


def _last_plan(workspace: Workspace) -> Result | None:
    """The last plan on show before a change to the case, if that was a case of the same orders."""
    for change in reversed(workspace.changes):
        if change.after is None:
            break
        if (before := change.result_before) and before.best:
            return before if CarriedPlan(before, workspace.problem).decisions else None
    return None


def _answer(problem: Problem, answer: Answer | None, kind: Kind) -> str:
    if answer is None:
        return "–"
    line, decision = answer
    words = "accepted" if decision.accepted else "declined"
    if decision.late_units or kind == "delivered otherwise":
        parts = listing(f"{units:,} in {problem.period_name(period)}" for period, units in decision.deliveries)
        words = f"ships {parts}" if decision.supply == line.quantity else f"its order ships {parts}"
    return f"{line.quantity:,} for {problem.period_name(line.period)}: {words}"


def _orders(problem: Problem, changes: list[OrderChange]) -> pd.DataFrame:
    def row(change: OrderChange) -> tuple[str, ...]:
        line, (kind, *answers) = change.line, change
        was, now = (_answer(problem, each, kind) for each in answers)
        return line.reference, line.retailer, line.product, kind.capitalize(), was, now

    rows = [row(each) for each in changes]
    header = ["Order", "Retailer", "Product", "Change", "Was", "Now"]
    table = pd.DataFrame(rows, columns=header)[columns_shown(problem, header, product="Product")]
    return table if any(each.line.reference for each in changes) else table.drop(columns="Order")


def _work(problem: Problem, changes: list[WorkChange]) -> pd.DataFrame:
    def what(flow: str, name: str) -> str:
        return joined(" ", VERBS[flow], problem.spoken_name(name) or ("material" if flow == "ordered" else ""))

    rows = [(problem.labels[t], what(flow, name), was, now, now - was) for (flow, name, t), was, now in changes]
    return pd.DataFrame(rows, columns=["Period", "Work", "Was", "Now", "Difference"])


def _tables(problem: Problem, changes: PlanChanges) -> None:
    if changes.orders:
        section("Orders")
        data_table(_orders(problem, changes.orders))
    if changes.work:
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


def offer(workspace: Workspace) -> None:
    """One click between the plan that keeps to the release and the freely best."""

    def choose(*, free: bool) -> None:
        workspace.set_case(replace(workspace.case, free=free))

    if not ((proposal := workspace.proposal) and proposal.gain):
        return
    if workspace.case.free:
        st.button("Keep to the released plan", on_click=partial(choose, free=False))
    else:
        gain = money_of(workspace.problem)(proposal.gain, signed=True)
        st.button(literal(f"Use the freely best plan ({gain})"), on_click=partial(choose, free=True))


def _time_fence(workspace: Workspace) -> None:
    def read() -> int:
        return min(workspace.case.frozen, workspace.problem.horizon)

    def write(periods: int) -> None:
        workspace.set_case(replace(workspace.case, frozen=periods))

    words = "In so many of the first periods, runs and purchases stay exactly as released. It holds from week to week."
    options = bound(workspace, "frozen", read, write)
    st.number_input("Frozen periods", 0, workspace.problem.horizon, help=words, width=150, **options)


def _against_the_release(workspace: Workspace, release: Release) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        opening = st.container()
        _time_fence(workspace)
    if (result := workspace.result) and result.proven_infeasible:
        with opening:
            lead("No plan can keep every rule.")
        repairs(workspace, result)
        return
    with opening:
        if not (found := current_plan(workspace)):
            return
        changes = plan_changes(release.result, found[0])
        lead(f"Against the released plan: {changes.sentence()}.")
    _tables(workspace.problem, changes)


def _against_the_last_plan(workspace: Workspace) -> None:
    if not (found := current_plan(workspace)):
        return
    result, problem = found[0], workspace.problem
    if not (last := _last_plan(workspace)):
        st.info("Once you release a plan or upload new orders, this shows what the next plan changes.")
        return
    changes = plan_changes(last, result)
    lead(f"Against the last plan: {changes.sentence()}.")
    if changes or "steady" in workspace.studies:
        steps = partial(proposals, problem, last)
        if proposal := on_request(workspace, "steady", "Change as little as possible", steps):
            _steadier(workspace, proposal, result)
    _tables(problem, changes)


def view(workspace: Workspace) -> None:
    if release := workspace.case.history.released:
        _against_the_release(workspace, release)
    else:
        _against_the_last_plan(workspace)
