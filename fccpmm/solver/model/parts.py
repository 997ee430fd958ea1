"""Parts of the compiled model: some products with their components and materials, with the rest of the plant fixed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.cut_separation import Places, spread
from fccpmm.solver.model.matrix import Mask, Matrix, SparseRows, Vector

ROOM = ("capacity", "storage", "acceptance")  # the rules that all products share
SUPPLY = ("material_stock", "product_stock")  # and those that products with the same parts do


class Trade(NamedTuple):
    """The terms on which a part gets more of what it shares from the rest of the plant, or gives some up."""

    rules: tuple[str, ...]
    premium: float  # over a row's price, as a share of its rule's mean price; below 0 for a sale
    depth: float  # as a share of what the rest uses


class Parts:
    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.problem = matrix, matrix.data.problem
        self._entries = np.argsort(matrix.rows.columns, kind="stable")
        self._entry_starts = np.searchsorted(matrix.rows.columns[self._entries], np.arange(len(matrix.gain) + 1))
        by_product = np.argsort(matrix.product, kind="stable")
        ends = np.searchsorted(matrix.product[by_product], np.arange(len(self.problem.products)))
        self._own = dict(zip(self.problem.products, np.split(by_product, ends)[1:], strict=True))
        self._of_material: dict[str, list[int]] = {name: [] for name in self.problem.materials}
        of_materials = matrix.columns("buys", "ordered", "multiples_bought", "stock_material", "excess")
        for column in np.flatnonzero(of_materials & (matrix.product < 0)).tolist():
            self._of_material[matrix.index[column][-2]].append(column)
        unused = self._of_material.keys() - self._materials(self.problem.products)
        self._in_every_part = [np.flatnonzero(matrix.columns("overtime")), *(self._of_material[n] for n in unused)]

    def _materials(self, names: Iterable[str]) -> set[str]:
        products = map(self.problem.products.__getitem__, names)
        return {name for each in products for name in (*each.materials, *each.recovers) if name in self._of_material}

    def columns(self, names: Iterable[str]) -> Places:
        """Of these products, with the components and materials that they use or yield, and the overtime."""
        found = dict.fromkeys(waiting := list(names))
        for name in waiting:
            each = self.problem.products[name]
            waiting += (
                parts := [part for part in {**each.components, **each.recovers_components} if part not in found]
            )
            found |= dict.fromkeys(parts)
        own = [*map(self._own.__getitem__, found), *map(self._of_material.__getitem__, self._materials(found))]
        return np.unique(np.concatenate([*own, *self._in_every_part])).astype(np.int64)

    def in_groups(self, names: Iterable[str], size: float) -> Iterator[list[str]]:
        """The products, gathered until a group has so many columns of its own."""
        group, columns = list[str](), 0
        for name in names:
            group, columns = [*group, name], columns + len(self._own[name])
            if columns >= size:
                yield group
                group, columns = [], 0
        yield from filter(None, [group])

    def part(self, columns: Places, x: Vector, prices: Vector, trades: Sequence[Trade], partners: Mask) -> Matrix:
        """The model of these columns, with all others as in `x`. Its last columns trade with the `partners`."""
        matrix, rows = self.matrix, self.matrix.rows
        own = np.sort(self._entries[spread(self._entry_starts[columns], self._entry_starts[columns + 1])[1]])
        kept, sizes = np.unique(rows.row[own], return_counts=True)
        row, entries = spread(rows.starts[kept], rows.starts[kept + 1])
        outside = ~np.isin(entries, own, assume_unique=True)
        terms = rows.values[entries] * x[rows.columns[entries]] * outside
        used = np.bincount(row, terms)
        part = Matrix(
            matrix.data,
            SparseRows(np.cumsum([0, *sizes]), np.searchsorted(columns, rows.columns[own]), rows.values[own]),
            matrix.row_lower[kept] - used,
            matrix.row_upper[kept] - used,
            matrix.rule[kept],
            matrix.gain[columns],
            matrix.lower[columns],
            matrix.upper[columns],
            matrix.whole[columns],
            matrix.variable[columns],
            [matrix.index[column] for column in columns.tolist()],
            part_of=matrix,
        )
        return _trading(
            part, np.bincount(row, terms * partners[rows.columns[entries]]).astype(float), np.abs(prices[kept]), trades
        )


def _trading(part: Matrix, used: Vector, prices: Vector, trades: Sequence[Trade]) -> Matrix:
    """`used` is what the partners have in each row."""
    taking = np.where(np.isinf(part.row_upper), 1.0, np.where(np.isinf(part.row_lower), -1.0, -np.sign(used)))
    added = []
    for trade, rule in product(trades, (*ROOM, *SUPPLY)):
        rows = np.flatnonzero((part.rule == rule) & (used != 0))
        if rule in trade.rules and prices[rows].any():
            bought, price = np.sign(trade.premium), np.maximum(0, prices[rows] + trade.premium * prices[rows].mean())
            added.append((rows, bought * taking[rows], -bought * price, trade.depth * np.abs(used[rows])))
    return part.with_columns("traded", *map(np.concatenate, zip(*added, strict=True))) if added else part
