"""Exported tables at the command line and in Python, in workbooks, week after week, and at their limits."""

import io
import json
import tomllib
import warnings

import pytest
import xlsxwriter

import fccpmm
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.core.starter import placeholders_in
from fccpmm.files.factory.sorting import sort_files
from fccpmm.files.samples import FOLDER, sample
from fccpmm.files.source import Source
from tests.commands import command
from tests.files.exported import BILLS, ORDERS, figure_at, laid

STOCK = "Item,On hand\nCART,3\nNUT,50\n"
FACTORY = "[products.CART]\nprice = 90\nmaterials = { NUT = 1, ROD = 1 }\n[materials]\nNUT = { cost = 1 }\nROD = {}\n"


def workbook(**sheets):
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True, "strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(text.splitlines()):
                sheet.write_row(at, 0, row.split(","))
    return data.getvalue()


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**texts):
        for name, text in texts.items():
            (tmp_path / ".".join(name.rsplit("_", 1))).write_text(text)

    write(orders_csv=ORDERS, bills_csv=BILLS, stock_csv=STOCK)
    return write


def test_a_question_names_the_option_that_answers_it(files, tmp_path):
    files(t_csv="Item,Qty,Unit\nNUT,2,Crate\n", items_csv="Item,Unit,Cost\nNUT,pcs,1\n")
    words = [
        "factory",
        "orders.csv",
        "--table",
        "bills.csv",
        "--table",
        "items.csv",
        "--table",
        "stock=t.csv",
        "--output",
        "f.toml",
    ]
    asked = command(*words)
    assert asked.returncode == 2
    assert '--answer "unit.Crate.NUT=… pcs"' in asked.stderr
    done = command(*words, "--answer", "unit.Crate.NUT=40 pcs", "--answer", "unit.Crat=1")
    assert "not needed (--answer): 'unit.Crat'" in done.stderr
    assert tomllib.loads((tmp_path / "f.toml").read_text())["materials"]["NUT"]["opening_stock"] == 80


@pytest.mark.parametrize(
    ("option", "fault"),
    [
        ("--table stok=stock.csv", "no kind of table"),
        ("--table gone.csv", "cannot be read"),
        ("--table orders.csv", "names customers"),
        ("--table stock.csv --answer stock.quantity=Nothing", "no column 'Nothing'"),
        ("--table stock.csv --answer stock.decimal=dot", "point or comma"),
    ],
)
def test_bad_options_are_explained(option, fault, files):
    done = command("factory", "orders.csv", *option.split(), "--output", "f.toml")
    assert done.returncode == 2
    assert fault in done.stderr


def test_python_reads_tables_with_orders_or_without(files):
    with pytest.warns(UserWarning, match="read as"):
        factory = fccpmm.read_factory(tables=["bills.csv", "stock=stock.csv"], orders=fccpmm.read_orders("orders.csv"))
    assert factory.materials["NUT"].opening_stock == 50
    with warnings.catch_warnings(action="ignore"):
        assert list(fccpmm.read_factory(tables={"bills": "bills.csv"}).products) == ["CART", "AXLE"]
        assert fccpmm.read_factory(factory, tables="bills.csv").materials == factory.materials


def test_a_workbook_holds_several_tables_and_the_orders():
    data = workbook(Sales=ORDERS, Recipes=BILLS, Store=STOCK, About="Kept by the office")
    factory, _, notices, _ = laid({"plant.xlsx": data})
    assert figure_at(factory, "materials/NUT/opening_stock") == 50
    assert "'Sales' and 'About'" in " ".join(notices)
    files = sort_files([source := Source("plant.xlsx", data)])
    assert files.orders == files.tables == [source]
    assert files.sheet == "Sales"


def test_a_percentage_that_a_workbook_holds_as_a_share_is_asked_about():
    tables = {"b.xlsx": workbook(Sheet="Parent,Component,Qty,Scrap %\nCART,NUT,10,0.05")}
    with pytest.raises(InputError, match=r"0\.05%.*5%"):
        laid(tables)
    assert figure_at(laid(tables, answers={"bills.scrap_as": "share"}).factory, "products/CART/materials/NUT") == 10.5


def test_a_file_given_twice_counts_once():
    assert figure_at(laid({"b": BILLS, "s": STOCK, "copy": STOCK}).factory, "materials/NUT/opening_stock") == 50


def test_what_no_table_gives_stays_a_placeholder():
    factory, book, *_ = laid({"b": BILLS, "i": "Item,Cost,Price\nCART,50,90\nNUT,1,\nTRAY,20,\n"})
    made_up = placeholders_in(Problem(book, factory))
    assert "price" not in made_up
    assert made_up["processing"] == ["AXLE"]
    assert made_up["cost"] == ["ROD"]
    assert made_up["rate"] == ["CART"]
    later = laid({"v": "Item,Supplier,Price\nROD,V1,2\n"}, factory=factory).factory
    assert "cost" not in placeholders_in(Problem(book, later))


def test_the_same_tables_again_change_nothing():
    tables = {path.stem: path.read_text() for path in (FOLDER / "joinery").glob("*.csv") if path.stem != "history"}
    orders, factory = tables.pop("orders"), sample("joinery").factory
    assert laid(tables, orders, factory).factory == factory


def test_a_counted_stock_is_not_corrected_by_next_weeks_orders(files):
    lines = "Order,Customer,Product,Due,Open qty\nS1,Ash,CART,2027-03-01,10\nS2,Ash,CART,2027-03-08,20\n"
    files(orders_csv=lines + "S3,Ash,CART,2027-03-15,5\n", next_csv=lines.replace(",10", ",4"), f_toml=FACTORY)
    command("solve", "orders.csv", "--factory", "f.toml", "--output", "plan.json")
    command("roll", "plan.json", "orders.csv", "--factory", "f.toml", "--output", "next.xlsx")
    done = command("factory", "next.xlsx", "next.csv", "--table", "stock.csv", "--output", "now.toml")
    assert "set to 0: 'ROD'" in done.stderr
    with warnings.catch_warnings(action="ignore"):
        factory = fccpmm.read_factory("now.toml")
    assert factory.products["CART"].opening_stock.product == 3
    assert [row.quantity for row in factory.owed] == [4]


def test_names_stay_text_through_a_plan_and_its_workbook(files):
    names = ["007", "NA", "=1+1", "<b>"]
    files(bills_csv="Parent,Component,Qty\n" + "".join(f"CART,{name},1\n" for name in names))
    command("solve", "orders.csv", "--table", "bills.csv", "--output", "plan.xlsx")
    rows = json.loads(command("solve", "plan.xlsx", "--json").stdout)["materials"]
    assert list(dict.fromkeys(row["material"] for row in rows)) == names


@pytest.mark.parametrize("indented", [False, True])
def test_a_bill_a_thousand_levels_deep_is_refused(indented):
    names = ["CART", *(f"P{level}" for level in range(1, 1001))]
    listed = "Level,Part,Qty\n" + "".join(f"{level},{name},1\n" for level, name in enumerate(names))
    paired = "Parent,Component,Qty\n" + "".join(f"{names[at]},{name},1\n" for at, name in enumerate(names[1:]))
    with pytest.raises(InputError, match="levels deep"):
        laid({"b": listed if indented else paired})


def test_more_parts_than_the_limit_are_refused():
    with pytest.raises(InputError, match="501 bought items"):
        laid({"b": "Parent,Component,Qty\n" + "".join(f"CART,P{at},1\n" for at in range(501))})


@pytest.mark.parametrize(
    "text",
    [
        "Product,Week,Units,Price\nCART,1,5,90\n",
        "Item,Ship Date,Qty,Location\nCART,2027-03-01,5,Leeds\n",
        "Product,Price,2027-W09,2027-W10\nCART,90,5,6\n",
        "PO,Vendor,Ship to,Item,Delivery date,Qty\n1,Us,Leeds,CART,2027-03-01,5\n",
    ],
)
def test_orders_with_no_customer_column_are_not_taken_for_tables(text):
    orders, bills = Source("ash.csv", text.encode()), Source("b.csv", BILLS.encode())
    assert sort_files([orders, bills]).orders == [orders]
