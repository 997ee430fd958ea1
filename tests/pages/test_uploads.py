"""From a file to a plan."""

import codecs
from pathlib import Path

import pytest

from fccpmm.files.samples import FOLDER, sample
from tests.pages.driver import LIGHT_PAGE

ORDER_FILES = Path(__file__).parents[1] / "data" / "order-files"


def test_bad_files_are_explained_and_the_plan_stays(small, tmp_path):
    small.upload("Upload orders", ORDER_FILES / "three-faults.csv")
    for words in ("nothing was changed", "row 2", "lots", "row 5"):
        small.sees(words)
    (factory := tmp_path / "factory.toml").write_text("prise = 3")
    small.upload("Upload orders", factory)
    small.sees("Did you mean 'price'")
    small.proves("14,422.50")


def test_a_factory_uploaded_before_its_orders_waits_for_them(page):
    page.upload("Upload orders", FOLDER / "calendar-4x8" / "factory.toml")
    page.sees("not in use yet")
    page.upload("Upload orders", FOLDER / "calendar-4x8" / "orders.csv")
    page.proves("22,083.05")


def test_a_factory_for_other_products_waits_for_its_orders(small, tmp_path):
    factory, orders = tmp_path / "factory.toml", tmp_path / "orders.csv"
    for one, other, misfit in [("Fan", "Lamp", "name no product"), ("Oven", "Hob", "price is missing for 'Fan'")]:
        factory.write_text(f"[products.{one}]\nprice = 7\n[products.{other}]\nprice = 9\n")
        orders.write_text(f"retailer,product,period,low,likely,high\nA,{one},1,10,10,10\nA,{other},1,20,20,20\n")
        small.upload("Upload orders", factory)
        for words in ("not in use yet", misfit):
            small.sees(words)
        small.upload("Upload orders", orders)
        assert "not in use yet" not in small.text
        small.proves("250")


def test_a_factory_that_no_orders_would_fit_is_refused_at_once(small, tmp_path):
    (factory := tmp_path / "factory.toml").write_text("price = 5\n[products.Fan]\nsafety_stock = 3\n[products.Lamp]")
    small.upload("Upload orders", factory)
    small.sees("nothing was changed")
    assert "not in use yet" not in small.text


@pytest.mark.parametrize("way_out", ["its orders", "a longer horizon"])
def test_a_waiting_factory_keeps_its_notices(way_out, page, tmp_path):
    text = (FOLDER / "small-3x6" / "factory.toml").read_text("utf-8")
    (factory := tmp_path / "factory.toml").write_bytes(f"# Café\n{text}".encode("cp1252", "replace"))
    page.upload("Upload orders", factory)
    assert "not in use yet" in page.text
    assert "read as Windows-1252" in page.text
    if way_out == "its orders":
        page.upload("Upload orders", FOLDER / "small-3x6" / "orders.csv")
    else:
        page.click("Extend the horizon")
    assert "not in use yet" not in page.text
    assert "read as Windows-1252" in page.text


def test_a_workbook_brings_the_whole_case_back(small, tmp_path):
    small.go("Plan")
    (book := tmp_path / "plan.xlsx").write_bytes(small.download("Workbook"))
    small.go(LIGHT_PAGE)
    small.pick("lot-sizing")
    small.set("Profit confidence (β)", 0.7)
    small.proves("−1,380")
    small.upload("Upload orders", book)
    small.proves("14,422.50")


def test_csv_downloads_alone_are_marked_for_excel_and_read_back(page, tmp_path):
    page.upload("Upload orders", ORDER_FILES / "clean.csv")
    page.go("Plan")
    page.settle()
    page.view("Tables")
    assert page.download("This table (CSV)").startswith(codecs.BOM_UTF8 + b"retailer,")
    assert page.download("Plan (JSON)").startswith(b"{")
    assert not page.download("Factory (TOML)").startswith(codecs.BOM_UTF8)
    page.go("Orders")
    orders = page.download("Orders (CSV)", page.app.main)
    assert orders.splitlines() == (codecs.BOM_UTF8 + (ORDER_FILES / "clean.csv").read_bytes()).splitlines()
    (again := tmp_path / "orders.csv").write_bytes(orders)
    page.upload("Upload orders", again)
    assert page.download("Orders (CSV)", page.app.main) == orders
    page.sees("Read orders.csv")


def test_a_guess_gets_a_preview_with_selectors_and_one_click_undoes_it(small):
    small.upload("Upload orders", ORDER_FILES / "order-lines.csv")
    small.sees("Nothing changes until you accept")
    assert small.workspace.problem == sample("small-3x6")
    small.choose("Product", "PUMP")
    small.choose("One period is a", "week")
    small.set("Spread (± %)", 10)
    small.sees("3 orders from 2 retailers, 350 likely units")
    small.click("Use these orders")
    small.click("Use the sample's factory")
    small.settle()
    assert "Profit went from" not in small.text
    small.go("Orders")
    small.sees("most likely 350 units, and between 315 and 385")
    small.click("Undo")
    small.proves("14,422.50")


def test_one_retailers_file_joins_the_book_and_extends_the_horizon(small, tmp_path):
    (update := tmp_path / "update.csv").write_text(
        "retailer,period,low,likely,high\nr1,1,9000,9000,9000\nNew,8,1,2,3\n"
    )
    small.go("Orders")
    small.choose("A new file replaces", "Only the retailers in it")
    small.upload("New order files", update)
    small.click("Extend the horizon to 8 periods")
    small.sees("from 4 retailers over 8 periods")
    small.sees("Orders added: 1; changed: 1")


def test_orders_that_dwarf_the_factory_get_a_remedy(page, tmp_path):
    (orders := tmp_path / "big.csv").write_text("retailer,period,low,likely,high\nA,1,2000,2000,2000\n")
    page.upload("Upload orders", orders)
    page.click("Use the sample's factory")
    page.proves("0")
    page.go("Orders")
    page.click("Scale machines and stores × 10")
    page.proves("9,950")  # 2,000 × (15 − 10), less a setup and a purchase
