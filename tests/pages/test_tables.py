"""A factory's exported tables, dropped with its orders."""

import pytest

from fccpmm.files.samples import FOLDER, sample
from fccpmm.ui.widgets.basics import literal
from tests.files.exported import BILLS, ORDERS

STOCK = "Item,On hand\nCART,3\nNUT,50\n"
CARTONS = "Item,Supplier,Price,Unit\nNUT,<b>Bolts,12,CTN\n"


@pytest.fixture
def drop(page, tmp_path):
    def send(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        page.upload("Upload orders", *(tmp_path / f"{name}.csv" for name in files))

    return send


def test_the_sample_plants_files_dropped_at_once_make_the_sample(page):
    page.upload("Upload orders", *sorted(path for path in (FOLDER / "joinery").glob("*.*") if path.stem != "history"))
    assert "4 end products, 4 sub-assemblies, 9 bought parts and 3 machines" in page.text
    assert not page.workspace.is_own
    page.click("Use these files")
    assert page.workspace.problem.factory.changed(calendar={}) == sample("joinery").factory
    assert page.workspace.is_own


def test_all_questions_come_at_once_and_next_week_none(page, drop):
    drop(orders=ORDERS, bills=BILLS, vendors=CARTONS, counted_up="Nimike,Qty\nNUT,5\n")
    assert "Which kind of table is it?" in page.text
    assert "one 'CTN' of NUT" in page.text
    page.click("Stock")
    page.click(literal("'Nimike'"))
    page.set("1 CTN of NUT is", "24")
    page.click("Set")
    page.click("Use these files")
    nut = page.workspace.problem.factory.materials["NUT"]
    assert nut.cost == 0.5
    assert nut.opening_stock == 5
    assert nut.supplier == "<b>Bolts"

    drop(vendors_2=CARTONS.replace("12", "48"), counted_2="Nimike,Qty\nNUT,9\n")
    assert "Which kind" not in page.text
    if page.workspace.tables:  # Its notes name other files.
        page.click("Use these files")
    assert page.workspace.problem.factory.materials["NUT"].cost == 2
    assert page.workspace.problem.factory.materials["NUT"].opening_stock == 9


def test_tables_wait_for_their_orders(page, drop):
    drop(bills=BILLS)
    assert "Now upload the orders" in page.text
    drop(orders=ORDERS)
    page.click("Use these files")
    assert page.workspace.problem.products["CART"].components == {"AXLE": 2}


def test_mondays_stock_closes_the_week_first(page, drop):
    drop(orders=ORDERS, bills=BILLS)
    page.click("Use these files")
    page.go("This week")
    page.settle()
    page.click("Release")
    drop(stock=STOCK, orders_2=ORDERS.replace("03-01", "03-22"))
    assert "Use these files" not in page.text
    page.click("Yes: close it")
    page.click("Use these files")
    problem = page.workspace.problem
    assert problem.factory.closed_periods == 1
    assert problem.products["CART"].opening_stock["product"] == 3
    assert problem.materials["NUT"].opening_stock == 50
    assert [order.demand.likely for order in problem.book.orders] == [20, 20, 10]


def test_another_plants_files_start_a_new_plant(page, drop):
    drop(orders=ORDERS, bills=BILLS)
    page.click("Use these files")
    first = page.workspace.keeper.plant
    drop(orders=ORDERS.replace("CART", "SLED").replace("2027", "2021"), bills="Parent,Component,Qty\nSLED,SKI,2\n")
    page.click("Use these files")
    assert list(page.workspace.problem.products) == ["SLED"]
    assert page.workspace.keeper.plant != first
