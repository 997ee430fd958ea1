"""The Risk page's views that plan again at other attitudes."""

from itertools import pairwise

import streamlit as st

from fccpmm.analysis import sweep
from fccpmm.analysis.frontier import GRID, Frontier, frontier
from fccpmm.analysis.inquiry import Answer
from fccpmm.charts import order_grid, risk
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.text import count, listing, money, number
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, literal, retailers_on_show
from fccpmm.ui.widgets.long_work import Offer, apart_from

Cells = dict[sweep.Point, Answer]
USUAL_FRONTIER_SOLVES = 9
NOWHERE = "No setting tried here has a plan. The Plan page says what would give one."


def _plans(cells: Cells) -> dict[sweep.Point, CheckedPlan]:
    if failures := [str(cell) for cell in cells.values() if not isinstance(cell, Result)]:
        st.error(literal(f"{count(len(failures), 'solve')} failed; the rest are kept. {failures[0]}"))
    return {point: cell.best for point, cell in sorted(cells.items()) if isinstance(cell, Result) and cell.best}


def _frontier_words(found: Frontier) -> str:
    first, last = found.corners[0], found.corners[-1]
    words = (
        f"The best profit goes from {money(first.profit)} at β = {number(first.beta)} to {money(last.profit)} "
        f"at β = {number(last.beta)}"
    )
    if not found.changes:
        return f"{words}, with one plan throughout."
    where = "by β =" if found.on_grid else "at β ="
    return f"{words}, and the plan changes {where} {listing((f'{float(c.beta):.3g}' for c in found.changes), 6)}."


def profit_and_confidence(workspace: Workspace) -> None:
    problem, sentence = workspace.problem, st.container()
    solves = len(GRID) if problem.settings.revenue == "delivered" else USUAL_FRONTIER_SOLVES
    found = Offer(
        "frontier",
        "Trace the curve",
        solves,
        lambda inquiry: frontier(problem, inquiry),
        apart_from("beta"),
        finished=lambda so_far: len(so_far.solved),
    ).draw(workspace)
    with sentence:
        if found is None:
            lead(f"What does it cost to be surer of the profit, at optimism {number(problem.settings.optimism)}?")
        else:
            lead(_frontier_words(found) if found.corners else NOWHERE)
    if found and _plans({(beta,): answer for beta, answer in found.solved.items()}):
        chart(risk.profit_against_confidence(found, workspace.result or Result(problem)), "frontier")
        if found.exact:
            st.caption("The curve is exact: it is straight between its corners, and each corner was solved and proven.")
        elif found.on_grid:
            st.caption(
                "On the delivered basis the curve is solved on a grid, so the plan changes somewhere before each mark."
            )
        else:
            st.caption("Not every corner is proven, so the true curve may lie higher. Hover over a point for its gap.")


def _map_cells(workspace: Workspace) -> tuple[list[sweep.Point], Cells]:
    side = st.session_state.get("map-side") or 5
    problems = sweep.risk_map(workspace.problem, side)
    subject = apart_from("optimism", "beta")
    offer = Offer(
        f"map-{side}",
        f"Fill the {side} × {side} map",
        len(problems),
        lambda inquiry: inquiry.filling(problems),
        subject,
        finished=len,
    )
    return list(problems), offer.draw(workspace) or {}


def attitude_map(workspace: Workspace) -> None:
    sentence = st.container()
    points, cells = _map_cells(workspace)
    profits = {point: best.profit for point, best in _plans(cells).items()}
    with sentence:
        if profits:
            ends = (pick(profits, key=profits.__getitem__) for pick in (min, max))
            low, high = (f"{money(profits[end])} at λ = {number(end[0])}, β = {number(end[1])}" for end in ends)
            lead(f"Attitude alone moves the planned profit from {low} to {high}.")
        else:
            lead(NOWHERE if cells else "How does the plan fare across every mix of optimism and confidence?")
    with st.container(horizontal=True, gap="large"):
        measure = st.radio("Show", risk.MEASURES, horizontal=True, label_visibility="collapsed")
        st.radio(
            "Size",
            (5, 3, 9),
            format_func=lambda side: f"{side} × {side}",
            key="map-side",
            horizontal=True,
            label_visibility="collapsed",
            persist_state="session",
        )
    if cells:
        figure = risk.attitude_map(points, cells, measure, workspace.problem.settings)
        chart(figure, "map", lambda x, y: workspace.set_settings(optimism=round(x, 6), beta=round(y, 6)))
        st.caption("Click a cell to set the sliders to it. A cell that is not proven best shows its gap.")


def firm_orders(workspace: Workspace) -> None:
    sentence = st.container()
    _, cells = _map_cells(workspace)
    shares = sweep.acceptance_shares(cells.values())
    always, never = (sum(share == end for share in shares.values()) for end in (1, 0))
    with sentence:
        if shares:
            lead(
                f"Across {count(len(_plans(cells)), 'plan')} of the map, {count(always, 'order')} can be "
                "confirmed today, "
                f"{never:,} declined for good, and {len(shares) - always - never:,} depend on attitude."
            )
        else:
            lead(NOWHERE if cells else "Which orders are accepted whatever the attitude, and which are marginal?")
    if shares:
        chart(order_grid.firmness(workspace.problem, shares, retailers_on_show(workspace.problem, "firm")), "firm")
        st.caption("Where two plans tie, either may be counted, so an order can look marginal because a twin exists.")


def price_of_service(workspace: Workspace) -> None:
    sentence, problems = st.container(), sweep.service_levels(workspace.problem)
    offer = Offer(
        "service",
        "Price the service",
        len(problems),
        lambda inquiry: inquiry.filling(problems),
        apart_from("alpha_lower"),
        finished=len,
    )
    cells = offer.draw(workspace) or {}
    plans = _plans(cells)
    with sentence:
        if len(plans) > 1:
            ((low,), loose), *_, ((high,), tight) = plans.items()
            steepest = max(pairwise(plans), key=lambda pair: plans[pair[0]].profit - plans[pair[1]].profit)
            lead(
                f"Raising coverage from {number(low)} to {number(high)} takes the profit from {money(loose.profit)} to "
                f"{money(tight.profit)}; the dearest step is from {number(steepest[0][0])} to {number(steepest[1][0])}."
            )
        else:
            lead(NOWHERE if cells and not plans else "What does it cost to be surer of covering each order?")
    if cells:
        chart(risk.price_of_service(cells, workspace.problem.settings.alpha_lower), "service")
        if workspace.problem.settings.revenue == "demand":
            st.caption(
                "On the demand basis a smaller supply loses no revenue, which flatters low coverage. "
                "Choose the delivered basis under Advanced settings to count only what is shipped."
            )
