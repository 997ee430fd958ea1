"""From upload to plan."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

from fccpmm.files.factory_toml import parse_factory
from fccpmm.files.samples import FOLDER
from fccpmm.files.source import Source
from tests.browser.dashboard import LIGHT_PAGE

ORDER_FILES = Path(__file__).parents[1] / "data" / "order-files"


def test_open_upload_move_a_slider_and_download(visit, server):
    tab = visit(server.url)
    tab.proves("4,756")
    tab.sees("4,707")
    expect(tab.metric("Worst to best, on delivered units")).to_have_text("−5,909 to 4,756")
    expect(tab.main.get_by_test_id("stPlotlyChart")).to_have_count(10)

    tab.upload("Upload orders", FOLDER / "paper-as-printed" / "orders.csv")
    tab.sees("the sample's")
    tab.slide("Optimism (λ)", 30)
    tab.slide("Profit confidence (β)", -30)
    tab.proves("22,610.50")
    plan = json.loads(tab.download("Plan (JSON)"))
    assert (plan["profit"], plan["settings"]["lambda"], plan["settings"]["beta"]) == (22610.5, 0.8, 0.2)
    assert tab.download("This table (CSV)").decode().count("\n") == 53

    tab.sees("counts demand that this plan does not supply")
    tab.click("Plan on delivered units")
    expect(tab.metric("Profit")).to_have_text("5,720")
    tab.choose("Sample", "lot-sizing")  # ends the search, which would slow the next test


def test_bad_files_are_explained_and_the_plan_stays(small, tmp_path):
    small.upload("Upload orders", ORDER_FILES / "three-faults.csv")
    for words in ("nothing was changed", "row 2", "lots", "row 5"):
        small.sees(words)
    (factory := tmp_path / "factory.toml").write_text("prise = 3")
    small.upload("Upload factory", factory)
    small.sees("Did you mean 'price'")
    small.proves("14,422.50")


def test_a_factory_uploaded_before_its_orders_waits_for_them(tab):
    tab.upload("Upload factory", FOLDER / "calendar-4x8" / "factory.toml")
    tab.sees("not in use yet")
    tab.upload("Upload orders", FOLDER / "calendar-4x8" / "orders.csv")
    tab.proves("22,083.05")


def test_a_workbook_brings_the_whole_case_back(small, tmp_path):
    small.go("Plan")
    (book := tmp_path / "plan.xlsx").write_bytes(small.download("Workbook"))
    small.go(LIGHT_PAGE)
    small.choose("Sample", "lot-sizing")
    small.slide("Profit confidence (β)", 20)
    small.proves("−1,380")
    small.upload("Upload orders", book)
    small.proves("14,422.50")


def test_a_guess_gets_a_preview_with_selectors_and_one_click_undoes_it(small):
    small.upload("Upload orders", ORDER_FILES / "order-lines.csv")
    small.sees("Nothing changes until you accept")
    expect(small.status).to_contain_text("14,422.50")
    small.choose("Product", "PUMP")
    small.choose("One period is a", "week")
    small.type("Spread (± %)", 10)
    small.sees("3 orders from 2 retailers, 350 likely units")
    small.click("Use these orders")
    small.sees("Profit went from 14,422.50")
    small.go("Orders")
    small.sees("most likely 350 units, and between 315 and 385")
    small.click("Undo")
    expect(small.status).to_contain_text("14,422.50")


def test_one_retailers_file_joins_the_book_and_extends_the_horizon(small, tmp_path):
    (update := tmp_path / "update.csv").write_text(
        "retailer,period,low,likely,high\nr1,1,9000,9000,9000\nNew,8,1,2,3\n"
    )
    small.go("Orders")
    small.main.get_by_text("Only the retailers in it").click()
    small.idle()
    small.upload("New order files", update)
    small.click("Extend the horizon to 8 periods")
    small.sees("from 4 retailers over 8 periods")
    small.sees("Orders added: 1; changed: 1")


def test_orders_that_dwarf_the_factory_get_a_remedy(tab, tmp_path):
    (orders := tmp_path / "big.csv").write_text("retailer,period,low,likely,high\nA,1,2000,2000,2000\n")
    tab.upload("Upload orders", orders)
    tab.proves("0")
    tab.go("Orders")
    tab.click("Scale machines and stores × 10")
    tab.proves("9,950")  # 2,000 × (15 − 10), less a setup and a purchase


def test_the_order_table_takes_a_paste(tab):
    tab.choose("Sample", "lot-sizing")
    tab.go("Orders")
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.page.evaluate("navigator.clipboard.writeText('Shop\\t1\\t5\\t10\\t15\\nShop\\t2\\t20\\t20\\t20')")
    grid = tab.main.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    grid.click(position={"x": 100, "y": 52})
    tab.page.wait_for_timeout(300)
    tab.page.keyboard.press("Control+V")
    tab.page.wait_for_timeout(700)
    tab.idle()
    tab.click("Apply the edits")
    tab.sees("most likely 180 units, and between 175 and 185")


def test_factory_edits_are_validated_survive_a_page_switch_and_download(tab):
    tab.choose("Sample", "lot-sizing")
    tab.go("Factory")
    tab.type("Price (per unit)", 10)
    expect(tab.status).to_contain_text("Profit 2,220")  # 360 units × 10 − 1,380
    tab.type("Return rate (0 to 1)", 7)
    tab.sees("returns.rate must be at most 1")
    tab.go(LIGHT_PAGE)
    tab.proves("2,220")
    tab.go("Factory")
    tab.sees("returns.rate must be at most 1")
    tab.type("Return rate (0 to 1)", 0.25)
    tab.sees("25% come back")
    factory = parse_factory(Source("factory.toml", tab.download("Factory (TOML)")))
    assert (factory.price, factory.returns.rate, factory.machines[0].capacity) == (10, 0.25, 100_000)


def test_a_long_search_can_be_stopped_and_blocks_nobody(tab, visit, server):
    tab.choose("Sample", "regional-20x26")
    expect(tab.status).to_contain_text(re.compile(r"Still searching. Profit 2\d\d,"))
    other = visit(f"{server.url}/{LIGHT_PAGE}")
    other.choose("Sample", "lot-sizing")
    other.proves("−1,380")
    tab.click("Stop")
    expect(tab.status.get_by_role("button", name="Search on")).to_be_visible()
    expect(tab.status).to_contain_text("Not proven best")


def test_the_method_page_follows_the_sliders_and_sets_the_paper_beside_us(tab):
    tab.go("Method")
    tab.sees("it gets 300 to 438 units")
    expect(tab.main.locator("tr", has_text="Profit at λ = β = 0.5").locator("td")).to_have_text(
        ["Profit at λ = β = 0.5", "4,756", "4,756", "4,707"]
    )
    tab.slide("Order coverage (α)", -20, thumb=0)
    tab.sees("it gets 260 to 438 units")
