"""What to make, buy and ship in the first period, and the lists to hand out."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.exports.lists import confirmation_for, confirmation_name, lists_zip, marked
from fccpmm.exports.table_rows import table_csv
from fccpmm.results.plan_data import columns_shown
from fccpmm.results.result import Result
from fccpmm.results.schedule import buying_rows, production_rows
from fccpmm.ui.pages.this_week.release import working_plan
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, download, lead, section
from fccpmm.weeks.history import DRAFT

ONLY_IF_USED = ("Dismantle", "Order", "Note", "Supplier", "Cost")
WORK = {"make": "processed", "remake": "reprocessed", "dismantle": "dismantled", "scrap": "disposed"}


def _sentence(problem: Problem, plan: Plan) -> str:
    totals = {verb: plan.firm.by_period(flow)[0] for verb, flow in (WORK | {"ship": "delivered"}).items()}
    tasks = [f"{verb} {units:,}" for verb, units in totals.items() if units]
    if ready := plan.by_period("delivered")[0] - totals["ship"]:
        tasks.append(f"hold {ready:,} ready for the forecast")
    if purchases := sum(1 for each in plan.purchases if each.period == 1 and each.ordered):
        tasks.append(f"place {count(purchases, 'purchase')}")
    return f"In {problem.period_name(1)}, {listing(tasks) or 'there is nothing to make, buy or ship'}."


def _list(problem: Problem, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    section(title)
    if not rows:
        st.caption("Nothing in this period.")
        return
    frame = pd.DataFrame(rows, columns=pd.Index(header))
    unused = [name for name in ONLY_IF_USED if name in frame and not frame[name].astype(bool).any()]
    data_table(frame[columns_shown(problem, header, product="Product")].drop(columns=unused))


def _downloads(result: Result, mark: str) -> None:
    def csv(table: str) -> bytes:
        return table_csv(marked(result.tables()[table], mark))

    end = "-draft" if mark == DRAFT else ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        download("Production list", f"production{end}.csv", lambda: csv("production"))
        download("Purchase list", f"purchases{end}.csv", lambda: csv("buying"))
        answered = list(result.problem.firm.all_terms)
        with st.popover("Confirmations", icon=":material/mail:", disabled=not answered):
            st.caption("A retailer's accepted, part and declined orders with their dates. No prices or costs.")
            name = st.selectbox("Retailer", answered, key="confirmation-retailer")
            file = f"{confirmation_name(name or '')}{end}.csv"
            download("Its confirmation", file, lambda: confirmation_for(name, result.tables()["confirmations"], mark))
        download("All lists (ZIP)", f"lists{end}.zip", lambda: lists_zip(result.tables(), mark))


def view(workspace: Workspace) -> None:
    if not (found := working_plan(workspace)):
        return
    result, plan, problem = found[0], found[1].plan, found[0].problem
    lead(_sentence(problem, plan))
    _downloads(result, workspace.case.mark_for(result))
    left, right = st.columns(2, gap="medium")
    with left:
        work = [(name, *units) for name, period, _, *units in production_rows(problem, plan) if period == 1]
        _list(problem, "Make", ["Product", *map(str.capitalize, WORK)], work)
        bought = [
            (name, supplier, units, cost, arrival)
            for name, t, _, units, _, arrival, cost, supplier in buying_rows(problem, plan)
            if t == 1
        ]
        _list(problem, "Buy", ["Material", "Supplier", "Units", "Cost", "Arrives"], bought)
    with right:
        shipments = [
            (each.retailer, problem.references(each.key), each.product, units, "owed" if each.period < 1 else "")
            for each in (*plan.owed, *plan.firm.accepted)
            for period, units in each.deliveries
            if period == 1
        ]
        _list(problem, "Ship", ["Retailer", "Order", "Product", "Units", "Note"], shipments)
        if problem.book.forecasts:
            expected = [
                (each.retailer, each.product, plan.by_key[each.key].supply, each.demand.likely)
                for each in problem.book.forecasts
                if each.period == 1 and (each.demand.likely or plan.by_key[each.key].supply)
            ]
            _list(problem, "Hold ready for the forecast", ["Retailer", "Product", "Units", "Likely wanted"], expected)
