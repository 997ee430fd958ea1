"""Numbers and triples as people write them, with one decimal mark to a column."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from fccpmm.core.text import quoted
from fccpmm.files.tables.log import MOST_FAULTS, Log
from fccpmm.files.tables.questions import choice
from fccpmm.files.tables.table import Cell

Amount = int | Decimal
Amounts = tuple[Amount, ...]

NAMELESS = frozenset(("", "-", "--", "–", "—"))
# In place of a quantity these words mean none, but in place of a name they are one: NA may be North America.
BLANKS = NAMELESS | {"n/a", "N/A", "NA", "NaN", "nan", "null", "NULL", "None", "none"}
_MARKS = {"point": ".", "comma": ","}
_UNIT = re.compile(r"(?<=\d) ?(?:units?|pcs?|pieces|ea|each|stk|stück)\.?$", re.I)
_CURRENCY = re.compile(
    r"^(?:(?:EUR|USD|GBP|CHF|[A-Z]{0,2}[$€£¥₹])\s*|[A-Z]{3}\s+)|\s*(?:[A-Z]{3}|[$€£¥₹]|kr\.?|zł|Kč)$"
)
_GROUPING = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'’", " ") | {"−": "-", "．": ".", "，": ","})
_NUMBERS = {
    name: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<by>[ {other}])\d{{3}}(?:(?P=by)\d{{3}})*"
        rf"|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"  # India's 12,34,567
        rf"(?:{mark}(?P<fraction>\d*))?(?P<power>[eE][+-]?\d\d?)?"
    )
    for name, mark, other in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_TRIPLE_SEPARATORS = (r"[/;|]", r",\s", r"\.\.+|[–-]", r",", r"\s+")


def rounded(amount: Amount) -> int:
    return amount if isinstance(amount, int) else int(amount.to_integral_value(ROUND_HALF_UP))


def undelivered(ordered: Amount, delivered: Amount) -> Amount:
    """Delivering too much is no credit."""
    return max(0, ordered - delivered) if ordered > 0 else ordered - delivered


def without_currency(cell: Cell) -> Cell:
    return _CURRENCY.sub("", cell) if isinstance(cell, str) else cell


def is_quantity(cell: Cell) -> bool:
    return not isinstance(cell, str) or all(readings_of(piece) for piece in _pieces(cell))


def read_quantities(
    cells: Iterable[Cell], where: str, decimal: str | None, log: Log, *, triples: bool, usual: str | None = None
) -> dict[Cell, Amounts]:
    """One or three amounts for each cell of a column that can be read.

    The decimal mark is `decimal`, else the one that the column shows, else the `usual` one.
    """
    amounts: dict[Cell, Amounts] = {}
    pieces: dict[str, list[str]] = {}
    readings: dict[str, dict[str, Amount]] = {}
    unreadable = 0
    for cell in dict.fromkeys(cells):
        if not isinstance(cell, str):
            if math.isfinite(cell):
                amounts[cell] = (_exact(Decimal(f"{cell:.15g}")),)
        elif cell.isdecimal() and len(cell) < 30:
            amounts[cell] = (int(cell),)
        else:
            pieces[cell] = _pieces(cell) if triples else [cell]
            readings |= {piece: readings_of(piece) for piece in pieces[cell] if piece not in readings}
            unreadable += cell not in BLANKS and not all(readings[piece] for piece in pieces[cell])
            if unreadable > MOST_FAULTS:
                break  # the reading will stop before it gets any further
    values = _settled(readings, where, decimal, usual, log)
    for cell, each in pieces.items():
        if all(piece in values for piece in each):
            amounts[cell] = tuple(values[piece] for piece in each)
    return amounts


def _settled(
    readings: dict[str, dict[str, Amount]], where: str, decimal: str | None, usual: str | None, log: Log
) -> dict[str, Amount]:
    if decimal:
        return {text: ways[decimal] for text, ways in readings.items() if decimal in ways}
    shown = {next(iter(ways)): text for text, ways in readings.items() if len(ways) == 1}
    doubtful = [text for text, ways in readings.items() if len(set(ways.values())) > 1]
    values = {text: max(ways.values(), key=math.fabs) for text, ways in readings.items() if ways}
    if doubtful and len(shown) == 2:
        mixed = f"{quoted(shown['point'])} has a decimal point and {quoted(shown['comma'])} a decimal comma"
        ask_for_the_mark(doubtful[0], where, f"{mixed}, so {quoted(doubtful[0])} could be either.", log)
    elif doubtful:
        values |= {text: readings[text][mark] for mark in shown or filter(None, [usual]) for text in doubtful}
        reason = f"with the file's decimal {usual}" if usual else "taking the separator for thousands"
        reason = f"as {quoted(*shown.values())} suggests" if shown else reason
        words = f"{quoted(doubtful[0])} is read as {values[doubtful[0]]}, {reason}."
        if shown:
            log.notices.append(f"{where}: {words}")
        else:
            log.decide(where, f"{words} If that is wrong, choose the decimal mark (--decimal).")
    elif "comma" in shown:
        log.notices.append(f"{where}: numbers such as {quoted(shown['comma'])} are read with a decimal comma.")
    return values


def ask_for_the_mark(example: str, where: str, doubt: str, log: Log) -> None:
    ways = readings_of(example)
    log.ask(where, doubt, *(choice(f"{example} is {ways[mark]}", "decimal", mark) for mark in ways))


def readings_of(text: str) -> dict[str, Amount]:
    """The number under each decimal mark that makes sense of it."""
    if len(text) > 40:
        return {}
    text, sign = _UNIT.sub("", text.translate(_GROUPING)).strip().removeprefix("+"), 1
    if negative := re.fullmatch(r"- ?(.+)|(.+)-|\((.+)\)", text):
        text, sign = negative[1] or negative[2] or negative[3], -1
    readings = {}
    for mark in _MARKS:
        if (parts := _NUMBERS[mark].fullmatch(text)) and (parts["whole"] or parts["fraction"]):
            digits = re.sub(r"\D", "", parts["whole"])
            readings[mark] = sign * _exact(Decimal(f"{digits}.{parts['fraction'] or 0}{parts['power'] or ''}"))
    return readings


def _exact(value: Decimal) -> Amount:
    return int(value) if value == value.to_integral_value() else value


def _pieces(text: str) -> list[str]:
    """A triple's three numbers, or else the whole text."""
    if len(text) > 120:
        return [text]
    bracketed = text[:1] + text[-1:] in ("()", "[]", "{}", "<>")
    for separator in _TRIPLE_SEPARATORS:
        pieces = [piece.strip() for piece in re.split(separator, text[1:-1].strip() if bracketed else text)]
        if len(pieces) == 3 and (bracketed or not readings_of(text) or _more_like_a_triple(pieces)):
            return pieces
    return [text]


def _more_like_a_triple(pieces: list[str]) -> bool:
    """'100,120,150' is a triangle far more often than it is an order for a hundred million."""
    if not all(piece.isdecimal() and not piece.startswith("0") for piece in pieces):
        return False
    low, likely, high = map(int, pieces)
    return low <= likely <= high <= 10 * low
