"""What each cell of one file's period column means."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fccpmm.calendar.dates import DATE_ORDERS, MONTHS, DateOrder, Moment, Unit, folded, month_number, parse_moment
from fccpmm.core.text import quoted
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import choice
from fccpmm.files.tables.table import words_in

MOST_PERIOD_TEXTS = 50_000  # several spellings of every day in the longest horizon
_WEEK_WORDS = {"week", "weeks", "wk", "kw", "cw", "woche", "kalenderwoche", "semaine", "semana"}
_MONTH_WORDS = {"month", "months", "monat", "mois", "mes"}
_WORD = "|".join((*_WEEK_WORDS, *_MONTH_WORDS, "period|periode|periodo|per|day|quarter|order|bucket|[pwmtdq]"))
_NUMBERED = re.compile(rf"(?:(?:{_WORD})[ .#_=-]*(?:no\.? ?)?)?(\d{{1,3}})(?:st|nd|rd|th|\.)?(?: (?:{_WORD}))?")
_BARE = re.compile(r"\+?(\d{1,9})(?:[.,]0{1,2}|\.0{4,})?")
_SCIENTIFIC = re.compile(r"\d(?:\.\d+)?[eE]\+?0*[0-2]")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_ORDINALS_IN_WORDS = {word: number for number, word in enumerate((*_ORDINALS, "eleventh", "twelfth"), 1)}
_YEAR_AND_PART = re.compile(r"(?P<year>(?:19|20)\d\d)(?P<mark>[-/. ]?)(?P<part>\d\d)")
_DAY_AND_MONTH = re.compile(r"\d\d?(?:st|nd|rd|th)?[ ./-]+[^\W\d]{3,9}\.?|[^\W\d]{3,9}[ ./-]+\d\d?(?:st|nd|rd|th)?")
_SERIAL_DAYS, _SERIAL_ZERO = range(36_526, 73_051), date(1899, 12, 30)  # a spreadsheet's 2000 to 2099


class When(NamedTuple):
    """A period number, a moment, or a month with no year. A bare number has no label.

    `opens_week` is true of a date that stands for the week that it begins.
    """

    label: str = ""
    number: int | None = None
    moment: Moment | None = None
    month: int | None = None
    opens_week: bool = False


@lru_cache(maxsize=4096)
def parse_when(text: str, order: DateOrder = "day-first") -> When | None:
    if len(text) > 60:
        return None
    if moment := parse_moment(text, order):
        return When(text, moment=moment)
    if bare := _BARE.fullmatch(text):
        return When(number=int(bare[1]))
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return When(number=int(float(text)))
    words = " ".join(folded(text).split())
    if numbered := _NUMBERED.fullmatch(words):
        return When(text, number=int(numbered[1]))
    if number := _ORDINALS_IN_WORDS.get(re.sub(rf" (?:{_WORD})$", "", words)):
        return When(text, number=number)
    return When(text, month=month) if (month := month_number(text)) else None


def any_when(text: str) -> When | None:
    """The reading under whichever date order gives one."""
    text = _dated(text, date(2028, 1, 1)) if _is_yearless_day(text) else spelt_out(text, weekly=False)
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


def read_periods(
    texts: Iterable[str], where: str, header: str, options: TableOptions, usual: DateOrder | None, log: Log
) -> dict[str, When]:
    """The texts that can be read, under one date order. In doubt that is the `usual` one, of the file's other dates."""
    distinct = list(dict.fromkeys(texts))
    past_december = any((code := _YEAR_AND_PART.fullmatch(text)) and int(code["part"]) > 12 for text in distinct)
    weekly = bool(_WEEK_WORDS & set(words_in(header).split()))
    coded_weeks = weekly or (past_december and not _MONTH_WORDS & set(words_in(header).split()))
    spelt = {text: spelt_out(text, weekly=coded_weeks) for text in distinct}
    if yearless := _yearless_days(distinct):
        if not options.day_near_start:
            raise question(where, f"{quoted(yearless[0])} has no year. Add it, or choose a start date (--start).")
        spelt |= {text: _dated(text, options.day_near_start) for text in yearless}
    if changed := next((text for text in spelt if spelt[text] != text), None):
        log.notices.append(f"{where}: periods such as {quoted(changed)} are read as {spelt[changed]}.")
    readings = {
        order: {text: when for text in spelt if (when := parse_when(spelt[text], order))} for order in DATE_ORDERS
    }
    order = options.dates or max(DATE_ORDERS, key=lambda each: (len(readings[each]), each == usual))
    whens, (one, other) = readings[order], readings.values()
    if any(when.moment for when in whens.values()):
        log.learn(dated=True)
    if differing := next((text for text in spelt if one.get(text) != other.get(text)), None):
        if not (options.dates or usual) and one.keys() == other.keys():
            days = {each: when.moment.day for each in DATE_ORDERS if (when := readings[each][differing]).moment}
            choices = (
                choice(f"{day.day} {MONTHS[day.month - 1]} {day.year}", "dates", each) for each, day in days.items()
            )
            doubt = f"dates such as {quoted(differing)} could have the day or the month first. Which date is that?"
            log.ask(where, doubt, *choices, column=header)
        else:
            log.learn(dates=order)
            log.notices.append(f"{where}: dates such as {quoted(differing)} are read {order}.")
            log.needs_choice |= len(whens) < max(len(one), len(other))
    if not options.years_are_known:
        _check_year_end(list(whens.values()), where, log, weekly=weekly)
    if (weekly or words_in(header) == "w c") and not {"end", "ending", "ended"} & set(words_in(header).split()):
        dated = (text for text, when in whens.items() if when.moment and when.moment.unit == "day")
        whens |= {text: whens[text]._replace(opens_week=True) for text in list(dated)}
    return whens


def unit_counted(text: str) -> Unit | None:
    """What a header, or a label such as 'W3', says that its numbers count."""
    words = set(re.findall("[a-z]+", words_in(text)))
    units: dict[Unit, set[str]] = {
        "week": {*_WEEK_WORDS, "w"},
        "month": {*_MONTH_WORDS, "m"},
        "quarter": {"quarter", "q"},
    }
    return next((unit for unit, own in units.items() if words & own), None)


def spelt_out(text: str, *, weekly: bool) -> str:
    """Codes that need the header, or a convention, to be dates: 202701, 2027-01 under 'Week', and 46391."""
    if code := _YEAR_AND_PART.fullmatch(text):
        return f"{code['year']}-W{code['part']}" if weekly else text if code["mark"] else f"{text[:4]}-{text[4:]}"
    if weekly and (code := re.fullmatch(r"(\d\d?)[-/. ](20\d\d)", text)):
        return f"{code[2]}-W{int(code[1]):02}"
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)) and int(serial[1]) in _SERIAL_DAYS:
        return (_SERIAL_ZERO + timedelta(int(serial[1]))).isoformat()
    return text


def _is_yearless_day(text: str) -> bool:
    moment = parse_moment(f"{text} 2028") if _DAY_AND_MONTH.fullmatch(text) else None
    return bool(moment and moment.unit == "day")


def _yearless_days(texts: list[str]) -> list[str]:
    """'Jan 27' and 'Feb 27' are months, but 'Jan 11' and 'Jan 18' are days: as months they would be years apart."""
    doubtful = list(filter(_is_yearless_day, texts))
    months = sorted(moment.day for text in doubtful if (moment := parse_moment(text)))
    apart = any((later - earlier).days >= 365 for earlier, later in pairwise(months))
    return doubtful if apart or len(months) < len(doubtful) else []


def _dated(text: str, start: date) -> str:
    """A day and month in the year that puts it from a month before the start onwards."""
    moments = (parse_moment(f"{text} {start.year + later}") for later in (-1, 0, 1))
    return next((each.day.isoformat() for each in moments if each and (start - each.day).days <= 31), text)


def _check_year_end(whens: list[When], where: str, log: Log, *, weekly: bool) -> None:
    """'Week 1' after 'Week 52' is next year's, but as a period number it would come first."""
    numbered = [(when.number, when.label) for when in whens if when.number and (when.label or weekly)]
    numbers = sorted(number for number, _ in numbered)
    if not numbers or numbers[-1] not in (52, 53) or all(later - earlier <= 26 for earlier, later in pairwise(numbers)):
        return
    message = (
        f"{where}: the periods have no year, so {numbers[0]} would come before {numbers[-1]}. "
        "If they cross a year end, write them as in 2027-W01."
    )
    first, label = numbered[0]
    if first > 26 and label.lower().startswith(("w", "kw", "cw")) and numbers[0] <= 2:
        log.fault(message)
    else:
        log.notices.append(message)


def regular_unit(days: Iterable[date]) -> Unit | None:
    """The week or month, if each date stands for one of its own."""
    ordered = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    if not gaps:
        return None
    if len({day.day for day in ordered}) == 1 or all((day + timedelta(1)).day == 1 for day in ordered):
        return "month"
    own_months = len({(day.year, day.month) for day in ordered}) == len(ordered)
    if all(gap % 7 == 0 for gap in gaps):
        # The first Monday of each month is a month apart; every fourth Monday is not.
        return "month" if own_months and len(gaps) > 2 and set(gaps) == {28, 35} else "week"
    # Holidays and weekends move a date by a day or two.
    if own_months and min(gaps) >= 26:
        return "month"
    if min(gaps) >= 5 and len({day.isocalendar()[:2] for day in ordered}) == len(ordered):
        return "week"
    return None
