"""Closing the first period: the plan's figures, corrected where they differed."""

from collections.abc import Iterator

import streamlit as st

from fccpmm.core.checked import check_plan
from fccpmm.core.errors import InputError
from fccpmm.core.text import plain
from fccpmm.files.actuals import actuals_in
from fccpmm.files.factory_tables import Row, is_empty
from fccpmm.files.samples import SAMPLES
from fccpmm.files.scenario import Scenario
from fccpmm.files.store.scenarios import LONGEST_NAME, Store
from fccpmm.results.plan_data import columns_shown
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import editable_rows, lead, literal, section, submit
from fccpmm.ui.widgets.long_work import current_plan
from fccpmm.weeks.closing import close_periods
from fccpmm.weeks.outcome import planned_shipments, planned_stocks

FROM = ", from "  # in a title, before the first open period
STORES = {"product": "Finished", "returned": "Returns", "material": "Material"}
DELIVERIES = {
    "retailer": st.column_config.TextColumn("Retailer", disabled=True),
    "name": st.column_config.TextColumn("Product", disabled=True),
    "planned": st.column_config.NumberColumn("Planned", disabled=True, format="localized"),
    "quantity": st.column_config.NumberColumn("Delivered", format="localized"),
}
STOCKS = {
    "store": st.column_config.TextColumn("Store", disabled=True),
    "name": st.column_config.TextColumn("Of", disabled=True),
    "planned": st.column_config.NumberColumn("Planned", disabled=True, format="localized"),
    "quantity": st.column_config.NumberColumn("Counted", format="localized"),
}


def _differences(deliveries: list[dict[str, object]], stocks: list[dict[str, object]]) -> Iterator[tuple[str, Row]]:
    for number, row in enumerate(deliveries, 1):
        if row["quantity"] != row["planned"]:
            cells = {key: row[key] for key in ("retailer", "name", "quantity")}
            yield f"Deliveries, row {number} ({row['retailer']}): ", cells | {"what": "delivered"}
    kinds = {title: store for store, title in STORES.items()}
    for number, row in enumerate(stocks, 1):
        if not is_empty(row["quantity"]):
            yield (
                f"Closing stocks, row {number}: ",
                {"what": kinds[str(row["store"])], "name": row["name"], "quantity": row["quantity"]},
            )


def _close(workspace: Workspace, result: Result, differences: Iterator[tuple[str, Row]], confirm: int) -> None:
    assert result.best
    problem, title = result.problem, workspace.case.title
    closing = close_periods(problem, result.best.plan, 1, actuals_in(differences), confirm)
    if not closing.problem.book.orders:
        raise InputError("No orders would be left to plan. Upload those for later periods first.")
    title = SAMPLES[title].title if title in SAMPLES else title.partition(FROM)[0]
    name = f"Before closing {problem.period_name(1)}: {title}"[:LONGEST_NAME]
    saved = Store().save(Scenario(name, "Saved on closing the period.", result))
    rest = check_plan(closing.problem, closing.rest)
    if not rest.violations:  # The search starts from it, so that an equally good plan does not replace it.
        shared_planner("sliders").memory.keep(Result(closing.problem, rest), None)
    words = f"{closing.sentence()} The case as it stood is saved as “{saved.name}”. Now upload the next orders."
    workspace.change(words, closing.problem, title=title + FROM + closing.problem.period_name(1), own_factory=True)
    st.session_state.just_closed = True


def view(workspace: Workspace) -> None:
    if not (found := current_plan(workspace)):
        return
    result, plan, problem = found[0], found[1].plan, workspace.problem
    if problem.horizon == 1:
        st.info("This is the last period. Upload orders for later ones, and then close it.")
        return
    if not workspace.settled:
        st.info("A period is closed on the finished plan. Wait for the search, or stop it.")
        return
    shipments: list[Row] = [
        {"retailer": each.retailer, "name": each.product, "planned": parts.total(), "quantity": parts.total()}
        for each, parts in planned_shipments(plan, 1).items()
    ]
    held: list[Row] = [
        {"store": STORES[store], "name": name, "planned": plain(units)}
        for (store, name), units in planned_stocks(problem, plan, 1).items()
    ]
    edition = hash(repr((workspace.edition, shipments, held)))
    lead(f"Correct what differed from the plan in {problem.period_name(1)}, then close it.")
    controls, (left, right) = st.container(horizontal=True, vertical_alignment="bottom"), st.columns(2, gap="medium")
    with left:
        section("Deliveries", "What fell short stays owed.")
        shown = columns_shown(problem, DELIVERIES, product="name")
        deliveries = editable_rows("deliveries", edition, lambda: shipments, DELIVERIES, shown, fixed=True)
    with right:
        section("Closing stocks", "With no count, a stock is the plan's, adjusted for the deliveries.")
        stocks = editable_rows("stocks", edition, lambda: held, STOCKS, fixed=True)

    def close() -> None:
        with workspace.attempt():
            _close(workspace, result, _differences(deliveries, stocks), st.session_state[key])

    with controls:
        key = f"confirm-{workspace.edition}"
        words = "Pins the accepted orders of this many of the next periods, so that no later plan declines them."
        st.number_input("Periods to confirm", 0, problem.horizon - 1, 0, key=key, help=words, width=190)
        submit(literal(f"Close {problem.period_name(1)}"), close)
