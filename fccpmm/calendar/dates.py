"""The common spellings of a day, an ISO week, a month or a quarter."""

import re
import unicodedata
from datetime import date
from typing import Literal, NamedTuple

Unit = Literal["day", "week", "month", "quarter"]
DateOrder = Literal["day-first", "month-first"]
UNITS: tuple[Unit, ...] = ("day", "week", "month", "quarter")
DATE_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
YEARS = range(1900, 2200)

# English first, then German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "January januar janner janvier enero gennaio januari janeiro",
    "February februar fevrier febrero febbraio februari fevereiro",
    "March marz maerz mrz mars marzo maart mrt marco",
    "April avril abril aprile",
    "May mai mayo maggio mei maio",
    "June juni juin junio giugno junho",
    "July juli juillet julio luglio julho",
    "August aout agosto augustus",
    "September septembre septiembre settembre setembro",
    "October oktober octobre octubre ottobre outubro",
    "November novembre noviembre novembro",
    "December dezember decembre diciembre dicembre dezembro",
)
MONTHS = tuple(names.split()[0] for names in _MONTH_NAMES)
_MONTH_NUMBERS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.lower().split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # juin or juillet
}

_TIME = re.compile(
    r"(?:T|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M)? ?"
    r"(?P<zone>Z|UTC|[A-Z]{2,3}T|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?$",
    re.I,
)
_LEAD_IN = re.compile(
    r"^(?:w/?[ce]\b|(?:week|wk) (?:of|commencing|beginning|starting|ending)|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)"
)
_NOISE = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b")
_MARKERS = dict.fromkeys(("w", "wk", "week", "cw", "kw"), "W") | {"q": "Q", "m": "M"}


class Moment(NamedTuple):
    """A stretch of time, by its first day."""

    day: date
    unit: Unit = "day"


def folded(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)).casefold()


def month_number(name: str) -> int | None:
    """From 1, for a name or its first letters in any of seven languages."""
    return _MONTH_NUMBERS.get(folded(name).rstrip("."))


def without_time(text: str) -> str:
    """A date's text without the time of day at its end."""
    if (colon := text.find(":")) < 0 or not (time := _TIME.search(text, max(0, colon - 4))):
        return text
    return text[: time.start()]


def has_zone(text: str) -> bool:
    return bool((time := _TIME.search(text)) and time["zone"])


def parse_moment(text: str, order: DateOrder = "day-first") -> Moment | None:
    """`order` matters only for dates such as 01/02/2027."""
    if len(text) > 60:
        return None
    text = _NOISE.sub(" ", _LEAD_IN.sub("", folded(without_time(text))))
    if not re.fullmatch(r"[a-z0-9\s/.,:'’_–-]+", text):
        return None
    shape, numbers = "", []
    for token in re.findall(r"[a-z]+|[0-9]+", text):
        if token.isdigit():
            shape += {1: "n", 2: "n", 4: "Y", 8: "D"}.get(len(token), "?")
            numbers.append(int(token))
        elif token in _MONTH_NUMBERS:
            shape += "B"
            numbers.append(_MONTH_NUMBERS[token])
        else:
            shape += _MARKERS.get(token, "?")
    if shape in ("Bn", "Qnn", "Wnn") and not re.search(r"\d\d$", text):
        return None  # 'Jan 4' has no year
    if shape in ("nY", "Yn") and "," in text:
        return None
    try:
        moment = _moment(shape, numbers, order)
    except ValueError:
        return None
    return moment if moment and moment.day.year in YEARS else None


def _moment(shape: str, numbers: list[int], order: DateOrder) -> Moment | None:
    """In a shape, n is a short number, Y a year, D eight digits, B a month's name; W, M and Q stand for themselves."""
    match shape, numbers:
        case "Ynn" | "YBn", [year, month, day]:
            return Moment(date(year, month, day))
        case "D", [digits]:
            return Moment(date(digits // 10_000, digits // 100 % 100, digits % 100))
        case "nnY" | "nnn", [first, second, year]:
            day, month = (first, second) if order == "day-first" else (second, first)
            return Moment(date(_full(year), month, day))
        case ("nBY" | "nBn", [day, month, year]) | ("BnY" | "Bnn", [month, day, year]):
            return Moment(date(_full(year), month, day))
        case ("YWn" | "WYn", [year, week]) | ("WnY" | "Wnn", [week, year]):
            return Moment(date.fromisocalendar(_full(year), week, 1), "week")
        case "YWnn", [year, week, weekday]:
            return Moment(date.fromisocalendar(year, week, weekday))
        case ("Yn" | "YB" | "YMn", [year, month]) | ("nY" | "BY" | "Bn" | "MnY", [month, year]):
            return Moment(date(_full(year), month, 1), "month")
        case ("YQn", [year, quarter]) | ("QnY" | "Qnn", [quarter, year]):
            return Moment(date(_full(year), quarter * 3 - 2, 1), "quarter")
    return None


def _full(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)
