"""Any book reads back from any form, and any bytes give orders or a clear error."""

import io
import zipfile
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby
from itertools import product as every_pair

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fccpmm.calendar.labels import complete_labels
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderBook, name_key
from fccpmm.files.csv_text import csv_text
from fccpmm.files.orders import ReadingError, book_from_rows, clean_rows, orders_csv
from fccpmm.files.orders.book.names import product_key
from fccpmm.files.tables.table import trimmed
from tests.files.order_forms import EXAMPLES, delimited, ods, read, xls, xlsx


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )


NAMES = ["Café Nord", "NA", "007", "O'Neil; --", "</script><i>Shop</i>", "$5 and $6", 'The "Big", Co', "Total Wine"]
AWKWARD = [*NAMES, "Total", "=1+1", "'=1", "'x", "-", '="a"', "retailer", "#N/A", "a\nb", "a\rb", "(1,2,3)", "sep=;"]
any_text = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_characters="\x00"), max_size=8).map(
    trimmed
).filter(bool)
triangles = st.lists(st.integers(1, 3000) | st.integers(1, 10**9), min_size=3, max_size=3).map(sorted)

prices = st.none() | st.builds(Fraction, st.integers(0, 10**7), st.sampled_from([1, 100, 1000, 10**6]))

MONDAY = date(2026, 12, 14)
PERIOD_FORMS = [
    lambda period: period,
    lambda period: f"Week {period}",
    lambda period: MONDAY + timedelta(weeks=period - 1),
    lambda period: f"{MONDAY + timedelta(weeks=period - 1):%G-W%V}",
    lambda period: f"{MONDAY + timedelta(weeks=period - 1):%d.%m.%Y}",
    lambda period: f"{MONDAY + timedelta(weeks=period - 1):%m/%d/%Y}",
    lambda period: f"{MONDAY + timedelta(days=31 * (period - 1)):%b %Y}",
]
HEADERS = [("Customer", "Period", "Min", "Most likely", "Max"), ("STORE", "due", "lower bound", "mode", "upper bound")]


@st.composite
def books(draw, names, *, extras=False):
    orders = []
    for name in draw(st.lists(names, min_size=1, max_size=4, unique_by=name_key)):
        # Periods 1 and 2 fix the start and the spacing of dates.
        for period in sorted(draw(st.sets(st.integers(1, 8), min_size=1)) | (set() if orders else {1, 2})):
            pin = draw(st.sampled_from([None, "accept", "reject"])) if extras else None
            orders.append(Order(name, period, Triangle(*draw(triangles)), pin))
    if extras and draw(st.booleans()):
        products = draw(st.lists(any_text, min_size=2, max_size=3, unique_by=product_key))
        orders = [
            order._replace(product=product, own_price=draw(prices))
            for _, own in groupby(orders, lambda order: order.retailer)
            for product, order in every_pair(products, own)
        ]
    periods = st.sampled_from(sorted({order.period for order in orders}))
    return OrderBook(tuple(orders), draw(st.dictionaries(periods, any_text)) if extras else {})


@st.composite
def written(draw):
    book = draw(books(st.sampled_from(NAMES)))
    spell = draw(st.sampled_from(PERIOD_FORMS))
    shape = draw(st.sampled_from(["long", "across", "down"]))
    if shape == "long":
        number = draw(
            st.sampled_from([int, "{:,}".format, "{:.1f}".format, lambda n: f"{n:,}".replace(",", ".") + ",0"])
        )
        rows = [draw(st.sampled_from(HEADERS))]
        rows += [[order.retailer, spell(order.period), *map(number, order.demand)] for order in book.orders]
        columns = draw(st.permutations(range(5)))
        rows = [[row[column] for column in columns] for row in rows]
    else:
        triple = draw(st.sampled_from(["({},{},{})", "{}/{}/{}", "{} - {} - {}"]))
        cells = {(order.retailer, order.period): triple.format(*order.demand) for order in book.orders}
        periods = range(1, book.last_period + 1)
        rows = [["Store" if shape == "across" else "Period", *map(spell, periods)]]
        rows += [[name, *(cells.get((name, period), "") for period in periods)] for name in book.by_retailer]
        rows = rows if shape == "across" else list(zip(*rows, strict=True))
    margin = draw(st.sampled_from([[], [""]]))
    return book, draw(st.sampled_from([[], [["Forecast, spring"], []]])) + [[*margin, *row] for row in rows]


@seeded(200)
@given(books(any_text, extras=True))
def test_the_clean_form_reads_back_exactly(book):
    assert read(orders_csv(book)).book == book
    assert book_from_rows("Table", clean_rows(book)) == book


@seeded(300)
@given(
    written(),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_text_form_reads_back(case, delimiter, encoding, line_end):
    book, rows = case
    assert read(delimited(rows, delimiter, encoding, line_end)).book.orders == book.orders


@seeded(25)
@given(written(), st.sampled_from([xlsx, xls, ods]))
def test_any_workbook_form_reads_back(case, write):
    book, rows = case
    assert read(write(Data=rows)).book.orders == book.orders


def assert_orders_or_a_clear_error(data, **options):
    try:
        book = read(data, **options).book
    except ReadingError as error:
        assert error.faults
    else:
        assert all(0 <= low <= likely <= high and likely for low, likely, high in (each.demand for each in book.orders))
        assert len(complete_labels(book.labels, 400)) == 400
        assert read(csv_text(clean_rows(book, name_products=True, references=True))).book == book


TEXTS = [path.read_bytes() for path in sorted(EXAMPLES.glob("*.csv"))]
SCRAPS = st.sampled_from([b",", b";", b"\n", b'"', b"-", b"0", b"99", b"Total", b"low", b"Jan", b"/", b"(", b""])
OPTIONS = st.sampled_from([{}, {"bucket": "week", "product": "PUMP"}, {"dates": "day-first", "start": "2027-01-05"}])


@st.composite
def mutated(draw, originals):
    data = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        at, scrap = draw(st.integers(0, len(data))), draw(SCRAPS | st.binary(max_size=3))
        data = data[:at] + scrap + data[at + draw(st.sampled_from([0, len(scrap), 9])) :]
    return data


@seeded(600)
@given(st.binary() | st.lists(SCRAPS, max_size=40).map(b"".join) | mutated(TEXTS), OPTIONS)
def test_any_bytes(data, options):
    assert_orders_or_a_clear_error(data, **options)


WORKBOOK = (EXAMPLES / "merged-cells.xlsx").read_bytes()


@st.composite
def workbooks_with_a_damaged_part(draw):
    original, out = zipfile.ZipFile(io.BytesIO(WORKBOOK)), io.BytesIO()
    damaged = draw(st.sampled_from(["xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/sharedStrings.xml"]))
    with zipfile.ZipFile(out, "w") as archive:
        for name in original.namelist():
            archive.writestr(name, draw(mutated([original.read(name)])) if name == damaged else original.read(name))
    return out.getvalue()


@seeded(40)
@given(workbooks_with_a_damaged_part() | mutated([WORKBOOK, xls(Data=[["Store", "Week", "Qty"], ["A", 1, 5]])]))
def test_any_damaged_workbook(data):
    assert_orders_or_a_clear_error(data)
