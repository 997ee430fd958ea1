"""What each cell of one file's period column means."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fccpmm.core.dates import DATE_ORDERS, DateOrder, Moment, folded, month_number, parse_moment
from fccpmm.core.text import quoted
from fccpmm.files.orders.log import Log
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.words import words_in

_WEEK_WORDS = {"week", "weeks", "wk", "kw", "cw", "woche", "kalenderwoche", "semaine", "semana"}
_MONTH_WORDS = {"month", "months", "monat", "mois", "mes"}
_WORD = "|".join((*_WEEK_WORDS, *_MONTH_WORDS, "period|periode|periodo|per|day|quarter|order|bucket|[pwmtdq]"))
_NUMBERED = re.compile(rf"(?:(?:{_WORD})[ .#_=-]*(?:no\.? ?)?)?(\d{{1,3}})(?:st|nd|rd|th|\.)?(?: (?:{_WORD}))?")
_BARE = re.compile(r"\+?(\d{1,9})(?:[.,]0{1,2}|\.0{4,})?")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_ORDINALS_IN_WORDS = {word: number for number, word in enumerate((*_ORDINALS, "eleventh", "twelfth"), 1)}
_SERIAL_DAYS, _SERIAL_ZERO = range(36_526, 73_051), date(1899, 12, 30)  # a spreadsheet's 2000 to 2099


class When(NamedTuple):
    """A period number, a moment, or a month with no year. A bare number has no label."""

    label: str = ""
    number: int | None = None
    moment: Moment | None = None
    month: int | None = None


@lru_cache(maxsize=4096)
def parse_when(text: str, order: DateOrder = "day-first") -> When | None:
    if len(text) > 60:
        return None
    if moment := parse_moment(text, order):
        return When(text, moment=moment)
    if bare := _BARE.fullmatch(text):
        return When(number=int(bare[1]))
    words = " ".join(folded(text).split())
    if numbered := _NUMBERED.fullmatch(words):
        return When(text, number=int(numbered[1]))
    if number := _ORDINALS_IN_WORDS.get(re.sub(rf" (?:{_WORD})$", "", words)):
        return When(text, number=number)
    return When(text, month=month) if (month := month_number(text)) else None


def any_when(text: str) -> When | None:
    """The reading under whichever date order gives one."""
    text = _spelt_out(text, "")
    return parse_when(text) or parse_when(text, "month-first")


def with_year(text: str, year: str, header: str) -> str:
    """A week or month with the year that stands in another cell, where the two make a date."""
    when, words = parse_when(text), set(re.findall("[a-z]+", words_in(f"{header} {text}")))
    if when and when.month:
        joined = f"{text} {year}"
    elif when and when.number and words & {*_WEEK_WORDS, "w"}:
        joined = f"{year}-W{when.number:02}"
    elif when and when.number and words & {*_MONTH_WORDS, "m"}:
        joined = f"{year}-{when.number:02}"
    else:
        joined = f"{text} {year}"
        return joined if not (when and when.moment) and parse_moment(joined) else text
    return joined if year else text


def read_periods(texts: Iterable[str], where: str, header: str, options: ReadOptions, log: Log) -> dict[str, When]:
    """The texts that can be read, under one date order."""
    spelt = {text: _spelt_out(text, header) for text in dict.fromkeys(texts)}
    if changed := next((text for text in spelt if spelt[text] != text), None):
        log.notices.append(f"{where}: periods such as {quoted(changed)} are read as {spelt[changed]}.")
    readings = {
        order: {text: when for text in spelt if (when := parse_when(spelt[text], order))} for order in DATE_ORDERS
    }
    order = options.dates or max(DATE_ORDERS, key=lambda each: len(readings[each]))
    whens, (one, other) = readings[order], readings.values()
    if any(when.moment for when in whens.values()):
        log.learn(dated=True)
    if differing := next((text for text in spelt if one.get(text) != other.get(text)), None):
        if not options.dates and one.keys() == other.keys():
            log.ask(
                f"{where}: dates such as {quoted(differing)} could have the day or the month first. "
                "Choose day-first or month-first (--dates)."
            )
        else:
            log.learn(dates=order)
            log.notices.append(f"{where}: dates such as {quoted(differing)} are read {order}.")
            log.needs_choice |= len(whens) < max(len(one), len(other))
    _check_years(whens, where, log)
    return whens


def _spelt_out(text: str, header: str) -> str:
    """Codes that need the header, or a convention, to be dates: 202701, 2027-01 under 'Week', and 46391."""
    weekly = bool(_WEEK_WORDS & set(words_in(header).split())) if header else False
    if code := re.fullmatch(r"(?P<year>(?:19|20)\d\d)(?P<mark>[-/. ]?)(?P<part>\d\d)", text):
        return f"{code['year']}-W{code['part']}" if weekly else text if code["mark"] else f"{text[:4]}-{text[4:]}"
    if weekly and (code := re.fullmatch(r"(\d\d?)[-/. ](20\d\d)", text)):
        return f"{code[2]}-W{int(code[1]):02}"
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)) and int(serial[1]) in _SERIAL_DAYS:
        return (_SERIAL_ZERO + timedelta(int(serial[1]))).isoformat()
    return text


def _check_years(whens: dict[str, When], where: str, log: Log) -> None:
    """'Jan 27' is a month, but 'Jan 11' and 'Jan 18' are days with no year; and 'Week 1' may follow 'Week 52'."""
    short = sorted(
        (when.moment.day, text)
        for text, when in whens.items()
        if when.moment and when.moment.unit == "month" and not re.search(r"\d{4}", when.label)
    )
    for (earlier, first), (later, second) in pairwise(short):
        if (later - earlier).days >= 365:
            log.fault(f"{where}: {quoted(first)} and {quoted(second)} could be days or months. Write the year in full.")
            break
    numbers = sorted({when.number for when in whens.values() if when.number and when.label})
    if numbers and numbers[-1] in (52, 53) and any(later - earlier > 26 for earlier, later in pairwise(numbers)):
        log.notices.append(
            f"{where}: the periods have no year, so {numbers[0]} comes before {numbers[-1]}. "
            "If they cross a year end, write them as in 2027-W01."
        )
