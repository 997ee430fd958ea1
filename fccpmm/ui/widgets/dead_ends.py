"""Dead ends, each with its way out."""

from fractions import Fraction
from math import ceil

import streamlit as st

from fccpmm.analysis.capacity import room_for_new_units
from fccpmm.results.repair import Repair
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, literal, section

DWARFED = 4  # times the capacity


def repairs(workspace: Workspace, result: Result) -> None:
    """Why there is no plan, and a button for each repair."""

    def apply(repair: Repair) -> None:
        problem = repair.apply(result.problem)
        own = workspace.case.own_factory or problem.factory != result.problem.factory
        frozen = int(repair.values["periods"]) if repair.kind == "time_fence" else workspace.case.frozen
        workspace.change(f"Applied: {repair.sentence(result.problem)}", problem, own_factory=own, frozen=frozen)

    if result.causes:
        st.warning(bullets(result.causes))
    if result.repairs:
        smallest = all(repair.smallest for repair in result.repairs)
        size = "Each is the smallest of its kind." if smallest else "With more time, a smaller one may turn up."
        section("Any one of these gives a plan", f"Each was confirmed with a checked plan. {size}")
    for repair in result.repairs:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", border=True):
            st.markdown(literal(repair.sentence(result.problem)), width="stretch")
            st.button("Apply", key=f"repair-{repair.kind}", type="primary", on_click=apply, args=(repair,))


def dwarfed_capacity(workspace: Workspace) -> None:
    """Offers to scale a factory that is far too small for the orders."""
    problem = workspace.problem
    capacity = sum(room_for_new_units(problem) or [])
    demand = sum(order.demand.likely for order in problem.book.orders)
    if not capacity or demand < DWARFED * capacity:
        return
    factor = Fraction(ceil(demand / capacity))

    def scale() -> None:
        with workspace.attempt():
            factory = problem.factory.with_capacity(factor).with_storage(factor)
            factory = factory.of(factory.data())
            workspace.change(
                f"Scaled the machines and stores by {factor}.", problem.with_factory(factory), own_factory=True
            )

    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.warning(
            f"The orders ask for {demand:,} units, but the machines can make only {capacity:,} new ones"
            f"{' in that mix' if len(problem.book.products) > 1 else ''}, so most must be declined. "
            "Enter your real capacity on the Factory page, or scale this one."
        )
        st.button(f"Scale machines and stores × {int(factor):,}", on_click=scale)
