"""A declined order's earliest date, with the click that offers it."""

from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.earliest_date import EarliestDate, earliest_dates, with_offer
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.checked import check_plan
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import literal
from fccpmm.ui.widgets.long_work import whole_problem

POLISH = 4  # seconds in which the plan behind a date is made cheaper


def _offer(workspace: Workspace, key: OrderKey, period: int, plan: Plan) -> None:
    """The plan behind the date goes on show, so that no other delivery changes."""
    problem = with_offer(workspace.problem, key, period)
    workspace.change(f"Offered delivery {problem.when(period)} to {problem.order_words(key)}.", problem)
    workspace.adopt(Result(problem, check_plan(problem, plan)))
    if workspace.case.history.released:  # It is then weighed against the release, like any proposal.
        workspace.replan()


def draw(workspace: Workspace, result: Result, key: OrderKey) -> None:
    """For any order of the result's. Only a declined one, or one with an offer, shows anything."""
    problem, case, best = result.problem, workspace.case, result.best
    if period := problem.offers.get(key):
        st.markdown(literal(f"You offered delivery {problem.when(period)}."))
        words = f"Withdrew the offer to {problem.order_words(key)}."
        st.button("Withdraw the offer", on_click=workspace.change, args=(words, with_offer(problem, key, None)))
    if not best or best.plan.by_key[key].accepted:
        return

    def steps(runner: SolveRunner) -> Iterator[EarliestDate]:
        released = case.history.released
        fence = CarriedPlan(released.result, problem).frozen(case.frozen) if released and case.frozen else {}
        return earliest_dates(replace(problem, frozen=fence), best.plan, key, runner, polish=POLISH)

    # It starts again once, on the plan that the search ends with.
    progress = workspace.study(
        f"date-{key}-{case.frozen}-{workspace.settled and hash(best.plan)}", whole_problem, steps
    )
    found: EarliestDate | None = progress.value
    if progress.error:
        st.error(literal(progress.error))
    elif found and found.period and found.offered and (offered := found.offered.best):
        change = money_of(problem)(offered.earnings.profit - best.earnings.profit, signed=True)
        st.markdown(literal(f"{found.sentence()} In the plan found for that, the profit changes by {change}."))
        label = "Accept it on time" if found.period == key.period else f"Offer {problem.period_name(found.period)}"
        st.button(literal(label), type="primary", on_click=_offer, args=(workspace, key, found.period, offered.plan))
    elif found and (progress.done or found.obstacles):
        st.markdown(literal(found.sentence()))
    if not progress.done:
        sought = "an earlier or cheaper way" if found and found.period else "its earliest date"
        st.caption(f":material/progress_activity: Looking for {sought}…")
