"""Which column says when the goods are due, among several dates and the weeks and months taken from them."""

from datetime import date
from itertools import pairwise

from fccpmm.calendar.dates import UNITS, Unit
from fccpmm.calendar.periods import Calendar
from fccpmm.core.text import quoted
from fccpmm.files.orders.columns import topics
from fccpmm.files.orders.columns.header_roles import header_words
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.columns.topics import says
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.log import question
from fccpmm.files.tables.periods import any_when, parse_when, regular_unit
from fccpmm.files.tables.sample import determines, mostly


def find_dates(roles: Roles) -> None:
    """Where no header names the period: the only column of dates, or the only one of due dates."""
    dates = [at for at in roles.spare() if roles.sample.days(at) and not any_when(roles.names[at])]
    if len(dates := [at for at in dates if _is_due(roles.names[at])] or dates) == 1:
        roles.give("period", dates[0])


def weigh_periods(roles: Roles, options: ReadOptions) -> None:
    sample, names = roles.sample, roles.names
    roles.prefer("period", lambda at: sample.holds_periods(at) or not sample.filled(at))
    dates = [at for at in (*roles.candidates("period"), *roles.spare()) if sample.days(at)]
    dates = list(dict.fromkeys(dates))
    due = [at for at in dates if _is_due(names[at])]
    first = roles.best("period")
    if not dates:
        _find_the_day(roles)
    if first not in dates and not _is_due(names[first]):
        _prefer_a_date(roles, dates, options, has_due=bool(due))
    column = roles.best("period")
    if (
        column in dates
        and (not _is_due(names[column]) or roles.is_tied("period"))
        and not _heads_periods(names[column])
    ):
        if due:
            due = [at for at in due if says(topics.REQUESTED, names[at])] or due
            distinct = {tuple(sample.texts(at)): at for at in reversed(due)}
            roles.found["period"] = [(0, at) for at in sorted(distinct.values())]
            if len(distinct) == 1 and column not in due:
                roles.decide(f"orders count when they are due, in {quoted(roles.name('period'))}.")
        elif not roles.is_tied("period"):
            _rule_out_later_dates(roles, column, dates)


def _find_the_day(roles: Roles) -> None:
    """A date may stand in three columns."""
    sample = roles.sample
    days = [at for at in roles.candidates("period") if header_words(roles.names[at]) == "day"]
    if days and "year" in roles.found and header_words(roles.name("period")) == "month":
        numbers = sample.numbers(days[0])
        if mostly(number in range(1, 32) for number in numbers) and len(set(numbers)) > 1:
            roles.give("day", days[0])


def _is_due(header: str) -> bool:
    return says(topics.DUE_DATE, header) and not says(topics.OTHER_DATE, header)


def _heads_periods(header: str) -> bool:
    """'Week starting' is the planner's own choice of period, though its values are dates."""
    return bool({"week", "month", "period", "w"} & set(header_words(header).split()))


def _prefer_a_date(roles: Roles, dates: list[int], options: ReadOptions, *, has_due: bool) -> None:
    """A week, month or quarter gives way to the date that it was taken from, unless it is all that the dates show."""
    first = roles.best("period")
    for column in dates:
        days = roles.sample.days(column)
        asked = bool(options.bucket or options.day_near_start) or (has_due and not _is_due(roles.names[column]))
        unit, bucket = _taken_from(roles, first, days), None
        if unit and _dates_say_more(roles, days, unit):
            reason = "is worked out from the date"
        elif _needs_the_dates(roles, days, unit, asked=asked):
            reason, bucket = "has no year", unit
        else:
            continue
        roles.decide(f"{quoted(roles.names[first])} {reason}, so the dates in {quoted(roles.names[column])} count.")
        roles.give("period", column)
        roles.found.pop("year", None)
        roles.bucket = bucket
        return


def _dates_say_more(roles: Roles, days: list[date | None], unit: Unit) -> bool:
    """Several derived columns are a calendar that came with the dates, and none of them is the planner's choice."""
    distinct = set(filter(None, days))
    if len(set(map(Calendar.around(unit, min(distinct)).period, distinct))) == len(distinct):
        return False
    if spacing := regular_unit(distinct) or ("day" if _are_daily(distinct) else None):
        return UNITS.index(spacing) < UNITS.index(unit)
    parts = {_taken_from(roles, at, days) for at in roles.candidates("period") if not roles.sample.days(at)}
    return len(parts - {None}) > 1


def _needs_the_dates(roles: Roles, days: list[date | None], unit: Unit | None, *, asked: bool) -> bool:
    first = roles.best("period")
    if _has_years(roles, first):
        return False
    yearless = "year" not in roles.found
    return bool(unit and asked) or (yearless and (unit == "month" or _folds_years(_numbered_days(roles, first, days))))


def _has_years(roles: Roles, column: int) -> bool:
    return mostly((when := any_when(text)) and when.moment for text in roles.sample.filled(column))


def _are_daily(days: set[date]) -> bool:
    """A series with every day in it, or every working day."""
    ordered = sorted(days)
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    return len(gaps) > 2 and gaps.count(1) * 3 > len(gaps) * 2 and max(gaps) <= 4


def _numbered_days(roles: Roles, column: int, days: list[date | None]) -> list[tuple[int, date]]:
    whens = map(parse_when, roles.sample.texts(column))
    numbers = (when and (when.month or when.number) for when in whens)
    return [(number, day) for number, day in zip(numbers, days, strict=True) if number and day]


def _taken_from(roles: Roles, column: int, days: list[date | None]) -> Unit | None:
    """The part of these dates that the column repeats."""
    texts, words = roles.sample.texts(column), header_words(roles.names[column]).split()
    whens = [when for text in texts if (when := any_when(text))]
    if _has_years(roles, column):
        dated = [(when.moment, day) for text, day in zip(texts, days, strict=True) if day and (when := any_when(text))]
        holding = (each and Calendar.around(each.unit, each.day).period(day) == 1 for each, day in dated)
        return next((when.moment.unit for when in whens if when.moment), None) if mostly(holding) else None
    pairs = _numbered_days(roles, column, days)
    monthly = "month" in words or any(when.month for when in whens)
    if mostly(number == day.month for number, day in pairs) and (monthly or len({n for n, _ in pairs}) > 2):
        return "month"
    if "quarter" in words:
        return "quarter" if mostly(number == (day.month + 2) // 3 for number, day in pairs) else None
    if "day" in words:
        return "day" if mostly(number == day.day for number, day in pairs) else None
    return "week" if mostly(abs(number - day.isocalendar().week) in (0, 1, 51, 52) for number, day in pairs) else None


def _folds_years(pairs: list[tuple[int, date]]) -> bool:
    """Whether the numbers start again as the dates go on into another year."""
    ordered = sorted(pairs, key=lambda pair: pair[1])
    steps = [(later - earlier, (then - day).days) for (earlier, day), (later, then) in pairwise(ordered)]
    if not steps or len({day.year for _, day in pairs}) < 2:
        return False
    restarts = sum(step < 0 or (step == 0 and days > 300) for step, days in steps)
    return 0 < restarts <= ordered[-1][1].year - ordered[0][1].year and determines(
        *zip(*((d, n) for n, d in pairs), strict=True)
    )


def _rule_out_later_dates(roles: Roles, column: int, dates: list[int]) -> None:
    """Dates that always follow the order's own may be when it is due."""
    for other in dates:
        header = roles.names[other]
        pairs = [(a, b) for a, b in zip(roles.sample.days(column), roles.sample.days(other), strict=True) if a and b]
        later = mostly(a <= b for a, b in pairs) and sum(a < b for a, b in pairs) * 2 > len(pairs)
        if later and not says(topics.OTHER_DATE, header) and not _heads_periods(header):
            words = f"{quoted(header)} is later than {quoted(roles.names[column])}. Which says when the goods are due?"
            choices = (roles.choice("period", at) for at in (other, column))
            raise question(roles.place, words, *choices, column=header)
