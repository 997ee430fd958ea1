"""Lays tables that are given as text over a factory."""

from fccpmm.files.factory.exported.answers import FactoryOptions
from fccpmm.files.factory.exported.recognition import GivenTable
from fccpmm.files.factory.reader import lay_tables
from fccpmm.files.factory.toml_file import factory_in
from fccpmm.files.orders import read_book
from fccpmm.files.source import Source

ORDERS = "Customer,Product,Delivery Date,Qty\nAsh,CART,2027-03-01,10\nAsh,CART,2027-03-08,20\nAsh,CART,2027-03-15,20\n"
BILLS = "Parent,Component,Qty\nCART,AXLE,2\nCART,TRAY,1\nAXLE,ROD,1\nAXLE,NUT,4\n"


def laid(tables, orders=ORDERS, factory=None, answers=None):
    """`tables` has each one's text by its file's bare name, or a workbook's bytes by its whole name."""
    sources = [
        Source(name, text) if isinstance(text, bytes) else Source(f"{name}.csv", text.encode())
        for name, text in tables.items()
    ]
    book = read_book([Source("orders.csv", orders.encode())]).book
    base = factory_in("factory.toml", factory) if isinstance(factory, str) else factory
    return lay_tables(list(map(GivenTable, sources)), base, book, FactoryOptions(answers=answers or {}))


def figure_at(factory, path):
    """0 where there is none."""
    data = factory.data()
    for key in path.split("/"):
        data = ({row["name"]: row for row in data} if isinstance(data, list) else data or {}).get(key)
    return data or 0
