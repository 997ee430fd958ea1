"""The panel that a click on an order opens: why it was taken or not, and the pin that overrules that."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from fccpmm.analysis.explain import REVERSED, explanation, survey_order
from fccpmm.analysis.solve_runner import Difference
from fccpmm.charts.ranking import change_words
from fccpmm.core.orders import Order, OrderKey, Pin
from fccpmm.results.result import Result
from fccpmm.results.story import demand_words, money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import earliest_date
from fccpmm.ui.widgets.basics import bullets, literal, text_table
from fccpmm.ui.widgets.controls import bound
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.long_work import current_plan, findings
from fccpmm.ui.widgets.resolving import offer_better_plan


def set_pins(workspace: Workspace, pins: Mapping[OrderKey, Pin | None], words: str) -> None:
    problem = workspace.problem.with_offers({key: None for key, pin in pins.items() if pin != "accept"})
    workspace.change(words, problem.with_book(problem.book.with_pins(pins)))


def _choose(workspace: Workspace) -> Order:
    problem, book, state = workspace.problem, workspace.problem.book.firm, st.session_state

    def choose(field: str, value: object) -> None:
        """The order with this part that keeps most of the others; the product first."""
        fitting = (key for key in book.by_key if getattr(key, field) == value)
        now = state.order
        state.order = min(
            fitting,
            key=lambda key: (key.product != now.product, key.retailer != now.retailer, key.period != now.period),
        )

    def control(field: str, choices: Iterable[object]) -> dict[str, Any]:
        options = list(dict.fromkeys(choices))
        return bound(workspace, field, lambda: getattr(state.order, field), partial(choose, field), options)

    if len(book.products) > 1:
        st.selectbox("Product", **control("product", book.products))
    st.selectbox(
        "Retailer",
        **control("retailer", (k.retailer for k in book.by_key if k.product == state.order.product)),
    )
    periods = [order.period for order in book.by_retailer[state.order.retailer] if order.product == state.order.product]
    st.selectbox("Period", format_func=problem.labels.__getitem__, **control("period", periods))
    return book.by_key[state.order]


def _pin_buttons(workspace: Workspace, order: Order) -> None:
    name = f"({order_title(workspace.problem, order.key)})"
    choices: dict[Pin | None, str] = {"accept": "Pin to accept", "reject": "Pin to decline", None: "Release the pin"}
    for pin, label in choices.items():
        if order.pin != pin:
            words = f"Pinned {name} to {label.split()[-1]}." if pin else f"Released the pin on {name}."
            st.button(label, on_click=set_pins, args=(workspace, {order.key: pin}, words), icon=":material/keep:")


def _answer(workspace: Workspace, base: Result, key: OrderKey, *, accepted: bool) -> str:
    """Draws what stands in the way, and returns the sentence that leads."""
    name = f"why-{list(base.problem.book.by_key).index(key)}-{accepted}"
    found = findings(workspace, name, lambda runner: survey_order(base, key, runner))
    if REVERSED not in found.results:
        return ""
    told = explanation(base, key, found.results)
    if told.eased:
        rows = {"As things stand": Difference(base, told.reversal)}
        rows |= {f"Easing {obstacle[0].lower()}{obstacle[1:]}": each for obstacle, each in told.eased.items()}
        money, header = money_of(base.problem), [f"If it were {'declined' if accepted else 'accepted'}", "Profit"]
        text_table(header, [(words, change_words(each, money)) for words, each in rows.items()])
    with st.expander("The details", expanded=told.reversal.proven_infeasible):
        st.markdown(bullets(told.reasons))
    offer_better_plan(workspace, name, base, found)
    return told.answer


def open_largest(workspace: Workspace) -> None:
    """The largest declined order, or else the largest."""
    orders, best = workspace.problem.book.firm.orders, workspace.result and workspace.result.best
    declined = [order for order in orders if best and not best.plan.by_key[order.key].accepted]
    if orders:
        st.session_state.order = max(declined or orders, key=lambda order: order.demand.likely).key


def draw(workspace: Workspace) -> None:
    """For the order whose key is `st.session_state.order`, if any."""
    problem, result = workspace.problem, workspace.result
    if st.session_state.get("order") not in problem.book.firm.by_key:
        st.session_state.order = None
        return
    with st.container(key="order-panel"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.subheader("Why this order?", anchor=False, width="content")
            st.button("Close", on_click=lambda: st.session_state.update(order=None), icon=":material/close:")
        with st.container(horizontal=True, wrap=False):
            order = _choose(workspace)
        sentence = st.container()
        with st.container(horizontal=True):
            _pin_buttons(workspace, order)
        name = f"The order ({order_title(problem, order.key)})"
        if not (order.lines and order.demand.firm):  # Then its title gives the quantity.
            name += f" for {demand_words(order.demand)}"
        if result and result.best:
            decision = result.best.plan.by_key[order.key]
            verdict = f"gets {decision.supply:,} ({decision.outcome})" if decision.accepted else "is declined"
            earliest_date.draw(workspace, result, order.key)
            answer = _answer(workspace, result, order.key, accepted=decision.accepted)
            sentence.markdown(f"**{literal(f'{name} {verdict}.')}** {literal(answer)}")
        else:
            with sentence:
                current_plan(workspace)
