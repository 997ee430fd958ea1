"""Before lines are added together, looks at what tells them apart."""

import re
from collections.abc import Hashable, Mapping
from itertools import pairwise

from fccpmm.core.text import count, listing, quoted
from fccpmm.files.orders.book.names import Names
from fccpmm.files.orders.columns.header_roles import header_words, role_of
from fccpmm.files.orders.columns.topics import (
    KIND_OF_GOODS,
    PACKS,
    TIME_OR_STOCK,
    WEIGHT,
    is_grade,
    is_place_or_person,
    says,
    standing_of,
    topic_of,
)
from fccpmm.files.orders.lines.order_line import Lines
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.orders.rows.filters import offer_values
from fccpmm.files.orders.rows.statuses_and_units import kinds_question
from fccpmm.files.orders.rows.value_choices import shown
from fccpmm.files.tables.log import asking
from fccpmm.files.tables.periods import When, any_when
from fccpmm.files.tables.questions import Choice, Question, column_choice
from fccpmm.files.tables.sample import determines, mostly

FEW = 12
MOST_CODES, LONGEST_CODE = 5, 3  # of a status
_FLAGS = {"", "0", "1", "-1"}
ENOUGH_ROWS = 20  # to tell a pattern from chance
_BARCODE = re.compile(r"\d{12,14}")
_YEAR = re.compile(r"(?:FY ?)?20[1-4]\d|FY ?\d\d")
_SERIAL = re.compile(r"(\D*)\d[\d/-]{3,}")


def ask_about_unlike_lines(file: Lines, periods: Mapping[When, int], names: Names, options: ReadOptions) -> None:
    body, orders, questions = file.body, list[Hashable](), list[Question]()
    for column in body.spare:
        if column in body.settled or column in body.all_kept or not _may_matter(body, column, options):
            continue
        header, texts = body.layout.headers[column], body.texts(column)
        values = body.values(texts)
        if topic_of(header) != "type" and not _is_tick_box(values):
            values = [value for value in values if value]
        if len(values) < 2 or not _sorts_rows(body, column, texts, values, options):
            continue
        orders = orders or [
            (names.retailers[line.retailer], names.products[line.product] or line.product, periods[line.when])
            for line in file.lines
        ]
        counted = set(values)
        marked = [(order, texts[line.row]) for order, line in zip(orders, file.lines, strict=True) if line.likely > 0]
        marked = [(order, text) for order, text in marked if text in counted]
        if not determines([order for order, _ in marked], [text.casefold() for _, text in marked]):
            doubt = "Lines that differ in this would be added together. Which are to be planned?"
        elif _names_goods(body, column, values, options):
            doubt = "These would all count as one product. Which are to be planned?"
        else:
            _mention_kinds(body, column, texts, values)
            continue
        if questions and _lacks_products(body, options) and _follows(body, column, questions):
            continue
        questions += kinds_question(body, column, doubt, *_own_role(body, column, values, options)).questions
    if questions:
        raise asking(*questions)


def _follows(body: Body, column: int, questions: list[Question]) -> bool:
    """Whether a column already in question decides this one, as a product's code does its name and its family."""
    asked = (body.layout.headers.index(each.column) for each in questions)
    return any(determines(body.sample.texts(at), body.sample.texts(column)) for at in asked)


def _mention_kinds(body: Body, column: int, texts: list[str], values: list[str]) -> None:
    """Where no lines are added up, an unknown status looks just like a carrier or a grade, so it earns no question."""
    keys = [[names[row] for row in body.rows] for names in body.keys.values()]
    marks = [texts[row] for row in body.rows]
    follows_a_key = any(_goes_with(key, marks) for key in keys)
    known = body.sample.topic(column) or all(map(standing_of, values))
    if body.layout.clean or known or follows_a_key or len(values) > MOST_CODES or len(values) == len(marks):
        return
    units = body.units_by_value(texts)
    kinds = listing((f"{shown(value)} ({count(units[value], 'unit')})" for value in values), MOST_CODES)
    offer_values(body, column, values, ())
    body.log.decide(
        body.table.name,
        f"every row is planned, though {quoted(body.layout.headers[column])} sorts them into {kinds}. "
        "If it marks cancelled or closed lines, keep only the others (--only).",
    )


def _is_tick_box(values: list[str]) -> bool:
    """Whether an empty cell says something too, as beside 'X' or '1'."""
    return len(values) == 2 and sorted(map(len, values)) == [0, 1]


def _own_role(body: Body, column: int, values: list[str], options: ReadOptions) -> list[Choice]:
    header = body.layout.headers[column]
    if _holds_years(body, column) and not body.layout.across:
        return [column_choice("year", header, "all of them, as the calendar year of each period")]
    is_flag = set(values) <= _FLAGS or _is_tick_box(values)
    if topic_of(header) == "status" or is_flag or all(map(standing_of, values[:FEW])) or options.pools_products:
        return []
    return [column_choice("product", header, "all of them, each as a product of its own")]


def _lacks_products(body: Body, options: ReadOptions) -> bool:
    return "product" not in body.keys and body.layout.across != "product" and not options.pools_products


def _are_kinds(texts: list[str]) -> bool:
    """'Forecast' and 'Firm orders' are kinds of row under any header."""
    standings = [standing_of(text) for text in set(texts)]
    return all(standings) and bool({"planned", "no order"} & set(standings))


def _holds_years(body: Body, column: int) -> bool:
    """Beside periods that have none."""
    period = body.layout.columns.get("period")
    dated = period is not None and body.sample.days(period)
    return not dated and mostly(map(_YEAR.fullmatch, body.sample.filled(column)))


def _may_matter(body: Body, column: int, options: ReadOptions) -> bool:
    """By its header. A document number, a place or a person does not."""
    header = body.layout.headers[column]
    topic, role = body.sample.topic(column), role_of(header)
    if topic == "harmless" and _are_kinds(body.sample.filled(column)):
        return True
    if _lacks_products(body, options) and _sets_the_price(body, column):
        return True
    if topic in ("type", "status") or _holds_years(body, column):
        return True
    if header_words(header) in ("ref", "reference", "referencia"):  # an order's, or a product's
        crossing = "retailer" in body.keys and not _each_has_one_retailer(body, body.texts(column))
        return crossing and _lacks_products(body, options)
    if topic == "goods" or role == "product":
        # Beside a product, another code may tell its variants apart. A description only spells it in other ways.
        finer = role == "product" and "desc" not in header_words(header) and body.sample.holds_words(column)
        return _lacks_products(body, options) or (finer and not options.pools_products and not options.product)
    return not topic and role != "retailer" and not body.sample.days(column) and not body.sample.has_cents(column)


def _sorts_rows(body: Body, column: int, texts: list[str], values: list[str], options: ReadOptions) -> bool:
    """By its values: a few repeated words, or something like a product."""
    header = body.layout.headers[column]
    topic, some = body.sample.topic(column), values[:200]
    if topic in ("type", "status") or role_of(header) == "product" or _holds_years(body, column):
        return not (body.sample.numbers(column) and role_of(header) == "product" and max(map(len, some)) < 4)
    pooled = options.pools_products or (not topic and options.columns.get("retailer") == "")
    if pooled and not all(map(standing_of, some)):  # this may be the very column that the user wants added up
        return False
    lacking = _lacks_products(body, options)
    if lacking and (topic == "goods" or _sets_the_price(body, column) or mostly(map(_BARCODE.fullmatch, some))):
        return True
    retailers = body.keys.get("retailer") or [""] * len(texts)
    rows = [row for row in body.rows if texts[row]]
    each_has_one_retailer = _each_has_one_retailer(body, texts)
    serials = [_SERIAL.fullmatch(value) for value in some]
    if all(serials) and len({serial[1] for serial in serials if serial}) == 1:
        periods = body.keys.get("period") or retailers
        one_date = determines([texts[row] for row in rows], [periods[row] for row in rows])
        is_document = each_has_one_retailer and (one_date or len(values) * FEW > len(rows) >= ENOUGH_ROWS)
        return lacking and not is_document and (bool(serials[0] and serials[0][1]) or len(set(map(len, some))) == 1)
    if (body.sample.numbers(column) and not _are_codes(body, column, values)) or mostly(map(is_place_or_person, some)):
        return False
    if each_has_one_retailer and not lacking and len(rows) >= ENOUGH_ROWS and len({retailers[row] for row in rows}) > 2:
        return False  # the retailers' own branches or staff
    return len(values) <= FEW or (lacking and len(values) * 3 <= len(rows) * 2)


def _are_codes(body: Body, column: int, values: list[str]) -> bool:
    """A flag or a status in digits, as against a line number or a measure of the line."""
    header = body.layout.headers[column]
    if role_of(header) or any(says(measure, header) for measure in (PACKS, WEIGHT, TIME_OR_STOCK)):
        return False
    if set(values) <= _FLAGS:
        return True
    rows = zip(body.sample.rows, body.sample.numbers(column), strict=True)
    lines = [(body.row_units[row], number) for row, number in rows if number is not None]
    numbers = [number for _, number in lines]
    numbers_lines = (first := min(numbers)) in (1, 10) and all(b in (first, a + first) for a, b in pairwise(numbers))
    grows_with_units = len(values) > 2 and all(a[1] <= b[1] for a, b in pairwise(sorted(lines)))
    few = len(values) <= min(MOST_CODES, len(numbers) / 2) and max(map(len, values)) <= LONGEST_CODE
    return few and not (numbers_lines or grows_with_units)


def _each_has_one_retailer(body: Body, texts: list[str]) -> bool:
    retailers, rows = body.keys.get("retailer"), [row for row in body.rows if texts[row]]
    return not retailers or determines([texts[row] for row in rows], [retailers[row] for row in rows])


def _sets_the_price(body: Body, column: int) -> bool:
    """Whether the unit price goes with this column, whatever the retailer and the period: the mark of a product."""
    sample, price = body.sample, body.layout.columns.get("price", body.layout.price_seen)
    if price is None or not sample.holds_words(column):
        return False
    texts, prices = sample.texts(column), sample.texts(price)
    keys = [sample.texts(body.layout.columns[role]) for role in ("retailer", "period") if role in body.keys]
    repeats = len(set(texts)) < len(texts) and len(set(prices)) > 1
    return (
        repeats
        and determines(texts, prices)
        and not any(_goes_with(key, texts) for key in keys)
        and not ("retailer" in body.keys and _each_has_one_retailer(body, body.texts(column)))
    )


def _names_goods(body: Body, column: int, values: list[str], options: ReadOptions) -> bool:
    """Even where no two lines meet: barcodes, and words that come again but go with neither retailer nor period."""
    sample, topic = body.sample, topic_of(body.layout.headers[column])
    texts = sample.texts(column)
    if not _lacks_products(body, options) or "" in texts:
        return False
    if _sets_the_price(body, column) or (topic in ("goods", None) and all(map(_BARCODE.fullmatch, values))):
        return True
    if topic not in ("goods", "type", None) or any(standing_of(value) or is_grade(value) for value in values[:FEW]):
        return False
    if len(set(texts)) == len(texts) and not says(KIND_OF_GOODS, body.layout.headers[column]):
        return False
    if topic is None and _is_a_part_of_the_date(body, column, values):
        return False
    if topic == "type" and len(values) <= MOST_CODES // 2:  # kinds of order are few
        return False
    if topic is None and sample.numbers(column) and max(map(len, values)) <= LONGEST_CODE:
        return False
    keys = [sample.texts(body.layout.columns[role]) for role in ("retailer", "period") if role in body.keys]
    return topic == "goods" or (len(keys) == 2 and not any(_goes_with(key, texts) for key in keys))


def _is_a_part_of_the_date(body: Body, column: int, values: list[str]) -> bool:
    days = body.sample.days(body.layout.columns["period"]) if "period" in body.layout.columns else []
    texts, weekdays = body.sample.texts(column), [day and day.weekday() for day in days]
    names_the_weekday = bool(days) and determines(weekdays, texts) and determines(texts, weekdays)
    return names_the_weekday or all((when := any_when(value)) and not when.number for value in values[:FEW])


def _goes_with(key: list[str], texts: list[str]) -> bool:
    """A key that never comes again shows nothing of the kind."""
    return len(set(key)) < len(key) and determines(key, texts)
