"""What a browser keeps of an edit, and what it sends."""

import tomllib

from tests.browser.dashboard import LIGHT_PAGE


def test_the_order_table_takes_a_paste(tab):
    tab.pick("lot-sizing")
    tab.go("Orders")
    tab.paste("Shop\t1\t5\t10\t15\nShop\t2\t20\t20\t20")
    tab.click("Apply the edits")
    tab.sees("most likely 180 units, and between 175 and 185")


def test_a_refused_figure_stays_in_its_field_across_a_page_switch(tab):
    tab.pick("lot-sizing")
    tab.go("Factory")
    tab.type("Return rate (0 to 1)", 7)
    tab.sees("“Return rate” must be at most 1")
    tab.go(LIGHT_PAGE)
    tab.go("Factory")
    tab.sees("“Return rate” must be at most 1")
    tab.type("Return rate (0 to 1)", 0.25)
    tab.sees("25% come back")


def test_several_products_are_uploaded_edited_and_planned_again(tab, tmp_path):
    (orders := tmp_path / "orders.csv").write_text(
        "retailer,product,period,low,likely,high\nShop,Kettle,1,10,20,30\nShop,Toaster,1,40,40,40\n"
    )
    (factory := tmp_path / "factory.toml").write_text(
        "[costs]\nprocessing = 4\n[products.Kettle]\nprice = 10\n[products.Toaster]\nprice = 5\n"
    )
    tab.upload("Upload orders", orders)
    tab.upload("Upload orders", factory)
    tab.proves("160")  # 20 × (10 − 4) + 40 × (5 − 4)
    tab.go("Factory")
    tab.paste("Toaster\t7", row=1, x=60)
    tab.proves("240")
    tab.slide("Profit confidence", 50)
    tab.go("Plan")
    tab.proves("140")  # Only 10 kettles are sure to sell, and 20 are made.


def test_an_empty_table_takes_a_paste_of_several_cells(tab):
    tab.pick("lot-sizing")
    tab.go("Factory")
    tab.click("Add products, materials")
    tab.view("Materials")
    tab.paste("Steel\t2\nWire\t3", x=60)
    materials = tomllib.loads(tab.download("Factory (TOML)").decode())["materials"]
    assert {name: each["cost"] for name, each in materials.items()} == {"Steel": 2, "Wire": 3}
