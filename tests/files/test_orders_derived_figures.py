"""Totals and other figures that are worked out from the orders, as against names that only sound like them."""

import pytest

from tests.files.order_forms import brief, read, refusal

LONG = "Customer,Product,Week,Qty,Status\n"


@pytest.mark.parametrize(
    ("text", "orders"),
    [
        (f"{LONG}A,Gel,1,10\nA,Gel Total,1,40\nB,Gel Total,2,50", "A1:Gel=10 A1:Gel Total=40 B2:Gel Total=50"),
        (f"{LONG}A,Gel,1,10\nA,Total,1,40\nB,Gel,1,5", "A1:Gel=10 A1:Total=40 B1:Gel=5"),
        (f"{LONG}A,Gel,1,10\nA,Total Care,1,10", "A1:Gel=10 A1:Total Care=10"),
        (
            "Product,W1,W2\nGel,1,2\nGel Total,5,6",
            "orders1:Gel=1 orders2:Gel=2 orders1:Gel Total=5 orders2:Gel Total=6",
        ),
        ("Customer,W1,W2\nFuel,1,2\nFuel Total,5,6", "Fuel1=1 Fuel2=2 Fuel Total1=5 Fuel Total2=6"),
        ("Week,Fuel,Fuel Total\n1,1,5\n2,2,6", "Fuel1=1 Fuel2=2 Fuel Total1=5 Fuel Total2=6"),
        ("Order No,Customer,Week,Product,Qty\nS1,A,1,Gel,10\n,,,Gel Total,40", "A1:Gel=10 A1:Gel Total=40"),
    ],
)
def test_a_name_that_adds_up_nothing_is_a_name(text, orders):
    assert brief(read(text).book) == orders


@pytest.mark.parametrize(
    "rows",
    [
        "A,Gel,1,10\nB,Gel,1,5\n,Gel Total,1,15",
        "A,Gel,1,10\nB,Gel,1,5\n,Gel Total,,15",
        "A,Gel,1,10\nA,Total,1,10\nB,Gel,1,5\nB,Total,1,5",
        "A,Gel,1,10\nA Total,,1,10\nB,Gel,1,5\nB Total,,1,5",
        "Total,Gel,1,15\nA,Gel,1,10\nB,Gel,1,5",
        "A,Gel,1,10\nB,Gel,1,5\nNorth total,Gel,1,15",
        "A,Gel,1,10,Open\nA,Gel,1,7,Cancelled\nA,Total,1,17\nB,Gel,1,5,Open\nB,Total,1,5",
    ],
)
def test_a_row_that_adds_up_others_is_a_total(rows):
    assert brief(read(LONG + rows).book) == "A1=10 B1=5"


def test_an_undated_order_of_a_retailer_called_total_is_asked_about():
    assert "the period is empty" in str(refusal(f"{LONG}Total Wine,Gel,1,10\nTotal Wine,Gel,,7\nB,Gel,1,5"))


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("MIN,MAX,Scaled 1,Scaled 2,Scaled 3", "1,6,0,0.2,1", "3,5,0,1,0.5"),
        ("Share 1,Share 2", "0.5,0.2", "0.5,0.8"),
        ("Q1 2027", "9", "12"),
        ("2027", "9", "12"),
        ("Last 3", "9", "12"),
        ("Mean of 3", "3", "4"),
    ],
)
def test_columns_derived_from_a_grids_periods_are_ignored(headers, first, second):
    reading = read(f"Store,Jan 2027,Feb 2027,Mar 2027,{headers}\nA,1,2,6,{first}\nB,3,5,4,{second}")
    assert brief(reading.book) == "A1=1 A2=2 A3=6 B1=3 B2=5 B3=4"


def test_a_misspelt_last_period_is_not():
    assert "'Marhc 2027' is not a period" in str(refusal("Store,Jan 2027,Feb 2027,Marhc 2027\nA,1,2,6\nB,3,5,4"))


def test_a_total_in_any_language_is_known_by_its_figures():
    grid = "Customer,W1,W2\nA,10,7\nB,5,6\nYhteensä,15,13"
    assert brief(read(grid).book) == "A1=10 A2=7 B1=5 B2=6"
    assert "Yhteensä1=15" in brief(read(grid, only={"retailer": "*"}).book)
    long = f"{LONG}A,Gel,1,10\nA,Wax,1,7\nA,All products,1,17\nB,Gel,2,5\nB,Wax,2,6\nB,All products,2,11"
    assert brief(read(long).book) == "A1:Gel=10 A1:Wax=7 B2:Gel=5 B2:Wax=6"


def test_a_retailer_that_orders_in_step_with_the_others_is_none():
    assert "C1=200 C2=400" in brief(read("Customer,W1,W2\nA,100,200\nB,100,200\nC,200,400").book)
