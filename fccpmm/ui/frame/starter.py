"""The step after orders that came without a factory: a few figures, filled in so that one click gives a plan."""

import streamlit as st

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.schema import Amount, Record, Share, described
from fccpmm.core.starter import Figures, known_prices, starter_factory, suggested_capacity, suggested_figures
from fccpmm.files.case import problem_of
from fccpmm.files.factory.flat_tables import fields_of, filled
from fccpmm.results.notices import SAMPLE_FACTORY_NOTICE, placeholder_notice
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import editable_rows, lead, literal, submit
from fccpmm.ui.widgets.field_labels import with_labels


class _Row(Record):
    price: Amount = described("Price", "per unit", "What one unit sells for.")
    unit_cost: Amount = described("Unit cost", "per unit", "Making one unit, with its material.")
    return_rate: Share = described("Return rate", "0 to 1", "The share of units that comes back, from 0 to 1.")


FIELDS = fields_of(_Row)
COLUMNS = {
    "product": st.column_config.TextColumn("Product", disabled=True),
    **{key: st.column_config.NumberColumn(info.title, help=info.description) for key, info in FIELDS.items()},
    "source": st.column_config.TextColumn("The price suggested is", disabled=True),
}


def _show_on(page: str | None) -> None:
    st.session_state.starter_page = page


def is_due(workspace: Workspace, page: str) -> bool:
    """It is offered when the factory becomes the sample's, on the page then open. Going to another page skips it."""
    state, lacking = st.session_state, workspace.problem.sample_factory
    if state.get("starter_offered") != lacking:
        state.starter_offered, state.starter_page = lacking, page
    if not lacking or state.get("starter_page") != page:
        _show_on(None)
    return bool(state.starter_page)


def _entered(products: list[str], rows: list[dict[str, object]], *, returns: bool) -> dict[str, Figures]:
    faults, entered = Faults(), {}
    for name, row in zip(products, rows, strict=True):
        with faults.gathering(f"{name}: " if name else ""):
            figures = _Row.of(filled({key: row[key] for key in FIELDS}) | ({} if returns else {"return_rate": 0}))
            entered[name] = Figures(figures.price, figures.unit_cost, figures.return_rate)
    if faults:
        raise InputError(*(with_labels(fault, FIELDS) for fault in faults))
    return entered


def draw(workspace: Workspace) -> None:
    problem, book = workspace.problem, workspace.problem.book

    def suggested() -> list[dict[str, object]]:
        known = known_prices(book)
        return [
            {"product": name or "Your product", "source": "your file's mean" if name in known else "a placeholder"}
            | dict(zip(_Row.model_fields, map(float, figures), strict=True))
            for name, figures in suggested_figures(book).items()
        ]

    def start() -> None:
        with workspace.attempt():
            factory = starter_factory(book, _entered(book.products, rows, returns=returns), st.session_state[key])
            # Untouched, it says nothing about the planner's factory, so other orders get a starter of their own.
            own = returns or factory != starter_factory(book, _entered(book.products, suggested(), returns=False))
            started = problem_of(book, factory, problem.settings, problem.history)
            workspace.change("Set up a starter factory.", started, own_factory=own)
            workspace.announce_change = False

    lead("One more step: a few figures about your factory.")
    st.caption(
        "They are filled with placeholders sized to your orders. Change those that you know, or plan with them as they "
        "are. The Factory page has everything else, and a factory file can be uploaded at the left."
    )
    key = f"starter-capacity-{workspace.edition}"
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        st.number_input("Capacity (units a period)", 0, value=suggested_capacity(book), key=key, width=220)
        returns = st.radio("Do products come back to be remade?", ("No", "Yes"), horizontal=True) == "Yes"
    shown = [column for column in COLUMNS if returns or column != "return_rate"]
    rows = editable_rows("starter", workspace.edition, suggested, COLUMNS, shown, fixed=True)
    with controls:
        submit("Plan with these figures", start)
        st.button("Use the sample's factory", type="tertiary", on_click=_show_on, args=(None,))


def reminder(workspace: Workspace, page: str) -> None:
    """On every page, for as long as the plan rests on figures that are not the planner's."""
    problem = workspace.problem

    def vouch() -> None:
        real = problem.with_factory(problem.factory.changed(placeholders={}))
        workspace.change("The placeholders now count as your own figures.", real, own_factory=True)

    if not (words := SAMPLE_FACTORY_NOTICE if problem.sample_factory else placeholder_notice(problem)):
        return
    if page != "Factory":
        words += " Enter yours on the Factory page."
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.info(literal(words))
        if problem.sample_factory:
            st.button("Size one to my orders", on_click=_show_on, args=(page,))
        elif page == "Factory":
            st.button("They are right", on_click=vouch)
