"""The standard units of mass, length, area, volume and time, and of counting."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from fccpmm.calendar.dates import folded

DAYS_IN = {"day": Fraction(1), "week": Fraction(7), "month": Fraction("30.4375"), "quarter": Fraction("91.3125")}
_SIZES: dict[str, dict[str, str | Fraction]] = {
    "count": {
        "ea each pc pcs pce piece unit un und u x no nos number nr st stk stck stuck stuks pz szt einheit einheiten "
        "unite unidad ud item c62 h87": "1",
        "pair pr paar": "2",
        "dozen dz doz dzn dutzend": "12",
        "hundred": "100",
        "thousand": "1000",
    },
    "mass": {
        "mg milligram": "0.001",
        "g gr gm grm gram gramm gramme": "1",
        "kg kgm kilo kilogram kilogramm kilogramme": "1000",
        "t to tne tonne metricton": "1000000",
        "oz ounce": "28.349523125",
        "lb lbr pound": "453.59237",
    },
    "length": {
        "mm millimeter millimetre": "0.001",
        "cm centimeter centimetre": "0.01",
        "m mtr meter metre lfm": "1",
        "km kilometer kilometre": "1000",
        "in inch inches": "0.0254",
        "ft foot feet": "0.3048",
        "yd yard": "0.9144",
    },
    "area": {
        "cm2": "0.0001",
        "m2 sqm qm squaremeter squaremetre": "1",
        "ft2 sqft squarefoot squarefeet": "0.09290304",
    },
    "volume": {
        "ml cc cm3 milliliter millilitre": "0.001",
        "cl": "0.01",
        "dl": "0.1",
        "l lt ltr liter litre": "1",
        "hl": "100",
        "m3 cbm cubicmeter cubicmetre": "1000",
        "floz fluidounce": "0.0295735295625",
        "qt quart": "0.946352946",
        "gal gallon": "3.785411784",
    },
    "time": {  # in hours
        "s sec sek second sekunde sekunden": Fraction(1, 3600),
        "min minute minuten minuto": Fraction(1, 60),
        "h hr hour std stunde stunden heure hora": "1",
        "d day tag tage tagen jour dia": "24",
        "w wk week woche wochen semaine semana": "168",
        "mo month monat monate mois mes": 24 * DAYS_IN["month"],
    },
}
_PACK = r"(?:box|bx|pack|pk|pkg|case|cs|carton|ctn|bag|reel|roll|tray|pallet|sack|drum|tin|can|bottle)"
_SIZED = re.compile(rf"(?:{_PACK}\W*(?:of)?\W*)?(\d+(?:\.\d{{1,2}})?) ?([a-z]*?)\W*(?:{_PACK})?")


class Unit(NamedTuple):
    measures: str
    size: Fraction


_UNITS = {
    word: Unit(measures, Fraction(size))
    for measures, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit:
    """'Box of 50' and '25 kg bag' say their size. Any other unit, such as a tin, measures only itself."""
    written = folded(text).strip()
    word = re.sub(r"\((?:s|e|en)\)|\W", "", written)
    if known := _UNITS.get(word) or (len(word) > 2 and _UNITS.get(word.removesuffix("s"))):
        return known
    if (sized := _SIZED.fullmatch(written)) and (inner := _UNITS.get(sized[2] or "ea")) and Fraction(sized[1]):
        return Unit(inner.measures, inner.size * Fraction(sized[1]))
    return Unit("one " + re.sub(r"(?<=x)es$|(?<=\w\w)s$", "", word), Fraction(1))


def is_standard(text: str) -> bool:
    return unit_of(text).measures in _SIZES


def ratio(one: str, other: str) -> Fraction | None:
    """How many of the other unit make the one."""
    first, second = unit_of(one), unit_of(other)
    return first.size / second.size if first.measures == second.measures else None


def hours_in(text: str) -> Fraction | None:
    unit = unit_of(text)
    return unit.size if unit.measures == "time" else None
