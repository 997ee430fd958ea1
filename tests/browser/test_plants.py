"""A plant against the real server: restarts, two tabs, and a team."""

import sys

from playwright.sync_api import expect

from fccpmm.ui.widgets.basics import literal
from tests.browser.dashboard import LIGHT_PAGE, Server
from tests.pages.three_weeks import FACTORY, ORDERS


def start_plant(tab, folder):
    for label, name, text in (("Upload orders", "orders.csv", ORDERS), ("Upload orders", "factory.toml", FACTORY)):
        (folder / name).write_text(text)
        tab.upload(label, folder / name)
    tab.go("This week")
    tab.proves("178")


def release(tab):
    tab.click("Release", tab.page.locator(".st-key-steps"))
    expect(tab.page.locator(".st-key-steps")).to_contain_text("Released 20")


def deliver_seven(tab):
    tab.view("Close the period")
    tab.choose("What differed?", "Delivered to A")
    tab.page.keyboard.press("Escape")
    tab.type(literal("Delivered to A (planned 10)"), 7)


def test_releases_and_a_close_outlive_a_killed_server_at_the_bare_address(visit, tmp_path):
    with Server(tmp_path / "home") as server:
        start_plant(tab := visit(f"{server.url}/{LIGHT_PAGE}"), tmp_path)
        release(tab)
        tab.view("This period")
        first = tab.download("Production list")
        deliver_seven(tab)
        tab.click("Close 2027-W01")
        tab.proves("118")  # 20 × (10 − 4), less overtime: the 3 owed units were still in stock
        release(tab)
        tab.view("This period")
        second = tab.download("Production list")
        server.kill()
        tab.page.close()
        server.start()

        monday = visit(server.url, stranger=True)
        monday.proves("118")
        monday.go("This week")
        monday.view("This period")
        assert monday.download("Production list") == second
        assert b"Released 20" in second
        monday.view("Past periods")
        monday.sees("over 1 closed period")
        expect(monday.chart("planned-actual")).to_contain_text("Delivered on time")
        monday.main.get_by_role("combobox", name="Release").click()
        monday.page.get_by_role("option", name="1: for 2027-W01").click()
        monday.idle()
        monday.click("Open it as a what-if")
        monday.view("This period")
        assert monday.download("Production list") == first


def test_a_slider_in_a_second_tab_does_not_reopen_a_closed_period(tab, visit, tmp_path):
    start_plant(tab, tmp_path)
    later = visit(tab.page.url)
    release(tab)
    tab.view("Close the period")
    tab.click("Close 2027-W01")
    tab.sees("The plan for 2027-W02")
    later.slide("Profit confidence (β)", 10)
    later.sees("Which goes on?")
    tab.page.reload()
    tab.sees("The plan for 2027-W02")
    later.click("The other tab's")
    later.sees("The plan for 2027-W02")


def test_a_teams_server_offers_the_list_and_a_failure_to_save_is_in_view(visit, tmp_path):
    command = (sys.executable, "-m", "fccpmm", "app", "--allow-host", "planning.example.com", "--port")
    with Server(tmp_path / "home", command) as server:
        start_plant(visit(f"{server.url}/{LIGHT_PAGE}"), tmp_path)
        colleague = visit(server.url, stranger=True)
        colleague.sees("Which plant is yours?")
        colleague.click("My plant")
        colleague.proves("178")
        (server.home / "plants.sqlite").write_bytes(b"not a database" * 100)
        colleague.slide("Profit confidence (β)", 10)
        expect(colleague.main.get_by_text("Your work is not saved")).to_be_in_viewport()
