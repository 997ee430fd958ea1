"""From a line's unit to the one in which the factory counts its item. Where no standard says how, the user does."""

import re
from collections import defaultdict
from fractions import Fraction

from fccpmm.core.text import listing, quoted
from fccpmm.files.factory.exported.answers import Answers, answer, positive_figure
from fccpmm.files.factory.exported.lines import Line
from fccpmm.files.factory.exported.units import is_standard, ratio, unit_of
from fccpmm.files.factory.overlay.catalogue import Catalogue, Item
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.questions import TO_FILL_IN

EACH, SKIP = "pcs", "skip"
ONE = Fraction(1)


class Conversion:
    def __init__(self, catalogue: Catalogue, answers: Answers, log: Log) -> None:
        self.catalogue, self.answers, self.log = catalogue, answers, log
        self._open: dict[tuple[str, str], dict[str, Line]] = defaultdict(dict)  # by both units, and by item
        self._needed: set[tuple[str, str]] = set()
        self._skipped: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def factor(self, item: Item, unit: str, line: Line) -> Fraction:
        """How many of the item's own units make one of these. An item that has none yet takes this one."""
        if unit and item.unit is None:
            item.unit = EACH if unit_of(unit).measures == "count" else unit
        return self._factor(item, unit, line, needed=True) or ONE

    def bought_in(self, item: Item, unit: str, line: Line, *, needed: bool) -> Fraction | None:
        """For a supplier's unit, or else the item's usual one for buying. None if the user did without it."""
        usual = item.text("purchase_unit")
        unit = unit or usual
        if unit and item.unit is None and is_standard(unit):
            return self.factor(item, unit, line)
        if unit and ratio(unit, item.unit or EACH) is None:
            lines = [line, *item.lines] if usual and ratio(unit, usual) == 1 else [line]
            if stated := next(filter(None, (each.figure("conversion") for each in lines)), None):
                return stated
        return self._factor(item, unit, line, needed=needed)

    def _factor(self, item: Item, unit: str, line: Line, *, needed: bool) -> Fraction | None:
        own, name = item.unit or EACH, self.catalogue.name_of(item)
        if not unit or (standard := ratio(unit, own)) == 1:
            return ONE
        if standard:
            return standard
        # The question is about the larger and stranger unit: how much is in a tin, and not how many tins are a gram.
        turned = is_standard(unit) and not is_standard(own)
        pack, inner = (own, unit) if turned else (unit, own)
        key = f"unit.{pack}"
        said = self.answers.get(f"{key}.{name}", key) or ""
        if said.lower() == SKIP and not needed:
            self._skipped[line.export.name, pack][name] = None
            return None
        figure, other = re.fullmatch(r"([\d.,]*) ?(.*)", said, re.S).groups()  # type: ignore[union-attr]
        if said and said.lower() != SKIP and (scale := ratio(other or inner, inner) if figure else ONE):
            size = positive_figure(figure or said, key) * scale
            return 1 / size if turned else size
        self._open[pack, inner].setdefault(name, line)
        self._needed |= {(pack, inner)} if needed else set()
        return None

    def finish(self) -> None:
        """One question for each pair of units."""
        for (pack, inner), lines in self._open.items():
            names, value = list(lines), f"{TO_FILL_IN} {inner}"
            choices = [answer(f"1 {pack} of {name} is {value}", f"unit.{pack}.{name}", value) for name in names]
            if names[1:]:
                choices.insert(0, answer(f"1 {pack} of any of them is {value}", f"unit.{pack}", value))
            if (pack, inner) not in self._needed:
                choices.insert(0, answer(f"do without the prices and lot sizes by the {pack}", f"unit.{pack}", SKIP))
            doubt = f"nothing says how much one {quoted(pack)} of {listing(names)} holds, in {inner}."
            self.log.ask(lines[names[0]].export.name, doubt, *choices)
        for (place, pack), skipped in self._skipped.items():
            self.log.name_all(place, skipped, f"prices and lot sizes by the {quoted(pack)} are not used for")
