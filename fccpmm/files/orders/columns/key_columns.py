"""Which columns say who, what and when, where headers alone would mislead."""

from collections import defaultdict
from datetime import date
from itertools import pairwise

from fccpmm.core.text import quoted
from fccpmm.files.orders.book.names import product_key
from fccpmm.files.orders.columns import topics
from fccpmm.files.orders.columns.header_roles import header_words
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.columns.topics import says, topic_of
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.log import question
from fccpmm.files.tables.periods import any_when, parse_when
from fccpmm.files.tables.questions import Choice, column_choice
from fccpmm.files.tables.sample import determines, mostly
from fccpmm.files.tables.table import text_of

LARGEST_LINE_NUMBER = 9_999
ONE_RETAILER = column_choice("retailer", "", "none: it is all for one retailer")
_VAGUE = ("name", "company", "branch")


def name_choices(roles: Roles, role: str) -> list[Choice]:
    """The columns that might name a retailer or a product, those with words first."""
    sample = roles.sample
    columns = [at for at in roles.spare() if sample.filled(at) and not sample.days(at) and not sample.has_cents(at)]
    columns = [at for at in columns if topic_of(roles.names[at]) not in ("document", "note", "status", "unit")]
    return [roles.choice(role, at) for at in sorted(columns, key=lambda at: not sample.holds_words(at))]


def weigh_retailers(roles: Roles) -> None:
    """'Name' may be the order's or the product's, and 'Company' the planner's own."""
    sample = roles.sample
    roles.prefer("retailer", lambda at: bool(sample.filled(at)))
    column, *others = roles.candidates("retailer")
    word = header_words(roles.names[column])
    if word == "name" and sample.holds_document_numbers(column):
        del roles.found["retailer"][0]
        if not others:
            del roles.found["retailer"]
            words = f"{quoted(roles.names[column])} holds order numbers. Which column names the retailer?"
            raise question(
                roles.place, words, *name_choices(roles, "retailer"), ONE_RETAILER, column=roles.names[column]
            )
    rival = next((at for at in others if header_words(roles.names[at]) not in _VAGUE), None)
    if word in _VAGUE and rival is not None:
        names, customers = sample.texts(column), sample.texts(rival)
        is_their_name = determines(customers, names) and len(set(names)) * 5 >= len(set(customers)) * 4
        is_own = word != "name" and len(set(names)) == 1 and sample.holds_words(rival)
        is_their_branch = word == "branch" and determines(names, customers)
        if is_own or not (is_their_name or is_their_branch):
            roles.give("retailer", rival)


def weigh_products(roles: Roles, wanted: str | None) -> None:
    sample = roles.sample
    if "product" in roles.found:
        first = roles.best("product")
        if not roles.prefer("product", lambda at: not _numbers_lines(roles, at)):
            del roles.found["product"]
        if first not in roles.candidates("product"):
            roles.decide(f"{quoted(roles.names[first])} numbers the lines of each order, so it is not the product.")
    if wanted:
        others = [] if "product" in roles.found else [at for at in roles.spare() if _may_be_goods(roles, at)]
        columns = [*roles.candidates("product"), *others]
        holding = (at for at in columns if len(columns) + len(others) > 1 and _holds(roles, at, wanted))
        if (column := next(holding, None)) is not None:
            roles.give("product", column)
    if "product" in roles.found:
        fullest = max(len(sample.filled(at)) for at in roles.candidates("product"))
        roles.prefer("product", lambda at: len(sample.filled(at)) * 2 > fullest)


def _may_be_goods(roles: Roles, column: int) -> bool:
    return topic_of(roles.names[column]) in ("goods", None)


def _holds(roles: Roles, column: int, product: str) -> bool:
    table = roles.sample.table
    return product_key(product) in map(product_key, {text_of(table.cell(row, column)) for row in roles.sample.body})


def _numbers_lines(roles: Roles, column: int) -> bool:
    """A line number starts again with each document, and rises within it."""
    sample = roles.sample
    numbers, rivals = sample.numbers(column), [at for at in roles.candidates("product") if at != column]
    given = [number for number in numbers if number is not None]
    is_item = "item" in header_words(roles.names[column]).split()
    if not given or max(given) > LARGEST_LINE_NUMBER or not (is_item or rivals):
        return False
    if is_item and rivals and not determines(numbers, sample.texts(rivals[0])):
        return True
    if (document := sample.document_column(roles.spare())) is None:
        return is_item and bool(rivals) and given == list(range(1, len(given) + 1))
    runs = defaultdict(list)
    for name, number in list(zip(sample.texts(document), numbers, strict=True))[: len(sample.rows) // 2 + 100]:
        if number is not None:
            runs[name].append(number)
    if (first := min(given)) not in (1, 10) or (len(runs) < 2 and not rivals):
        return False
    return mostly(run[0] == first and all(0 <= b - a <= first for a, b in pairwise(run)) for run in runs.values())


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


def _is_due(header: str) -> bool:
    return says(topics.DUE_DATE, header) and not says(topics.OTHER_DATE, header)


def _heads_periods(header: str) -> bool:
    """'Week starting' is the planner's own choice of period, though its values are dates."""
    return bool({"week", "month", "period", "w"} & set(header_words(header).split()))


def _prefer_a_date(roles: Roles, dates: list[int], options: ReadOptions, *, has_due: bool) -> None:
    """A week or month that has no year gives way to the date that it was taken from."""
    first = roles.best("period")
    whens = [parse_when(text) for text in roles.sample.texts(first)]
    numbers = [when and (when.month or when.number) for when in whens]
    for column in dates:
        pairs = [
            (number, day) for number, day in zip(numbers, roles.sample.days(column), strict=True) if number and day
        ]
        monthly = "month" in header_words(roles.names[first]) or any(when and when.month for when in whens)
        unit = None
        if mostly(number == day.month for number, day in pairs) and (monthly or len({n for n, _ in pairs}) > 2):
            unit = "month"
        elif mostly(abs(number - day.isocalendar().week) in (0, 1, 51, 52) for number, day in pairs):
            unit = "week"
        yearless = "year" not in roles.found
        asked = bool(options.bucket or options.start) or (has_due and not _is_due(roles.names[column]))
        if (yearless and _folds_years(pairs)) or (unit and asked) or (unit == "month" and monthly and yearless):
            roles.give("period", column)
            roles.found.pop("year", None)
            roles.bucket = unit
            roles.decide(
                f"{quoted(roles.names[first])} has no year, so the dates in {quoted(roles.names[column])} count."
            )
            return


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
