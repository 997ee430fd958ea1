"""Closing the first period: the released plan's figures, corrected where they differed."""

from collections.abc import Iterable, Iterator
from datetime import datetime

import streamlit as st

from fccpmm.core.checked import check_plan
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing, plain
from fccpmm.files.actuals import actuals_in
from fccpmm.files.factory_tables import Row, is_empty
from fccpmm.results.plan_data import columns_shown
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import editable_rows, lead, literal, section, submit
from fccpmm.weeks.outcome import planned_flows, planned_shipments, planned_stocks

KINDS = {
    "made": "Made new",
    "received": "Received",
    "product": "Finished",
    "returned": "Returns",
    "material": "Material",
}
PLANNED = st.column_config.NumberColumn("Planned", disabled=True, format="localized")
DELIVERIES = {
    "retailer": st.column_config.TextColumn("Retailer", disabled=True),
    "orders": st.column_config.TextColumn("Order", disabled=True),
    "name": st.column_config.TextColumn("Product", disabled=True),
    "planned": PLANNED,
    "quantity": st.column_config.NumberColumn("Delivered", format="localized"),
}


def _columns(kind: str, quantity: str) -> dict[str, object]:
    return {
        "kind": st.column_config.TextColumn(kind, disabled=True),
        "name": st.column_config.TextColumn("Of", disabled=True),
        "planned": PLANNED,
        "quantity": st.column_config.NumberColumn(quantity, format="localized"),
    }


def _deliveries(problem: Problem, plan: Plan) -> list[Row]:
    return [
        {
            "retailer": each.retailer,
            "orders": listing((line.reference for key in parts for line in problem.lines(key)), 3),
            "name": each.product,
            "planned": parts.total(),
            "quantity": parts.total(),
        }
        for each, parts in planned_shipments(plan, 1).items()
    ]


def _flows(problem: Problem, plan: Plan) -> list[Row]:
    return [
        {"kind": KINDS[flow.what], "name": flow.name, "planned": units, "quantity": units}
        for flow, units in planned_flows(problem, plan, 1).items()
    ]


def _stocks(problem: Problem, plan: Plan) -> list[Row]:
    return [
        {"kind": KINDS[store], "name": name, "planned": plain(units)}
        for (store, name), units in planned_stocks(problem, plan, 1).items()
    ]


def _differences(deliveries: Iterable[Row], flows: Iterable[Row], stocks: Iterable[Row]) -> Iterator[tuple[str, Row]]:
    what = {title: kind for kind, title in KINDS.items()}

    def actual(row: Row) -> Row:
        return {"what": what[str(row["kind"])], "name": row["name"], "quantity": row["quantity"]}

    for number, row in enumerate(deliveries, 1):
        if row["quantity"] != row["planned"]:
            cells = {key: row[key] for key in ("retailer", "name", "quantity")}
            yield f"Deliveries, row {number} ({row['retailer']}): ", cells | {"what": "delivered"}
    for number, row in enumerate(flows, 1):
        if row["quantity"] != row["planned"]:
            yield f"Made and received, row {number}: ", actual(row)
    for number, row in enumerate(stocks, 1):
        if not is_empty(row["quantity"]):
            yield f"Closing stocks, row {number}: ", actual(row)


def _close(workspace: Workspace, differences: Iterator[tuple[str, Row]], confirm: int) -> None:
    actuals = list(actuals_in(differences))
    case, closing = workspace.case.with_period_closed(actuals, confirm, datetime.now().astimezone())
    rest = check_plan(closing.problem, closing.rest)
    if not rest.violations:  # The search starts from it, so that an equally good plan does not replace it.
        shared_planner("sliders").cache.keep(Result(closing.problem, rest), None)
    workspace.revise(" ".join([closing.sentence(), *closing.notices, "Now upload the next orders."]), case)
    st.session_state.just_closed = True


def view(workspace: Workspace) -> None:
    release, period = workspace.case.in_force, workspace.problem.period_name(1)
    if not (release and release.result.best):
        st.info("A period is closed against its released plan. Release one first.")
        return
    problem, plan = release.result.problem, release.result.best.plan
    if workspace.problem.horizon == 1:
        st.info("This is the last period. Upload orders for later ones, and then close it.")
        return
    edition = hash(release.at)
    lead(f"Correct what differed from the released plan in {period}, then close it.")
    controls, (left, right) = st.container(horizontal=True, vertical_alignment="bottom"), st.columns(2, gap="medium")
    with left:
        section("Deliveries", "What fell short stays owed.")
        shown = [
            key
            for key in columns_shown(problem, DELIVERIES, product="name")
            if key != "orders" or problem.has_references
        ]
        deliveries = editable_rows(
            "deliveries", edition, lambda: _deliveries(problem, plan), DELIVERIES, shown, fixed=True
        )
    with right:
        section("Made and received", "What did not arrive is still on its way.")
        flows = editable_rows("flows", edition, lambda: _flows(problem, plan), _columns("What", "Actual"), fixed=True)
        section("Closing stocks", "With no count, a stock follows from the figures above.")
        stocks = editable_rows(
            "stocks", edition, lambda: _stocks(problem, plan), _columns("Store", "Counted"), fixed=True
        )

    with controls:
        words = "Pins the accepted orders of this many of the next periods, so that no later plan declines them."
        confirm = st.number_input(
            "Periods to confirm", 0, workspace.problem.horizon - 1, 0, key=f"confirm-{edition}", help=words, width=190
        )
        close = workspace.guarded(lambda: _close(workspace, _differences(deliveries, flows, stocks), confirm))
        submit(literal(f"Close {period}"), close)
