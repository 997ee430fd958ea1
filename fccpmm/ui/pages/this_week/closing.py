"""Closing the first period: it went as released, but for what the planner says differed."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

import streamlit as st

from fccpmm.core.checked import check_plan
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import joined, listing, number, plain
from fccpmm.files.actuals import actuals_in
from fccpmm.files.factory.flat_tables import Row
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import lead, literal, submit
from fccpmm.weeks.actuals import Shipment
from fccpmm.weeks.outcome import planned_flows, planned_shipments, planned_stocks

KINDS = {
    "made": "Made new",
    "received": "Received",
    "product": "Stock counted",
    "returned": "Returns counted",
    "material": "Material counted",
}
FOLLOWS = "What was not delivered stays owed, what did not arrive is still on its way, and uncounted stocks follow."
LAPSES = (
    "Forecasts lapse, and what was made for them stays in stock. If a retailer took more than its firm orders, "
    "choose “Delivered to” and give all that it got. The history learns from that."
)


def _planned(problem: Problem, plan: Plan) -> Iterator[tuple[str, Row]]:
    """All that could have differed, in words and as the actual that the plan expects."""
    expected = (each for each in problem.book.forecasts if each.period == 1)
    unordered = {Shipment(each.retailer, each.product, 1): Counter[OrderKey]() for each in expected}
    for each, parts in (unordered | planned_shipments(plan, 1)).items():
        references = listing((line.reference for key in parts for line in problem.lines(key)), 3)
        words = joined(", ", f"Delivered to {each.retailer}", references and f"order {references}", each.product)
        yield words, {"what": "delivered", "retailer": each.retailer, "name": each.product, "quantity": parts.total()}
    flows = {(flow.what, flow.name): units for flow, units in planned_flows(problem, plan, 1).items()}
    for (what, name), units in (*flows.items(), *planned_stocks(problem, plan, 1).items()):
        yield joined(": ", KINDS[what], name), {"what": what, "name": name, "quantity": plain(units)}


def _differences(problem: Problem, plan: Plan, edition: int) -> list[tuple[str, Row]]:
    rows, actuals = dict(_planned(problem, plan)), list[tuple[str, Row]]()
    chosen = st.multiselect(
        "What differed?",
        list(rows),
        placeholder="Nothing. Or type a retailer, order, product or material",
        key=f"differed-{edition}",
        persist_state="session",
        help=FOLLOWS,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for words in chosen:
            planned = float(str(rows[words]["quantity"]))
            label, key = literal(f"{words} (planned {number(planned)})"), f"actual-{edition}-{words}"
            units = st.number_input(label, 0.0, None, planned, 1.0, "%.10g", key, persist_state="session", width=320)
            actuals.append((f"{words}: ", {**rows[words], "quantity": plain(units)}))
    return actuals


def _close(workspace: Workspace, differences: list[tuple[str, Row]], confirm: int) -> None:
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
    lead(f"Did {period} go as released? Name only what differed, then close it.")
    if problem.book.forecasts:
        st.caption(LAPSES)
    differences = _differences(problem, plan, edition)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = "Pins the accepted orders of this many of the next periods, so that no later plan declines them."
        confirm = st.number_input(
            "Periods to confirm", 0, workspace.problem.horizon - 1, 0, key=f"confirm-{edition}", help=words, width=190
        )
        submit(literal(f"Close {period}"), workspace.guarded(lambda: _close(workspace, differences, confirm)))
