"""Several users, faults and exposure, against the real server."""

import re
import time

import psutil
import pytest
from playwright.sync_api import expect

from fccpmm.files.store.scenarios import Store
from fccpmm.solver.planner import WORKERS
from fccpmm.ui.state.workspace import ABSENCE
from tests.browser.dashboard import LIGHT_PAGE, Server
from tests.browser.test_scenarios import save
from tests.waiting import gone, wait_until


def test_eight_tabs_each_get_the_plan_for_their_own_data(visit, server, tmp_path):
    tabs = [visit(f"{server.url}/{page}") for page in ("", "Orders", *[LIGHT_PAGE] * 6)]
    for number, each in enumerate(tabs, 1):
        (orders := tmp_path / f"{number}.csv").write_text(
            f"retailer,period,low,likely,high\nA,1,0,{20 * number},{40 * number}\n"
        )
        each.sidebar.locator("input[type=file]").first.set_input_files(orders)
    for each in tabs:
        each.slide("Profit confidence (β)", -10)
        each.click("Use the sample's factory")
    for number, each in enumerate(tabs, 1):
        profit = 15 * 24 * number - 10 * 20 * number - 50  # at β = 0.4, demand counts as 1.2 times the likely figure
        each.proves(f"{profit:,}")
    assert len(server.workers()) <= 2 * WORKERS


def test_long_searches_share_the_workers_and_a_killed_worker_gives_a_retry(visit, tmp_path):
    def statuses():
        return [each.status.inner_text() for each in tabs]

    with Server(tmp_path / "home") as server:
        tabs = []
        for steps in range(WORKERS + 1):
            tabs.append(tab := visit(f"{server.url}/{LIGHT_PAGE}"))
            tab.sidebar.get_by_text("Advanced settings").click()
            tab.type("Time limit (seconds)", 3600)
            tab.pick("national-200x52")
            tab.slide("Profit confidence (β)", steps)  # Equal problems would share one search.
            tab.idle()
            expect(tab.status).to_contain_text(re.compile(r"Profit \d,\d{3},\d{3}"))
        wait_until(lambda: sum("Waiting for a free solver" in status for status in statuses()) == 1)
        assert len(server.workers()) == WORKERS + 2  # Two stand ready for the views that solve again.

        for worker in server.workers():
            worker.kill()
        wait_until(lambda: sum("Try again" in status for status in statuses()) == WORKERS)
        failed = next(each for each in tabs if "Try again" in each.status.inner_text())
        failed.sees("The solver process ended unexpectedly")
        failed.click("Try again")
        expect(failed.status).to_contain_text("Still searching. Profit")

        address = psutil.Process(server.process.pid).net_connections()
        assert {each.laddr.ip for each in address} | {each.raddr.ip for each in address if each.raddr} == {"127.0.0.1"}
        workers = server.workers()
    wait_until(lambda: gone(workers))


def test_a_search_goes_on_after_a_reload_and_stops_when_its_tab_is_closed(visit, tmp_path):
    def at_rest():
        before = [worker.cpu_times().user for worker in server.workers()]
        time.sleep(2)
        return before == [worker.cpu_times().user for worker in server.workers()]

    def search_for_an_hour():
        tab.sidebar.get_by_text("Advanced settings").click()
        tab.type("Time limit (seconds)", 3600)
        expect(tab.status).to_contain_text(re.compile(r"Still searching. Profit \d,\d{3},\d{3}"))

    with Server(tmp_path / "home") as server:
        tab = visit(f"{server.url}/{LIGHT_PAGE}")
        tab.pick("national-200x52")
        search_for_an_hour()
        tab.page.reload()
        search_for_an_hour()
        time.sleep(ABSENCE)  # The search from before the reload ends, and must not take the new one with it.
        assert not at_rest()
        tab.page.close()
        wait_until(at_rest)


def test_a_server_killed_during_a_save_keeps_what_was_saved(visit, tmp_path):
    with Server(tmp_path / "home") as server:
        tab = visit(f"{server.url}/Scenarios")
        tab.pick("lot-sizing")
        expect(tab.status).to_contain_text("−1,380")
        save(tab, "First")
        tab.type("Name", "Second")
        # A reader's lock holds the save at its commit, with the journal written.
        with Store(server.home)._database.transaction(writing=False) as reader:
            reader.execute("SELECT * FROM scenarios").fetchall()
            tab.main.get_by_role("button", name="Save the current plan").click()
            wait_until((server.home / "scenarios.sqlite-journal").exists)
            server.kill()
    store = Store(server.home)
    assert [(entry.name, store.open(entry.id).result.profit) for entry in store.entries()] == [("First", -1380)]


@pytest.mark.slow
def test_memory_levels_off_over_200_slider_moves(small, server):
    def used():
        return sum(each.memory_info().rss for each in (psutil.Process(server.process.pid), *server.workers()))

    small.go("Plan")
    marks = []
    for slider, first, step in (("Optimism (λ)", -50, 1), ("Profit confidence (β)", -49, 1)):
        small.slide(slider, first)
        for _ in range(100):
            small.slide(slider, step)
            small.page.wait_for_timeout(400)
            small.idle()
        marks.append(used())
    assert marks[1] < 1.15 * marks[0]
