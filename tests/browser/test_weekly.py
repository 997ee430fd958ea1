from playwright.sync_api import expect

from tests.browser.test_plants import deliver_seven, release
from tests.pages.three_weeks import FACTORY, HEADER, ORDERS


def test_a_week_is_closed_the_next_file_uploaded_and_a_confirmation_downloaded(tab, tmp_path):
    files = {
        "orders.csv": ORDERS,
        "factory.toml": FACTORY,
        "next.csv": f"{HEADER}A,1,8,8,8,2027-W02\nB,2,9,9,9,2027-W03\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    tab.upload("Upload orders", tmp_path / "orders.csv")
    tab.upload("Upload orders", tmp_path / "factory.toml")
    tab.go("This week")
    tab.proves("178")
    release(tab)
    deliver_seven(tab)
    tab.click("Close 2027-W01")
    tab.sees("3 units still owed")
    tab.view("This period")
    tab.sees("In 2027-W02")
    tab.upload("Upload orders", tmp_path / "next.csv")
    tab.proves("102")  # 17 × (10 − 4): the 3 owed units were still in stock
    tab.click("Confirmations")
    assert tab.download("Its confirmation", tab.page).decode("utf-8-sig").splitlines()[1:] == [
        "A,,earlier,,still owed,3,1,2027-W02,Draft",
        "A,1,2027-W02,8,accepted,8,1,2027-W02,Draft",
    ]


def test_a_click_on_a_run_in_the_grid_fixes_it(small):
    small.go("This week")
    small.view("Products")
    small.main.locator(".grid button").nth(1).click()
    small.type("Fix the units made in period 2 at", 0)
    small.main.get_by_role("button", name="Fix", exact=True).click()
    small.sees("Fixed: 0 units made in period 2.")
    expect(small.main.locator(".grid .fixed")).to_have_text("0")
