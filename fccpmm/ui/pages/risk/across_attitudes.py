"""The Risk page's views that plan again at other attitudes."""

from collections.abc import Iterable
from itertools import pairwise

import streamlit as st

from fccpmm.analysis import sweep
from fccpmm.analysis.frontier import Frontier, frontier, survey_frontier
from fccpmm.analysis.progressive_refinement import Findings, refine
from fccpmm.charts import order_grid, risk
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.text import Money, count, listing, nearest, number
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, retailers_on_show
from fccpmm.ui.widgets.figures import product_on_show
from fccpmm.ui.widgets.long_work import apart_from, findings, without_a_plan


def _plans(found: Findings[sweep.Point]) -> dict[sweep.Point, CheckedPlan]:
    return {point: cell.best for point, cell in sorted(found.results.items()) if cell.best}


def _averages(plans: Iterable[CheckedPlan], money: Money) -> str:
    averages = sorted(plan.earnings.average_profit for plan in plans)
    return " to ".join(dict.fromkeys([money(averages[0]), money(averages[-1])]))


def _frontier_words(found: Frontier) -> str:
    first, last, money = found.corners[0], found.corners[-1], money_of(found.problem)
    averages = _averages((corner.plan for corner in found.corners), money)
    return (
        f"The planned profit goes from {money(first.profit)} at confidence {number(first.beta)} to "
        f"{money(last.profit)} at {number(last.beta)}. Those plans average {averages}."
    )


def _frontier_caption(found: Frontier) -> str:
    betas = listing(dict.fromkeys(f"{float(corner.beta):.3g}" for corner in found.changes), 6)
    changes = (
        f"the plan changes {'by' if found.on_grid else 'at'} confidence {betas}"
        if betas
        else "one plan holds throughout"
    )
    if not found.proven:
        return f"Among the plans found, {changes}. Not every point is proven, so the true curve may lie higher."
    if found.exact:
        return f"The curve is exact, and {changes}."
    return f"Where delivered units are paid for, the curve is solved on a grid. On it, {changes}."


def profit_and_confidence(workspace: Workspace) -> None:
    problem, sentence = workspace.problem, st.container()
    found = findings(workspace, "frontier", lambda runner: survey_frontier(problem, runner), apart_from("beta"))
    curve = frontier(problem, found.answers)
    with sentence:
        lead(
            _frontier_words(curve)
            if curve.corners
            else without_a_plan(found, "What does it cost to be surer of the profit?")
        )
    if curve.corners:
        chart(risk.profit_against_confidence(curve, workspace.result or Result(problem)), "frontier")
        st.caption(_frontier_caption(curve))


def _map_words(plans: dict[sweep.Point, CheckedPlan], money: Money) -> str:
    planned = sorted(best.profit for best in plans.values())
    (optimism, beta), _ = max(plans.items(), key=lambda cell: cell[1].earnings.average_profit)
    return (
        f"These attitudes earn {_averages(plans.values(), money)} on average, most at optimism {number(optimism)} and "
        f"confidence {number(beta)}. Their planned profit runs from {money(planned[0])} to {money(planned[-1])}."
    )


def attitude_map(workspace: Workspace) -> None:
    problem, sentence, side = workspace.problem, st.container(), st.session_state.get("map-side") or 5
    problems = sweep.risk_map(problem, side)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        measure = st.selectbox("Show", list(risk.MEASURES), label_visibility="collapsed", width=170)
        st.selectbox(
            "Size",
            (5, 3, 9),
            format_func=lambda side: f"{side} × {side}",
            key="map-side",
            label_visibility="collapsed",
            persist_state="session",
            width=100,
        )
        found = findings(
            workspace, f"map-{side}", lambda runner: refine(problems, runner), apart_from("optimism", "beta")
        )
    plans = _plans(found)
    with sentence:
        lead(
            _map_words(plans, money_of(problem))
            if plans
            else without_a_plan(found, "What does each mix of optimism and confidence earn?")
        )
    figure = risk.attitude_map(list(problems), found.answers, measure, problem)
    chart(figure, "map", lambda x, y: workspace.set_settings(optimism=round(x, 6), beta=round(y, 6)))
    st.caption(
        "Click a cell to set the sliders to it. ≈ marks a plan that is not proven best; hover to see how near it is."
    )
    if plans and problem.book.firm.orders:
        st.divider()
        _firm_orders(workspace, found)


def _firm_orders(workspace: Workspace, found: Findings[sweep.Point]) -> None:
    problem, shares = workspace.problem, sweep.acceptance_shares(found.answers.values())
    always, never = (sum(share == end for share in shares.values()) for end in (1, 0))
    lead(
        f"Across {count(len(_plans(found)), 'plan')} of the map{' so far' if found.unsettled else ''}, "
        f"{count(always, 'order')} can be confirmed whatever the attitude, {never:,} declined, and "
        f"{len(shares) - always - never:,} depend on it."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        retailers = retailers_on_show(problem, "firm", product := product_on_show(problem, "firm"))
    chart(order_grid.firmness(problem, shares, retailers, product), "firm")
    caveat = "Where two plans tie, either may be counted, so an order can look marginal because a twin exists."
    if found.proven < found.total:
        caveat += " Not every plan is proven best, so these counts may still change."
    st.caption(caveat)


def _service_words(plans: dict[sweep.Point, CheckedPlan], money: Money) -> str:
    ((low,), loose), *_, ((high,), tight) = plans.items()
    if len({(each.profit, nearest(each.earnings.average_profit)) for each in plans.values()}) == 1:
        return f"Raising coverage from {number(low)} to {number(high)} changes neither planned nor average profit."
    (start,), (end,) = max(pairwise(plans), key=lambda pair: plans[pair[0]].profit - plans[pair[1]].profit)
    return (
        f"Raising coverage from {number(low)} to {number(high)} takes the planned profit from {money(loose.profit)} to "
        f"{money(tight.profit)}, and the average from {money(loose.earnings.average_profit)} to "
        f"{money(tight.earnings.average_profit)}. The dearest step is from {number(start)} to {number(end)}."
    )


def price_of_service(workspace: Workspace, *, after: str) -> None:
    problem, sentence = workspace.problem, st.container()
    found = findings(
        workspace,
        "service",
        lambda runner: refine(sweep.service_levels(problem), runner),
        apart_from("alpha_lower"),
        after=after,
    )
    plans, question = _plans(found), "What does it cost to be surer of covering each order?"
    with sentence:
        lead(
            _service_words(plans, money_of(problem))
            if len(plans) > 1
            else question
            if plans
            else without_a_plan(found, question)
        )
    if found.answers:
        chart(risk.price_of_service(found.answers, problem), "service")
        if problem.settings.revenue == "demand":
            st.caption(
                "On the demand basis a smaller supply loses no planned revenue. The average counts only what is sold."
            )
