"""Which orders do we take? A small case shows them all; a large one starts from totals, and opens up on a click."""

from typing import Any

import streamlit as st

from fccpmm.charts import order_grid
from fccpmm.charts.forecast_cover import forecast_cover
from fccpmm.charts.order_totals import order_totals, totals_chart
from fccpmm.charts.style import period_axis
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, joined
from fccpmm.results.by_product import units_served
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import order_panel
from fccpmm.ui.widgets.basics import chart, literal, retailers_on_show, section
from fccpmm.ui.widgets.controls import bound
from fccpmm.weeks.changes import reversed_decisions

FORECAST = "How much of the forecast do we serve?"
MOST_ROWS = 10  # of totals, or of retailers in the heatmap
MOST_PERIODS_BESIDE = 18  # for the heatmap to leave room for another chart


def grouping(problem: Problem) -> tuple[str, list[str]]:
    """What a large case is added up by, and the names of those. A small one has none."""
    book = problem.book
    if len(book.products) > 1:
        return "product", book.products
    return "retailer", list(book.firm.by_retailer) if len(book.firm.by_retailer) > MOST_ROWS else []


def opened(problem: Problem) -> str:
    """The product or retailer that has been opened up, or an empty name."""
    name: str = st.session_state.get("opened", "")
    return name if name in grouping(problem)[1] else ""


def chooser(workspace: Workspace, problem: Problem) -> dict[str, Any]:
    """Takes the planner's choice of what to open, before the page is laid out for it."""
    return bound(workspace, "opened", lambda: opened(problem), _open, ["", *grouping(problem)[1]])


def needs_the_width(problem: Problem) -> bool:
    return problem.horizon > MOST_PERIODS_BESIDE and bool(opened(problem) or not grouping(problem)[1])


def _open(name: str) -> None:
    st.session_state.opened = name


def _totals(problem: Problem, plan: Plan, by: str) -> str:
    totals = order_totals(problem, plan, by)
    chart(totals_chart(problem, totals[:MOST_ROWS]), "totals", lambda _, row: _open(totals[int(row)].name))
    ranking = "have the most declined" if totals[0].worth["Declined"] else "are the largest"
    which = f"These {MOST_ROWS} {ranking}. " if totals[MOST_ROWS:] else ""
    return f"{which}Click a {by} to see its orders."


def _heatmap(problem: Problem, plan: Plan, changed: list[OrderKey], below: Any) -> str:
    by, name, retailers = grouping(problem)[0], opened(problem), list(problem.book.firm.by_retailer)
    if by == "product":
        with below:
            product, retailers = name, retailers_on_show(problem, "plan", name, MOST_ROWS)
    else:
        first = retailers.index(name) if name else 0
        product, retailers = problem.book.products[0], retailers[first : first + MOST_ROWS]

    def clicked(period: float, row: float) -> None:
        st.session_state.order = OrderKey(retailers[int(row)], int(period), product)

    asked = st.session_state.get("order")
    marks = ([asked], "Asked about") if asked else (changed, "Just changed")
    figure = order_grid.decisions(problem, plan, retailers, product or None, *marks)
    if not problem.labels[1].isdigit():  # Or they would be set at a slant.
        figure.update_layout(xaxis=period_axis(problem, 8 if needs_the_width(problem) else 4))
    chart(figure, "decisions", clicked)
    return "Click an order to see why, or to overrule it."


def _question(problem: Problem) -> str:
    if not problem.book.forecasts:
        return "Which orders do we take?"
    return "Which firm orders do we take?" if problem.book.firm.orders else FORECAST


def _forecast_chart(problem: Problem, plan: Plan) -> None:
    product = opened(problem) or None if grouping(problem)[0] == "product" else None
    own = [order for order in problem.book.forecasts if product in (None, order.product)]
    served, wanted = units_served(own, plan)
    chart(forecast_cover(problem, plan, product), "forecast")
    words = joined(" of ", f"The plan holds {served:,} ready for the {count(wanted, 'likely unit')}", product or "")
    st.caption(literal(f"{words} that the history expects beyond the firm orders. None of them is promised to anyone."))


def forecasts(problem: Problem, plan: Plan) -> None:
    section(FORECAST)
    _forecast_chart(problem, plan)


def draw(workspace: Workspace, problem: Problem, plan: Plan, earlier: Plan | None, choice: dict[str, Any]) -> None:
    by, names = grouping(problem)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        section(_question(problem))
        if names:
            if opened(problem):
                st.button("Back", on_click=_open, args=("",), icon=":material/arrow_back:", type="tertiary")
            st.selectbox(
                "Show the orders of",
                format_func=lambda name: name or f"All {len(names):,} {by}s",
                label_visibility="collapsed",
                width=220,
                **choice,
            )
    if not problem.book.orders:
        st.info("There are no open orders. Upload the next ones at the left.")
        return
    if not problem.book.firm.orders:
        _forecast_chart(problem, plan)
        return
    if grouping(problem)[0] == "product" and opened(problem) not in ("", *problem.book.firm.products):
        st.info("It has no firm orders, only a forecast.")
        return
    taken, dropped = reversed_decisions(earlier, plan) if earlier else ([], [])
    picture, below = st.container(), st.container(horizontal=True, wrap=False, vertical_alignment="center")
    with picture:
        closed = names and not opened(problem)
        hint = _totals(problem, plan, by) if closed else _heatmap(problem, plan, taken + dropped, below)
    if taken or dropped:
        hint = f"The last move took {count(len(taken), 'order')} and dropped {len(dropped):,}. {hint}"
    with below:
        st.caption(hint)
        st.button(
            "Find an order",
            on_click=order_panel.open_largest,
            args=(workspace,),
            icon=":material/search:",
            type="tertiary",
        )
