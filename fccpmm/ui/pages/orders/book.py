"""The order book: its totals, its last change and its editor. Forecast orders are no part of it."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from fccpmm.charts import flows
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, number
from fccpmm.files.factory.flat_tables import filled
from fccpmm.files.orders import book_from_rows, clean_rows, orders_csv
from fccpmm.results.story import demand_words
from fccpmm.ui.frame import uploads
from fccpmm.ui.frame.preview import SCOPES
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends
from fccpmm.ui.widgets.basics import chart, data_table, download, editable_rows, lead, section, submit
from fccpmm.ui.widgets.figures import order_title
from fccpmm.weeks.changes import book_changes, reversed_decisions

TABLE = "The table (its heading is row 1)"
COLUMNS = {
    "retailer": st.column_config.TextColumn("Retailer"),
    "product": st.column_config.TextColumn("Product"),
    "period": st.column_config.NumberColumn("Period", step=1, help="Its number, from 1."),
    "low": st.column_config.NumberColumn("Low", format="localized"),
    "likely": st.column_config.NumberColumn("Likely", format="localized"),
    "high": st.column_config.NumberColumn("High", format="localized"),
    "own_price": st.column_config.NumberColumn("Own price", help="For this order alone. Empty, the usual price holds."),
    "pin": st.column_config.SelectboxColumn("Pin", options=["accept", "reject"], help="Overrules the model."),
    "references": st.column_config.TextColumn("Order numbers", help="Several are written as S1 (60); S2 (40)."),
    "label": st.column_config.TextColumn("Period's name", disabled=True),
}


def _range(order: Order | None) -> str:
    if order is None:
        return ""
    price = "" if order.own_price is None else f" at {number(order.own_price)}"
    pin = f" ({order.pin})" if order.pin else ""
    return demand_words(order.demand) + price + pin


def _last_change(workspace: Workspace) -> None:
    change = workspace.changes[-1]
    before, problem, result = change.before.problem, workspace.problem, workspace.result
    if change.after is None:
        return
    if before.factory.closed_periods != problem.factory.closed_periods:
        return  # Closing renumbers every order. This week compares the plans.
    added, changed, removed = book_changes(before.book.firm, problem.book.firm)
    rows = [(order_title(problem, new.key), "changed", _range(old), _range(new)) for old, new in changed]
    rows += [(order_title(problem, new.key), "added", "", _range(new)) for new in added]
    rows += [(order_title(before, old.key), "removed", _range(old), "") for old in removed]
    if change.after is problem and change.result_before and change.result_before.best and result and result.best:
        taken, dropped = reversed_decisions(change.result_before.best.plan.firm, result.best.plan.firm)
        rows += [(order_title(problem, key), "decision", "declined", "accepted") for key in taken]
        rows += [(order_title(problem, key), "decision", "accepted", "declined") for key in dropped]
    if rows:
        with st.expander("What the last change did, order by order"):
            data_table(pd.DataFrame(rows, columns=["Order", "What", "Before", "After"]))


def _editor(workspace: Workspace) -> None:
    problem = workspace.problem

    def current() -> list[dict[str, object]]:
        header, *rows = clean_rows(problem.book.firm, name_products=True, references=True)
        return [filled(dict(zip(map(str, header), row, strict=True))) for row in rows]

    section("Edit the orders", "Change cells, add or delete rows, or paste from a spreadsheet. Then apply.")
    unused = {
        "product": not any(problem.book.products or problem.products),
        "references": not problem.has_references,
        "label": not problem.book.labels,
    }
    shown = [column for column in COLUMNS if not unused.get(column)]
    edited = editable_rows("orders", workspace.edition, current, COLUMNS, shown)

    def apply() -> None:
        with workspace.attempt():
            header = [column for column in shown if column != "label"]
            rows = [[filled(row).get(column) for column in header] for row in edited]
            forecasts_alone = problem.history and not any(map(any, rows))
            read = OrderBook(()) if forecasts_alone else book_from_rows(TABLE, [header, *rows])
            book = replace(problem.book, orders=read.orders, notices=read.notices)
            factory = problem.factory.with_horizon(book.last_period)
            words = f"Edited the table. {book_changes(problem.book.firm, book).sentence()}"
            if factory != problem.factory:
                words += f" The horizon was extended to {book.last_period} periods."
            workspace.change(words, replace(problem, book=book, factory=factory))

    with st.container(horizontal=True):
        submit("Apply the edits", apply)
        download(
            "Orders (CSV)", "orders.csv", lambda: orders_csv(problem.book.firm, references=problem.book.has_references)
        )


def _totals(problem: Problem) -> str:
    book, periods = problem.book.firm, count(problem.horizon, "period")
    forecast = sum(order.demand.likely for order in problem.book.forecasts)
    if forecast and not book.orders:
        return f"There are no firm orders. The forecast is for {count(forecast, 'unit')} over {periods}."
    low, likely, high = (sum(order.demand[end] for order in book.orders) for end in range(3))
    products = f" for {len(book.products):,} products" if len(book.products) > 1 else ""
    units = f"most likely {likely:,} units, and between {low:,} and {high:,}" if low < high else count(likely, "unit")
    orders = f"{count(len(book.orders), 'order')}{products} from {count(len(book.by_retailer), 'retailer')}"
    return f"{orders} over {periods}: {units}." + (f" Another {forecast:,} are forecast." if forecast else "")


def view(workspace: Workspace) -> None:
    problem = workspace.problem
    lead(_totals(problem))
    with st.container():
        dead_ends.dwarfed_capacity(workspace)
        if workspace.announce_change:
            _last_change(workspace)
    chart(flows.demand_against_capacity(problem), "demand")
    files, scope = st.columns([2, 1])
    joining = scope.radio("A new file replaces", SCOPES) == SCOPES[1]
    with files:
        uploads.orders_uploader(workspace, "New order files", "page", joining=joining)
    _editor(workspace)
