"""The cells of a declared table's figures: numbers, shares, and lists by period."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.core.text import quoted
from fccpmm.files.tables.declared_columns import Holds
from fccpmm.files.tables.formats import decimal_marks_in
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import BLANKS, readings_of, without_currency
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import choice
from fccpmm.files.tables.sheets.properties import UNCALCULATED
from fccpmm.files.tables.table import Cell, Table

_BETWEEN_FIGURES = re.compile(r"[;|\n\t]|, ")
_GROUPED = re.compile(r"(?P<lead>[1-9]\d{0,2})(?: \d{3})+(?:[.,]\d+)?")
_THREE_DIGITS = re.compile(r"[.,]\d{3}(?!\d)")
_AS_WRITTEN = re.compile(r"\d+\.\d*[1-9]")  # by the product, which never pads a figure with zeros
_MEASURE = re.compile(r"(?P<figure>[-+]?[\d.,' ]*\d) ?(?P<unit>%|(?![eE]\d)[^\W\d_][^\d]{0,20}[23]?)")


class Measure(NamedTuple):
    figure: int | float
    unit: str


def without_unit(cell: Cell) -> Cell:
    return found["figure"] if isinstance(cell, str) and (found := _MEASURE.fullmatch(cell)) else cell


def list_items(text: str) -> list[str]:
    """The figures in '800; 800; 0' or '800 800 0'. In '1 200; 0' there are two."""
    text = text.strip(" ;\n\t")
    if _BETWEEN_FIGURES.search(text):
        pieces = [piece.strip() for piece in _BETWEEN_FIGURES.split(text) if piece.strip()]
        return [item for piece in pieces for item in ([piece] if _GROUPED.fullmatch(piece) else _spaced(piece))]
    if re.fullmatch(r"\d+(?:,\d+){2,}", text):
        raise _one_or_several(text, ",")
    if (grouped := _GROUPED.fullmatch(text)) and " 0" not in text and len(grouped["lead"]) == 2:
        raise _one_or_several(text, " ")
    return [text] if grouped and (" 0" in text or len(grouped["lead"]) == 1) else _spaced(text)


def _one_or_several(text: str, separator: str) -> InputError:
    one, several = text.replace(separator, ""), text.replace(separator, "; ")
    return InputError(f"{quoted(text)} could be one figure or a list. Write {one}, or {several}.")


def _spaced(text: str) -> list[str]:
    return [text] if readings_of(str(without_currency(text))) and not _GROUPED.fullmatch(text) else text.split(" ")


class Figures:
    """Reads the figures among `cells` with one decimal mark. What is no figure stays as it is, to be judged later."""

    def __init__(self, table: Table, cells: Iterable[Cell], options: TableOptions, log: Log, *, own_form: bool) -> None:
        self.table, self.cells, self.options, self.log, self.own_form = table, cells, options, log, own_form
        self._mark_told = False

    def value(self, cell: Cell, holds: Holds) -> object:
        """An empty text for a cell that has none, or whose fault `check` has told."""
        if not isinstance(cell, str):
            return cell
        if cell in BLANKS or cell == UNCALCULATED:
            return ""
        if holds == "share" and cell.endswith("%") and not isinstance(share := self._number(cell[:-1]), str):
            return float(Decimal(str(share)) / 100)
        if holds == "measure" and (found := _MEASURE.fullmatch(cell)):
            figure = self._number(found["figure"])
            return cell if isinstance(figure, str) else Measure(figure, found["unit"])
        try:
            items = list(map(self._number, list_items(cell) if holds == "figures" else [cell]))
        except InputError:
            return ""
        return items[0] if len(items) == 1 else items

    def check(self, cell: Cell, holds: Holds, place: Callable[[], str]) -> None:
        """Tells the log of what `value` would otherwise guess or pass over. It is quick for a plain figure."""
        if not isinstance(cell, str) or not cell:
            return
        if cell == UNCALCULATED:
            self.log.fault(
                f"{place()}: the formula has no saved result. Open the workbook, recalculate it and save it."
            )
        elif cell in BLANKS:
            self.log.notices.append(f"{place()}: {quoted(cell)} counts as an empty cell.")
        elif holds == "figures":
            try:
                for item in list_items(cell):
                    self._check_the_mark(item, place)
            except InputError as error:
                self.log.fault(f"{place()}: {error}")
        else:
            self._check_the_mark(str(without_unit(cell)) if holds == "measure" else cell.removesuffix("%"), place)

    def _check_the_mark(self, text: str, place: Callable[[], str]) -> None:
        if self._mark_told or not _THREE_DIGITS.search(text):
            return
        ways = readings_of(str(without_currency(text)))
        if len(set(ways.values())) < 2 or self._is_as_written(text):
            return
        self._mark_told = True
        if mark := self._mark:
            self.log.decide(place(), f"{quoted(text)} is read as {ways[mark]}, with a decimal {mark}.")
        else:
            plainly = " or as ".join(f"{each:.4f}" if each % 1 else str(each) for each in ways.values())
            doubt = f"{quoted(text)} could be thousands or decimals. Write it as {plainly}."
            self.log.ask(place(), doubt, *(choice(f"it is {ways[each]}", "decimal", each) for each in ways))

    def _number(self, text: str) -> int | float | str:
        if text.isdecimal() and len(text) < 30:
            return int(text)
        if not (ways := readings_of(str(without_currency(text)))):
            return text
        amount = ways[self._mark or "point"] if len(set(ways.values())) > 1 else next(iter(ways.values()))
        return amount if isinstance(amount, int) else float(amount)

    def _is_as_written(self, text: str) -> bool:
        return self.own_form and bool(_AS_WRITTEN.fullmatch(text)) and "comma" not in self._marks_shown

    @cached_property
    def _marks_shown(self) -> set[str]:
        texts = (cell for cell in map(without_unit, self.cells) if isinstance(cell, str))
        return decimal_marks_in(piece.strip() for text in texts for piece in _BETWEEN_FIGURES.split(text))

    @cached_property
    def _mark(self) -> str | None:
        """The option settles only a doubt, since it was given for the order files."""
        if len(shown := self._marks_shown) == 1:
            return next(iter(shown))
        return self.options.decimal or ("point" if self.table.delimiter == "," and not shown else None)
