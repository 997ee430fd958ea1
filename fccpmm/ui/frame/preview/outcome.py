"""What came of a reading, in figures that can be checked against the source."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from fccpmm.calendar.labels import complete_labels
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook
from fccpmm.core.text import count, whole
from fccpmm.files.orders import Reading
from fccpmm.files.tables.questions import capital, without_flags
from fccpmm.ui.frame.preview import selectors
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, data_table
from fccpmm.weeks.changes import book_changes

ROW_HEIGHT, MOST_ROWS = 33, 4
FIRM = (
    "Each order has one quantity, so it is firm and **the three sliders will do nothing**. "
    "If orders may turn out smaller or larger, give a spread."
)
WIDENED = "Each order has one quantity. The spread gives it a low and a high, for the sliders to work on."


def draw(workspace: Workspace, upload: Upload, reading: Reading) -> None:
    book, found = reading.book, reading.found
    products = f" for {count(len(book.products), 'product')}" if len(book.products) > 1 else ""
    st.markdown(
        f"**{count(len(book.orders), 'order')} from {count(len(book.by_retailer), 'retailer')}{products}, "
        f"{sum(order.demand.likely for order in book.orders):,} likely units, "
        f"over {count(book.last_period, found.bucket or 'period')}.**"
    )
    account, totals = st.columns([2, 3])
    account.markdown(bullets(_account(upload, reading)))
    with totals:
        frame = units_by_period(book)
        data_table(frame, height=ROW_HEIGHT * (min(len(frame), MOST_ROWS) + 1) + 12)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        if found.dated:
            selectors.bucket(workspace)
        if found.single_quantity:
            selectors.spread(workspace)
            st.markdown(WIDENED if upload.options.spread else FIRM, width="stretch")
    if upload.has_many_days:
        by_week = upload.with_options(replace(upload.options, bucket="week"))
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.info(f"{book.last_period:,} daily periods make for a slow search and crowded charts.")
            st.button("Plan by week", on_click=lambda: setattr(workspace, "upload", by_week))


def draw_history(workspace: Workspace, upload: Upload, reading: Reading, history: OrderHistory) -> None:
    units = sum(sum(each.values()) for each in history.series.values())
    products = f" for {count(len(history.products), 'product')}" if history.products[1:] else ""
    begun = f" from {history.calendar.origin}" if history.calendar else ""
    st.markdown(
        f"**Past orders of {count(len({key.retailer for key in history.series}), 'retailer')}{products}: "
        f"{units:,} units over {count(history.periods, history.unit or 'period')}{begun}.**"
    )
    st.markdown(bullets(_account(upload, reading)))
    if reading.found.dated:
        selectors.bucket(workspace)


def _account(upload: Upload, reading: Reading) -> list[str]:
    found = reading.found
    left_out = [
        f"Left out {each.what}"
        + ("." if each.units is None else f": {whole(each.units)} {'unit' if each.units == 1 else 'units'}.")
        for each in found.left_out
    ]
    is_grid = not found.columns.keys() & {"quantity", "likely"}
    lines = [
        f"Read {count(found.lines_read, 'cell' if is_grid else 'line')}{'' if left_out else ', and left out none'}.",
        *left_out,
    ]
    lines += [capital(without_flags(words)) for words in dict.fromkeys(found.decisions)]
    if reading.joined:
        lines.append(book_changes(reading.joined, upload.book(reading)).sentence())
    return lines


def units_by_period(book: OrderBook) -> pd.DataFrame:
    """A row for each product, under one for all of them."""
    labels = complete_labels(book.labels, book.last_period)
    if len({"Product", "Total", *labels.values()}) < len(labels) + 2:
        labels = {period: f"{period}: {label}" for period, label in labels.items()}
    units = {product: [0] * len(labels) for product in book.products}
    for order in book.orders:
        units[order.product][order.period - 1] += order.demand.likely
    rows = [[product or "All orders", sum(each), *each] for product, each in units.items()]
    if len(rows) > 1:
        by_period = [sum(each) for each in zip(*units.values(), strict=True)]
        rows.insert(0, ["All products", sum(by_period), *by_period])
    return pd.DataFrame(rows, columns=pd.Index(["Product", "Total", *labels.values()]))
