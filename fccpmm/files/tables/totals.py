"""Tells totals from data."""

import re
from functools import lru_cache

from fccpmm.files.tables.table import Cell, words_in

_TOTAL = r"(?:(?:grand|sub|overall)[ -]?)?(?:totals?|sum)|totale|totaal|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?"
_WHOLE_TOTAL = re.compile(rf"(?:{_TOTAL})(?: (?:all|general|demand|units|orders|qty|quantity))?|all retailers")
_ANY_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b")


@lru_cache(maxsize=4096)
def is_total(cell: Cell) -> bool:
    return bool(_WHOLE_TOTAL.fullmatch(words_in(cell)))


def mentions_total(cell: Cell) -> bool:
    return bool(_ANY_TOTAL.search(words_in(cell)))


def total_of(cell: Cell) -> str | None:
    """'alder' for 'Alder total' or 'Total for Alder'."""
    return _ANY_TOTAL.sub("", words_in(cell)).strip().removeprefix("for ") if mentions_total(cell) else None
