"""Unit prices: an order's own, and those that a file merely shows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from fccpmm.core.schema import exact
from fccpmm.files.orders.lines.order_line import Lines
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import Amount, read_quantities, without_currency
from fccpmm.files.tables.table import Cell

DECIMALS = 10**4


@dataclass(slots=True)
class MeanPrice:
    """The mean of the prices given, weighted by the quantities above 0."""

    money: Amount = 0
    units: Amount = 0

    def add(self, price: Amount | None, units: Amount) -> None:
        if price is not None and units > 0:
            self.money += price * units
            self.units += units

    def value(self, *, rounded: bool = True) -> Fraction | None:
        if not self.units:
            return None
        mean = Fraction(self.money) / Fraction(self.units)
        # An unrounded price keeps the 15 digits that a workbook can hold, so that it reads back the same.
        return Fraction(int(mean * DECIMALS + Fraction(1, 2)), DECIMALS) if rounded else exact(f"{float(mean):.15g}")


def read_prices(cells: Iterable[Cell], where: str, decimal: str | None, usual: str, log: Log) -> dict[Cell, Amount]:
    """The cells that can be read. Prices often have three decimals, so in doubt the `usual` mark is the decimal one."""
    bare = {cell: without_currency(cell) for cell in dict.fromkeys(cells)}
    amounts = read_quantities(bare.values(), where, decimal, log, triples=False, usual=usual)
    return {cell: amounts[figure][0] for cell, figure in bare.items() if figure in amounts}


def prices_seen(files: list[Lines], products: Mapping[str, str]) -> dict[str, Fraction]:
    """By product. `products` gives the book's name for each product as written."""
    means: dict[str, MeanPrice] = defaultdict(MeanPrice)
    for file in files:
        for line in file.lines if file.priced else ():
            means[products[line.product]].add(line.price, line.likely)
    return {product: price for product, mean in means.items() if (price := mean.value()) is not None}
