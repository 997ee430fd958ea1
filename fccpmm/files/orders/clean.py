"""The clean form, which the product writes."""

from fccpmm.core.orders import OrderBook
from fccpmm.files.csv_text import csv_text

CLEAN_HEADERS = ("retailer", "period", "low", "likely", "high")


def clean_rows(book: OrderBook) -> list[list[object]]:
    extras = [name for name, present in (("pin", book.pins), ("label", book.labels)) if present]
    rows: list[list[object]] = [[*CLEAN_HEADERS, *extras]]
    for order in book.orders:
        values = {"pin": order.pin or "", "label": book.labels.get(order.period, "")}
        rows.append([order.retailer, order.period, *order.demand, *(values[name] for name in extras)])
    return rows


def orders_csv(book: OrderBook) -> str:
    return csv_text(clean_rows(book))
