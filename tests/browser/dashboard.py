"""A real server on loopback, and a browser tab driven as a planner would."""

import os
import re
import socket
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

from fccpmm.core.text import Money
from fccpmm.files.samples import title_of
from fccpmm.ui.frame.plants import PICKER
from tests import waiting
from tests.browser import chromium
from tests.waiting import free_port, wait_until

PROJECTOR = {"width": 1366, "height": 768}
LIGHT_PAGE = "Scenarios"  # It has no charts, which take most of a test's time.
PATIENCE = 1000 * waiting.PATIENCE  # milliseconds
expect.set_options(timeout=PATIENCE)


class Server:
    """Started as on a desktop, with `echo` for its browser. `command` is followed by the port."""

    def __init__(self, home, command=(sys.executable, "-m", "fccpmm", "app", "--port"), env=None):
        self.home, self.command, self.port = Path(home), command, free_port()
        self.url, self.log = f"http://127.0.0.1:{self.port}", self.home.with_suffix(".log")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith("STREAMLIT_")}
        self.env |= {"FCCPMM_HOME": str(home), "DISPLAY": ":none", "BROWSER": "echo"} | (env or {})

    def start(self):
        with self.log.open("ab") as log:
            command = [*self.command, str(self.port)]
            self.process = subprocess.Popen(command, env=self.env, stdout=log, stderr=log, cwd=self.home.parent)
        wait_until(self._listening)
        return self

    def _listening(self):
        assert self.process.poll() is None, self.log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def accepts(self, host):
        """Whether a page that calls the server by this name gets the connection that carries all the data."""
        upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        headers = upgrade | {"Sec-WebSocket-Key": "A" * 22 + "==", "Host": host, "Origin": f"http://{host}"}
        with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("GET", "/_stcore/stream", headers=headers)
            return {101: True, 403: False}[connection.getresponse().status]

    def workers(self):
        return [child for child in psutil.Process(self.process.pid).children() if child.status() != "zombie"]

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()


class Tab:
    def __init__(self, context, url):
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE)
        self.main, self.sidebar = self.page.get_by_test_id("stMain"), self.page.get_by_test_id("stSidebar")
        self.status = self.page.locator(".st-key-status")
        self.page.goto(url)
        self.idle()

    def idle(self):
        """Wait until the page has been drawn."""
        expect(self.status).to_be_visible()
        self.page.wait_for_timeout(150)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def sees(self, text):
        expect(self.main).to_contain_text(text)

    def metric(self, label):
        exact = self.page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
        return self.main.get_by_test_id("stMetric").filter(has=exact).get_by_test_id("stMetricValue")

    def proves(self, profit):
        """The profit is given to the cent. The page rounds it, and may add a currency."""
        shown = Money()(float(profit.replace(",", "").replace("−", "-")))
        profit = re.sub(r"^(−?)(.*)", lambda parts: rf"{parts[1]}[^\d−]*{re.escape(parts[2])}", shown)
        if not self.page.title().startswith("Plan"):
            expect(self.status).to_contain_text(re.compile(rf"Profit {profit}( \(.*\))?\. Proven best"))
            return
        expect(self.metric("Profit")).to_have_text(re.compile(f"^{profit}$"))
        expect(self.status).to_contain_text("Proven best")
        expect(self.main).not_to_contain_text("Earlier settings")

    def go(self, name):
        self.main.get_by_test_id("stPageLink-NavLink").filter(has_text=name).click()
        expect(self.page).to_have_title(f"{name} · FCCPMM")
        self.idle()

    def view(self, name):
        self.main.get_by_role("tab", name=name).first.click()
        self.idle()

    def click(self, label, within=None):
        (within or self.main).get_by_role("button", name=label).first.click()
        self.idle()

    def finish(self):
        """Wait for the end of all the open view's work. Until then, any of it may redraw a chart."""
        work, ended = self.main.locator("[class*=st-key-work-]"), re.compile("is proven|Finished|ended")
        expect(work.first).to_contain_text(ended)
        self.idle()
        expect(work.filter(has_not_text=ended)).to_have_count(0)
        self.idle()

    def pick(self, name):
        """Open a plant by its name, or an example by its folder."""
        self.choose(PICKER, title_of(name))

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=re.compile(rf"{re.escape(label)}(?! column)")).first
        box.scroll_into_view_if_needed()
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.idle()

    def type(self, label, value):
        field = self.page.get_by_label(label, exact=True).locator("visible=true").last
        field.fill(str(value))
        field.press("Tab")
        self.idle()

    def paste(self, text, row=0, x=100):
        """Into the first table on show, at the cell this far from its left edge."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        grid = self.main.get_by_test_id("stDataFrame").locator(".dvn-scroller").locator("visible=true").first
        grid.click(position={"x": x, "y": 50 + 33 * row})
        self.page.wait_for_timeout(300)
        self.page.keyboard.press("Control+V")
        self.page.wait_for_timeout(700)
        self.idle()

    def slide(self, label, steps, thumb=0):
        """Move a slider by whole steps with the arrow keys."""
        slider = self.sidebar.get_by_test_id("stSlider").filter(has_text=label).get_by_role("slider").nth(thumb)
        slider.focus()
        tens, ones = divmod(abs(steps), 10)
        for key in ["PageUp" if steps > 0 else "PageDown"] * tens + ["ArrowRight" if steps > 0 else "ArrowLeft"] * ones:
            self.page.keyboard.press(key)

    def upload(self, label, *files):
        drop = self.page.get_by_test_id("stFileUploader").filter(has_text=label).element_handle()
        drop.query_selector("input[type=file]").set_input_files([str(file) for file in files])
        drop.wait_for_element_state("hidden")  # Once the files are taken, an empty uploader replaces it.
        self.idle()

    def download(self, label, within=None):
        with self.page.expect_download() as download:
            (within or self.main).get_by_role("button", name=label).first.click()
        return Path(download.value.path()).read_bytes()

    def chart(self, key):
        """While a chart is redrawn, the old one stays on the page too."""
        return self.page.locator(f".st-key-{key}:not([data-retained=true])")

    def click_point(self, chart, index, layer=".scatterlayer"):
        point = self.chart(chart).locator(f"{layer} .trace").first.locator(".point").nth(index)
        boxes = []

        def located():  # A redraw replaces the point, even with one in the same place.
            point.evaluate("point => point.scrollIntoView({block: 'center'})")
            self.page.wait_for_timeout(300)
            boxes.append(point.bounding_box())
            return boxes[-1] and boxes[-2:-1] == boxes[-1:]

        wait_until(located)
        box = boxes[-1]
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
        self.page.wait_for_timeout(200)
        self.page.mouse.down()
        self.page.mouse.up()
        self.idle()


@contextmanager
def own_dashboard(**context):
    """A server with an empty data folder, and a tab on it, for scripts."""
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "home") as server, sync_playwright() as driver:
        yield Tab(chromium.launch(driver).new_context(viewport=PROJECTOR, **context), server.url)
