"""The clean form, which the product writes."""

import re

from fccpmm.core.orders import OrderBook
from fccpmm.core.references import references_text
from fccpmm.core.text import plain
from fccpmm.files.csv_text import csv_text

CLEAN_HEADERS = ("retailer", "period", "low", "likely", "high")
OWN_REFERENCES = re.compile(r"references(?: \d+)?")  # A workbook continues a cell that is too long in further ones.


def clean_rows(book: OrderBook, *, name_products: bool = False, references: bool = False) -> list[list[object]]:
    """The product has a column where there are several, or with `name_products` wherever it has a name."""
    wanted = {
        "retailer": True,
        "product": len(book.products) > 1 or (name_products and any(book.products)),
        **dict.fromkeys(CLEAN_HEADERS[1:], True),
        "own_price": any(order.own_price is not None for order in book.orders),
        "pin": any(order.pin for order in book.orders),
        "label": bool(book.labels),
        "references": references,
    }
    rows: list[list[object]] = [[header for header in wanted if wanted[header]]]
    for order in book.orders:
        price, label = "" if order.own_price is None else plain(order.own_price), book.labels.get(order.period, "")
        lines = references_text(order.lines, order.demand.likely)
        cells = order.retailer, order.product, order.period, *order.demand, price, order.pin or "", label, lines
        rows.append([cell for cell, shown in zip(cells, wanted.values(), strict=True) if shown])
    return rows


def orders_csv(book: OrderBook, *, references: bool = False) -> str:
    return csv_text(clean_rows(book, references=references))
