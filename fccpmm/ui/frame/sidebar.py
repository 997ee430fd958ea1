"""The sidebar of every page: the sliders, the case, and the advanced settings."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import streamlit as st

from fccpmm.core.fuzzy import Triangle
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.text import nearest
from fccpmm.exports.workbook import blank_workbook
from fccpmm.files.factory.toml_file import factory_toml
from fccpmm.files.orders import orders_csv
from fccpmm.files.samples import paper_factory, sample
from fccpmm.results.story import is_firm
from fccpmm.ui.frame import plants, uploads
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import download
from fccpmm.ui.widgets.controls import bound

FIELDS = Settings.model_fields | Effort.model_fields
COVERAGE_HELP = "How sure you must be that a supply covers its order: at least the first figure, at most the second."


def _setting(workspace: Workspace, name: str, choices: Sequence[str] = ()) -> dict[str, Any]:
    def read() -> object:
        value = getattr(workspace.problem.settings, name)
        return value if isinstance(value, bool | str) else float(value)

    control = bound(workspace, name, read, lambda chosen: workspace.set_settings(**{name: chosen}), choices)
    return {"label": FIELDS[name].title, "help": FIELDS[name].description, **control}


def _sliders(workspace: Workspace) -> None:
    def ends() -> tuple[float, float]:
        return float(workspace.problem.settings.alpha_lower), float(workspace.problem.settings.alpha_upper)

    def cover(chosen: tuple[float, float]) -> None:
        workspace.set_settings(alpha_lower=chosen[0], alpha_upper=chosen[1])

    st.slider(min_value=0.0, max_value=1.0, step=0.01, **_setting(workspace, "optimism"))
    beta = _setting(workspace, "beta")
    st.slider(min_value=min(0.01, beta["value"]), max_value=1.0, step=0.01, **beta)
    coverage = bound(workspace, "alpha", ends, cover)
    st.slider("Order coverage (α)", min(0.01, *coverage["value"]), 1.0, step=0.01, help=COVERAGE_HELP, **coverage)


def _advanced(workspace: Workspace) -> None:
    st.toggle(**_setting(workspace, "strict_alpha"))
    st.radio(format_func=str.capitalize, horizontal=True, **_setting(workspace, "revenue", ["demand", "delivered"]))
    st.slider(min_value=0.0, max_value=1.0, step=0.05, **_setting(workspace, "hurwicz"))

    def allow(seconds: int) -> None:
        workspace.effort = Effort.of({"time_limit": seconds})
        workspace.replan()

    limit = bound(workspace, "time_limit", lambda: int(workspace.effort.time_limit), allow)
    st.number_input("Time limit (seconds)", 1, 3600, step=5, help=FIELDS["time_limit"].description, **limit)


def _offer_ranges(workspace: Workspace) -> None:
    def widen() -> None:
        problem, spread = workspace.problem, st.session_state["range"]

        def ranged(likely: int) -> Triangle:
            return Triangle(*(nearest(Fraction(likely * (100 + change), 100)) for change in (-spread, 0, spread)))

        orders = tuple(order._replace(demand=ranged(order.demand.likely)) for order in problem.book.firm.orders)
        book = replace(problem.book, orders=orders)
        workspace.change(f"Each order may now be up to {spread}% smaller or larger.", problem.with_book(book))

    st.caption("The sliders rest: every order is for one exact quantity, so there is no risk to weigh.")
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        st.number_input("Orders may vary by ± %", 1, 100, 20, step=5, key="range")
        st.button("Give ranges", on_click=workspace.guarded(widen))


def draw(workspace: Workspace) -> None:
    problem = workspace.problem
    resting = bool(problem.book.firm.orders) and is_firm(problem)
    with st.container(key="resting" if resting else "sliders"):
        st.markdown("**How much risk do you take?**")
        _sliders(workspace)
        if resting:
            _offer_ranges(workspace)
    plants.picker(workspace)
    with st.container(key="upload" if workspace.keeper.plant else "first-upload", gap="xsmall"):
        st.markdown("**Add new files**" if workspace.keeper.plant else "**Plan your own**")
        uploads.orders_uploader(workspace, "Upload orders and factory", "sidebar")
    with st.container(horizontal=True, gap="medium"):
        plants.menu(workspace)
        with st.popover("Templates", type="tertiary"):
            download("Orders (CSV)", "orders.csv", lambda: orders_csv(sample("paper-as-printed").book))
            download("Factory (TOML)", "factory.toml", lambda: factory_toml(paper_factory()))
            download("Blank workbook", "case.xlsx", blank_workbook)
    with st.expander("Advanced settings"):
        _advanced(workspace)
