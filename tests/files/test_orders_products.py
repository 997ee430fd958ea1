"""Several products in a file, and prices by order."""

from fractions import Fraction

import pytest

from fccpmm.core import limits
from fccpmm.files.orders import clean_rows, orders_csv
from tests.files.order_forms import CLEAN, brief, read, refusal, source

LINES = "Store,Item,Week,Qty\n"
PRICED = "Store,Item,Week,Qty,Unit Price\n"
RANGES = "retailer,product,period,low,likely,high\nA,Lamp,1,1,2,3\nA,007,1,4,5,6\n"


def test_several_products_are_read_whole():
    book = read(LINES + "A,Lamp,1,5\nB,007,1,6\nA,007,1,7", LINES + "A, LAMP ,1,8").book
    assert brief(book) == "A1:Lamp=13 A1:007=7 B1:007=6"
    assert book.narrowed is False


def test_the_clean_form_with_products_is_no_guess():
    reading = read(RANGES)
    assert orders_csv(reading.book) == RANGES
    assert reading.guessed is False


def test_one_product_keeps_its_name_but_needs_no_column():
    book = read(RANGES, product="lamp").book
    assert book.products == ["Lamp"]
    assert book.narrowed is True
    assert orders_csv(book) == CLEAN + "A,1,1,2,3\n"
    assert clean_rows(book, name_products=True)[1] == ["A", "Lamp", 1, 1, 2, 3]
    assert read(CLEAN + "A,1,1,2,3", product="Desk").book.products == ["Desk"]


def test_products_can_be_added_together_even_as_ranges():
    book = read(RANGES, columns={"product": ""}).book
    assert brief(book) == "A1=5/7/9"
    assert book.products == [""]
    assert book.narrowed is False


def test_a_repeated_order_names_its_product():
    assert "already has one for 'lamp' in period '1', in row 2" in str(refusal(RANGES + "A,lamp,1,1,2,3"))


def test_a_line_with_no_product_belongs_to_the_only_one():
    assert read(LINES + "A,Lamp,1,5", "Store,Week,Qty\nB,1,6").book.products == ["Lamp"]
    assert "row 4" in str(refusal(RANGES + "B,,1,1,2,3"))


def test_joining_keeps_the_books_products():
    assert read(LINES + "B,LAMP,1,5", joining=read(RANGES).book).book.products == ["Lamp"]
    unnamed = read(CLEAN + "A,1,1,2,3").book
    assert read(LINES + "B,Lamp,1,5", joining=unnamed).book.products == [""]
    assert "the present orders name none" in str(refusal(RANGES, joining=unnamed))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Week,Lamp,Desk\n1,5,\n2,6,7", {"grid": "products"}),
        ("Week \\ Product,Lamp,Desk,Total\n1,5,,5\n2,6,7,13", {}),
        (",W1,W2\nLamp,5,6\nDesk,,7", {"grid": "products"}),
        ("Name,W1,W2\nLamp,5,6\nDesk,,7", {"grid": "products"}),
        ("SKU,Description,W1,W2\nLamp,Bright,5,6\nDesk,Oak,,7\nTotal,,5,13", {}),
        ("Store,Week,Lamp,Desk\nA,1,5,\nA,2,6,7", {"grid": "products"}),
        ("Store,Item,W1,W2\nA,Lamp,5,6\nA,Desk,,7\nA,Total,5,13", {}),
        ("Item,Week,A\nLamp,1,5\nLamp,2,6\nDesk,2,7", {}),
    ],
)
def test_grids_of_products(text, options):
    assert brief(read(source(text, "A.csv"), **options).book) == "A1:Lamp=5 A2:Lamp=6 A2:Desk=7"


def test_a_grid_of_codes_could_be_either():
    text = "Week,OIL500M24,OIL001L12\n1,5,6"
    assert "--grid products" in str(refusal(text))
    assert brief(read(text, grid="retailers").book) == "OIL500M241=5 OIL001L121=6"
    assert brief(read(text, product="oil001l12").book) == "orders1=6"
    assert brief(read("Week,C0041,C0042\n1,5,6").book) == "C00411=5 C00421=6"


def test_a_price_column_is_only_seen_unless_it_is_chosen():
    text = PRICED + "A,Lamp,1,1,10\nA,Lamp,1,2,€11.00\nA,Lamp,1,-1,99\nA,Lamp,1,4,\nB,Lamp,1,3,20\nB,Desk,1,3,"
    seen = read(text).book
    assert [order.own_price for order in seen.orders] == [None] * 3
    assert seen.prices_seen == {"Lamp": Fraction("15.3333")}  # (10 + 2 × 11 + 3 × 20) / 6
    chosen = read(text, columns={"price": "Unit Price"}).book
    assert [order.own_price for order in chosen.orders] == [Fraction("10.6667"), 20, None]  # (10 + 2 × 11) / 3
    assert orders_csv(chosen).splitlines()[:2] == [
        "retailer,product,period,low,likely,high,own_price",
        "A,Lamp,1,6,6,6,10.6667",
    ]


def test_three_decimals_in_a_price_are_not_thousands():
    reading = read(CLEAN.strip() + ",own_price\nA,1,1,2,3,1.125")
    assert reading.book.orders[0].own_price == Fraction(9, 8)
    assert reading.guessed is False


@pytest.mark.parametrize(("price", "cause"), [("ask", "is not a number"), ("-2", "is negative")])
def test_a_bad_price_is_a_fault_only_where_it_is_used(price, cause):
    text = PRICED + f"A,Lamp,1,1,{price}"
    assert read(text).book.prices_seen == {}
    assert f"row 2, column Unit Price: the price '{price}' {cause}" in str(
        refusal(text, columns={"price": "Unit Price"})
    )


def test_the_limit_on_products(monkeypatch):
    monkeypatch.setattr(limits, "PRODUCTS", 1)
    assert "more products than the limit of 1" in str(refusal(RANGES))
    assert brief(read(RANGES, product="007").book) == "A1=4/5/6"
