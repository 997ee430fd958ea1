"""Messages that cross a redraw, as they do on a busy server."""

import json
import re

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

from tests.browser.dashboard import LIGHT_PAGE, PROJECTOR, Tab
from tests.waiting import wait_until


class Wire:
    """Stands between a tab and the server, and can hold messages back or send the page's last poll again."""

    def __init__(self, context):
        self.last_poll, self.chasing, self.held = None, False, None
        context.route_web_socket("**/stream", self._connect)

    def _connect(self, page_end):
        self.server_end = page_end.connect_to_server()
        page_end.on_message(self._pass_on)

    def _pass_on(self, message):
        if self.held is not None:
            self.held.append(message)
            return
        self.server_end.send(message)
        if BackMsg.FromString(message).rerun_script.is_auto_rerun:
            self.last_poll = message
        elif self.chasing:
            self.server_end.send(self.last_poll)

    def next_poll(self, tab):
        self.last_poll = None
        wait_until(lambda: tab.page.wait_for_timeout(50) or self.last_poll)
        return self.last_poll


def test_a_late_poll_does_not_take_back_a_change(browser, server):
    with browser.new_context(viewport=PROJECTOR) as context:
        wire = Wire(context)
        tab = Tab(context, f"{server.url}/{LIGHT_PAGE}")
        tab.pick("regional-20x26")
        tab.slide("Profit confidence (β)", -30)
        expect(tab.status).to_contain_text(re.compile(r"Profit 3[3-9]\d,"))
        tab.go("Plan")
        tab.sees(re.compile(r"of 438 orders\. Plan on a profit of [\d,.]+ with confidence 0.2"))
        late_poll = wire.next_poll(tab)  # It carries every control's value, with the revenue still on demand.
        tab.click("Plan on delivered units")
        expect(tab.main).not_to_contain_text("counts demand")
        wire.server_end.send(late_poll)
        tab.click("Stop")
        expect(tab.status).to_contain_text("Search on")
        tab.view("Tables")
        assert json.loads(tab.download("Plan (JSON)"))["settings"]["revenue"] == "delivered"


def test_a_poll_on_the_heels_of_a_click_on_a_page_link_does_not_undo_it(browser, server):
    with browser.new_context(viewport=PROJECTOR) as context:
        wire = Wire(context)
        tab = Tab(context, f"{server.url}/{LIGHT_PAGE}")
        tab.pick("appliances")
        for page, words in [("Factory", "Every edit re-plans"), ("Scenarios", "Save the current plan")] * 3:
            wire.next_poll(tab)
            wire.chasing = True
            tab.go(page)
            wire.chasing = False
            tab.sees(words)
        tab.click("Stop")


def test_a_click_on_a_chart_counts_once_though_the_chart_has_been_redrawn_since(browser, server):
    with browser.new_context(viewport=PROJECTOR) as context:
        wire = Wire(context)
        tab = Tab(context, f"{server.url}/{LIGHT_PAGE}")
        tab.pick("lot-sizing")
        tab.go("Risk")
        tab.view("Map, and safe orders")
        tab.finish()
        wire.held = []
        tab.choose("Show", "Orders accepted")
        wait_until(lambda: tab.page.wait_for_timeout(50) or wire.held)
        tab.click_point("map", 1)
        wait_until(lambda: tab.page.wait_for_timeout(50) or wire.held[1:])
        (redraw, click), wire.held = wire.held, None
        wire.server_end.send(redraw)
        expect(tab.chart("map")).to_contain_text("Orders accepted")
        wire.server_end.send(click)
        optimism, confidence = (tab.sidebar.get_by_test_id("stSliderThumbValue").nth(n) for n in (0, 1))
        expect(confidence).to_have_text("0.90")

        tab.click_point("map", 2)
        expect(optimism).to_have_text("0.90")
        wire.server_end.send(click)  # Every poll that was on its way repeats it.
        tab.go(LIGHT_PAGE)
        expect(optimism).to_have_text("0.90")
