"""Why an order was taken or not, and overruling that."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from fccpmm.analysis.explain import REVERSED, explanation, survey_order
from fccpmm.analysis.solve_runner import Difference
from fccpmm.analysis.what_if import differences
from fccpmm.charts import order_grid
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.orders import Order, OrderKey, Pin
from fccpmm.core.text import count, listing
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends
from fccpmm.ui.widgets.basics import bullets, chart, lead, literal, retailers_on_show, section
from fccpmm.ui.widgets.controls import bound
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.long_work import current_plan, findings
from fccpmm.ui.widgets.resolving import WHISKERS, gain_words, offer_better_plan, re_solved

MOST_ROWS_ABOVE = 6


def _pin(workspace: Workspace, pins: Mapping[OrderKey, Pin | None], words: str) -> None:
    problem = workspace.problem
    workspace.change(words, problem.with_book(problem.book.with_pins(pins)))


def _choose(workspace: Workspace) -> Order:
    problem, book, state = workspace.problem, workspace.problem.book, st.session_state
    if state.get("order") not in book.by_key:
        plan = workspace.result.best.plan if workspace.result and workspace.result.best else None
        rejected = [order for order in book.orders if plan and not plan.by_key[order.key].accepted]
        state.order = max(rejected or book.orders, key=lambda order: order.demand.likely).key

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
        st.selectbox("Product", width=170, **control("product", book.products))
    st.selectbox(
        "Retailer",
        width=170,
        **control("retailer", (k.retailer for k in book.by_key if k.product == state.order.product)),
    )
    periods = [order.period for order in book.by_retailer[state.order.retailer] if order.product == state.order.product]
    st.selectbox("Period", format_func=problem.labels.__getitem__, width=130, **control("period", periods))
    return book.by_key[state.order]


def _pin_buttons(workspace: Workspace, order: Order) -> None:
    name = f"({order_title(workspace.problem, order.key)})"
    choices: dict[Pin | None, str] = {"accept": "Pin to accept", "reject": "Pin to reject", None: "Release the pin"}
    for pin, label in choices.items():
        words = f"Pinned {name} to {pin}." if pin else f"Released the pin on {name}."
        st.button(label, disabled=order.pin == pin, on_click=_pin, args=(workspace, {order.key: pin}, words))


def _pins(workspace: Workspace) -> None:
    problem, base = workspace.problem, workspace.result
    pins = problem.book.pins
    if not pins:
        return
    section("Your pins", listing((f"({order_title(problem, key)}): {pin}" for key, pin in pins.items()), 40))
    st.button(
        "Clear all pins", on_click=_pin, args=(workspace, dict.fromkeys(pins), f"Cleared {count(len(pins), 'pin')}.")
    )
    if not (base and base.best):
        return

    found = re_solved(workspace, "pins", base, lambda _: {"free": problem.with_book(problem.book.without_pins())})
    if (free := differences(base, found.results, eased=True).get("free")) and free.change is not None:
        st.markdown(literal(f"Together the pins cost {gain_words(free)} ({free.caveat()})."))


def _answer(workspace: Workspace, base: Result, key: OrderKey, *, accepted: bool) -> str:
    """Draws what stands in the way, and returns the sentence that leads."""
    name = f"why-{list(base.problem.book.by_key).index(key)}-{accepted}"
    found = findings(workspace, name, lambda runner: survey_order(base, key, runner))
    if REVERSED not in found.results:
        return ""
    told = explanation(base, key, found.results)
    if told.eased:
        bars = {"As things stand": Difference(base, told.reversal)}
        bars |= {f"Easing {obstacle[0].lower()}{obstacle[1:]}": each for obstacle, each in told.eased.items()}
        title = f"Change in profit from {'rejecting' if accepted else 'accepting'} it"
        chart(ranked_changes({"": bars}, title, money_of(base.problem), in_order=True), "obstacles")
        st.caption(f"The more that easing a limit shortens the loss, the more it stands in the way. {WHISKERS}")
    with st.expander("The details", expanded=told.reversal.proven_infeasible):
        st.markdown(bullets(told.reasons))
    offer_better_plan(workspace, name, base, found)
    return told.answer


def why(workspace: Workspace) -> None:
    problem, result, sentence = workspace.problem, workspace.result, st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        order = _choose(workspace)
        _pin_buttons(workspace, order)
    # Below a tall heatmap, what stands in the way would be off the screen.
    upper, lower = st.container(), st.container()
    picture, question = (upper, lower) if len(problem.terms) <= MOST_ROWS_ABOVE else (lower, upper)
    if result and result.best:
        decision, (low, likely, high) = result.best.plan.by_key[order.key], order.demand
        with question:
            answer = _answer(workspace, result, order.key, accepted=decision.accepted)
        with sentence:
            verdict = f"gets {decision.supply:,} ({decision.outcome})" if decision.accepted else "is rejected"
            lead(
                f"The order ({order_title(problem, order.key)}) for {low:,} / {likely:,} / {high:,} {verdict}. {answer}"
            )
        with picture:
            retailers = retailers_on_show(problem, "why")
            product = order.product if len(problem.book.products) > 1 else None

            def clicked(period: float, row: float) -> None:
                st.session_state.order = OrderKey(retailers[int(row)], int(period), order.product)

            figure = order_grid.decisions(
                problem, result.best.plan, retailers, product, [order.key], "Asked about; click another"
            )
            chart(figure, "why", clicked)
    elif result and result.proven:
        with sentence:
            lead("There is no plan to explain. Apply a repair, or change a pin.")
        dead_ends.repairs(workspace, result)
    else:
        with sentence:
            current_plan(workspace)
    _pins(workspace)
