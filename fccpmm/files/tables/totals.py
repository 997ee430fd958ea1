"""Tells totals from data."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import Amount, read_quantities, without_currency
from fccpmm.files.tables.table import Cell, Table, words_in

ROUNDING = 1e-3
_TOTAL = r"(?:(?:grand|sub|overall)[ -]?)?(?:totals?|sum)|totale|totaal|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?"
_HINT = re.compile("tota|sum|gesamt", re.I)  # many times quicker, and most cells fail it
_WHOLE_TOTAL = re.compile(rf"(?:{_TOTAL})(?: (?:all|general|demand|units|orders|qty|quantity))?|all retailers")
_ANY_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b")


@lru_cache(maxsize=4096)
def is_total(cell: Cell) -> bool:
    return bool(_WHOLE_TOTAL.fullmatch(words_in(cell)))


def mentions_total(cell: Cell) -> bool:
    return bool(_HINT.search(str(cell)) and _ANY_TOTAL.search(words_in(cell)))


def total_of(cell: Cell) -> str | None:
    """'alder' for 'Alder total' or 'Total for Alder'."""
    return _ANY_TOTAL.sub("", words_in(cell)).strip().removeprefix("for ") if mentions_total(cell) else None


def adds_up(total: Sequence[Amount], parts: Iterable[Sequence[Amount]]) -> bool:
    """Whether each figure is the sum of its column, but for rounding. A row of zeros adds up nothing."""
    sums = [sum(column) for column in zip(*parts, strict=True)]
    close = (math.isclose(figure, summed, rel_tol=ROUNDING) for figure, summed in zip(total, sums, strict=False))
    return any(total) and bool(sums) and all(close)


def figures_in(table: Table, rows: Iterable[int], columns: Sequence[int]) -> dict[int, list[Amount]]:
    """By row, with 0 for what is no number. Of a low, a likely and a high in one cell, the likely."""
    cells = {row: [table.cell(row, column) for column in columns] for row in rows}
    bare = {cell: without_currency(cell) for each in cells.values() for cell in each}
    read = read_quantities(bare.values(), "", None, Log(), triples=True)
    middles = {cell: read[figure][len(read[figure]) // 2] for cell, figure in bare.items() if figure in read}
    return {row: [middles.get(cell, 0) for cell in each] for row, each in cells.items()}


def summed_columns(table: Table, rows: Sequence[int], columns: Sequence[int], suspects: Collection[int]) -> set[int]:
    """The suspects that add up, or average, the other columns: all of them, or the run on their left."""
    by_column = dict(zip(columns, zip(*figures_in(table, rows, columns).values(), strict=True), strict=False))
    others = [figures for column, figures in by_column.items() if column not in suspects]
    summed, run = set(), list[Sequence[Amount]]()
    for column, figures in by_column.items():
        if column not in suspects:
            run.append(figures)
        elif any(
            adds_up([each * times for each in figures], parts) for parts in (run, others) for times in (1, len(parts))
        ):
            summed.add(column)
            run = []
    return summed
