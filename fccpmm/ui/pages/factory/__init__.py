"""The Factory page: its figures, as a short form or as tables by subject, and what is worth investing in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from fccpmm.calendar.labels import are_dates
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.core.text import Money, count, percent
from fccpmm.files.case import problem_of
from fccpmm.files.factory.flat_tables import filled, from_tables, to_tables
from fccpmm.files.factory.toml_file import factory_toml
from fccpmm.ui.pages.factory import bills, investments
from fccpmm.ui.pages.factory.editors import Editors, place
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import download, lead, show_faults
from fccpmm.ui.widgets.field_labels import with_labels

# The figures and columns that the short form leaves out.
EXTRAS = (
    *("min_batch", "safety_stock", "costs.dismantling", "costs.shortfall"),
    *("machines.setup", "machines.overtime", "machines.overtime_cost"),
    *("retailers.min_fill", "retailer_defaults.min_fill"),
)
# Shown once a period has been closed.
RECORD = ("retailers.orders_before", "retailers.accepted_before", "machines.usual_capacity", "machines.usual_overtime")
NEVER_TYPED = ("closed_periods", "only_product", "retailer_defaults.orders_before", "retailer_defaults.accepted_before")
DEFAULT_TERMS = "Terms for retailers with none of their own"
VIEWS = {"Bills": bills.view, "What to invest in": investments.investments}  # tabs beside the editors


def _has_extras(problem: Problem) -> bool:
    tables = to_tables(problem.factory)
    given = {*filled(tables.figures)}
    given |= {
        f"{name}.{key}" for name in ("machines", "retailers") for row in getattr(tables, name) for key in filled(row)
    }
    several = len(problem.products) > 1
    return bool(several or problem.factory.products or tables.materials or tables.prices or given.intersection(EXTRAS))


def _general(editors: Editors, explanation: str = "") -> None:
    editors.figures("Price and horizon", "", explanation=explanation)
    editors.figures("Calendar", "calendar")
    editors.figures("Costs", "costs")
    editors.figures("Returns", "returns")
    editors.figures("Storage and opening stocks", "storage", "opening_stock")


def _short_form(editors: Editors, workspace: Workspace, retailers: tuple[str, ...]) -> None:
    def widen() -> None:
        workspace.edition += 1
        st.session_state[f"factory-{workspace.edition}-in-full"] = True

    _general(editors)
    for table in ("machines", *retailers):
        editors.table(table)
    editors.figures(DEFAULT_TERMS, "retailer_defaults")
    st.button("Add products, materials, overtime, batches or part orders", on_click=widen, icon=":material/add:")


def _by_subject(editors: Editors, tabs: Mapping[str, Any], retailers: tuple[str, ...]) -> None:
    subjects = {
        "Products": ("products",),
        "Machines": ("machines", "machine_times"),
        "Materials": ("materials", "bills"),
        "Retailers": (*retailers, "prices"),
    }
    for name, tables in subjects.items():
        with tabs[name]:
            for table in tables:
                editors.table(table)
    with tabs["Retailers"]:
        editors.figures(DEFAULT_TERMS, "retailer_defaults")
    with tabs["Defaults"]:
        _general(editors, "These hold for every product with no figure of its own. Storage limits are for the total.")


def _summary(problem: Problem) -> str:
    factory, machines = problem.factory, count(len(problem.factory.machines), "machine")
    if len(problem.products) > 1:
        materials = f" and {count(len(factory.materials), 'material')}" if factory.materials else ""
        return f"{len(problem.products):,} products share {machines}{materials}."
    [product], money = problem.products.values(), Money(factory.currency).exact
    price = "Each order has its own price" if product.price is None else f"Each unit sells for {money(product.price)}"
    verb = "sets" if len(factory.machines) == 1 else "set"
    pace = f"{machines} {verb} the pace" if factory.machines else "capacity is unlimited"
    return f"{price}, {percent(product.return_rate)} come back, and {pace}."


def _use(workspace: Workspace, edited: Factory) -> None:
    problem, book = workspace.problem, workspace.problem.book.firm
    if edited.calendar == problem.factory.calendar:
        changed = problem_of(book, edited, problem.settings, problem.history)
        workspace.set_case(replace(workspace.case, problem=changed, own_factory=True))
        workspace.announce_change = False  # Undoing an older change now would drop these edits with it.
        return
    # Dated orders keep their dates, so a later start drops some. That needs an Undo.
    changed = problem_of(
        book if are_dates(book.labels) else replace(book, labels={}), edited, problem.settings, problem.history
    )
    words = f"The calendar now begins with {changed.period_name(1)}."
    if dropped := len(book.orders) - len(changed.book.firm.orders):
        words += f" That leaves out {count(dropped, 'earlier order')}."
    workspace.change(words, changed, own_factory=True)


def body(workspace: Workspace) -> None:
    problem, factory = workspace.problem, workspace.problem.factory
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        lead(f"{_summary(problem)} Every edit re-plans.")
        download("Factory (TOML)", "factory.toml", lambda: factory_toml(factory))
    verdict = st.container(key="verdict")
    # Settled once, so that the page does not change its shape in the middle of an edit.
    in_full = st.session_state.setdefault(f"factory-{workspace.edition}-in-full", _has_extras(problem))
    rolled = bool(factory.closed_periods or factory.owed)
    hidden = (*NEVER_TYPED, *(() if in_full else EXTRAS), *(() if rolled else RECORD))
    editors = Editors(problem, workspace.edition, hidden)
    retailers = ("retailers", "owed") if rolled else ("retailers",)
    names = [*(("Products", "Machines", "Materials", "Retailers", "Defaults") if in_full else ("Figures",)), *VIEWS]
    tabs = dict(zip(names, st.tabs(names, key="factory-view", on_change="rerun"), strict=True))
    if in_full:  # The editors are drawn even while hidden, since a refused edit lives only in them.
        _by_subject(editors, tabs, retailers)
    else:
        with tabs["Figures"]:
            _short_form(editors, workspace, retailers)
    try:
        edited = from_tables(editors.entered(), place)
        if edited != factory:
            _use(workspace, edited)
            st.rerun()
    except InputError as error:
        with verdict:
            labelled = InputError(*map(with_labels, error.faults))
            show_faults(labelled, "The plan keeps the last valid factory until this is mended.")
    for name, view in VIEWS.items():
        if tabs[name].open:
            with tabs[name]:
                view(workspace)
