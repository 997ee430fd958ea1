"""Which orders do we take? A small case shows them all; a large one starts from totals, and opens up on a click."""

from typing import Any

import streamlit as st

from fccpmm.charts import order_grid
from fccpmm.charts.order_totals import order_totals, totals_chart
from fccpmm.charts.style import period_axis
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import order_panel
from fccpmm.ui.widgets.basics import chart, retailers_on_show, section
from fccpmm.ui.widgets.controls import bound
from fccpmm.weeks.changes import reversed_decisions

MOST_ROWS = 10  # of totals, or of retailers in the heatmap
MOST_PERIODS_BESIDE = 18  # for the heatmap to leave room for another chart


def grouping(problem: Problem) -> tuple[str, list[str]]:
    """What a large case is added up by, and the names of those. A small one has none."""
    book = problem.book
    if len(book.products) > 1:
        return "product", book.products
    return "retailer", list(book.by_retailer) if len(book.by_retailer) > MOST_ROWS else []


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
    by, name, retailers = grouping(problem)[0], opened(problem), list(problem.book.by_retailer)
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


def draw(workspace: Workspace, problem: Problem, plan: Plan, earlier: Plan | None, choice: dict[str, Any]) -> None:
    by, names = grouping(problem)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        section("Which orders do we take?")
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
