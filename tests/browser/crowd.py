"""The benchmark's crowd: prints, as JSON rows, how long visitors to a fresh server wait for a first figure."""

import json
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import PROJECTOR, Server

CROWD, RUNS, MOST_SECONDS = 8, 3, 120
# The page notes the time itself, so that asking one tab does not delay the news of another.
NOTE_THE_FIRST_FIGURE = """new MutationObserver((_, observer) => {
    if (/\\d/.test(document.querySelector('[data-testid=stMetricValue]')?.textContent ?? '')) {
        window.figureAt = Date.now();
        observer.disconnect();
    }
}).observe(document, {childList: true, subtree: true, characterData: true})"""


def longest_wait(browser, visitors):
    """Each visitor has a browser profile of their own, with nothing cached."""
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "home") as server:
        pages = [browser.new_context(viewport=PROJECTOR).new_page() for _ in range(visitors)]
        for page in pages:
            page.add_init_script(NOTE_THE_FIRST_FIGURE)
        time.sleep(3)  # The server has been started, but nobody has come yet.
        start = time.time() + 1
        for page in pages:
            page.evaluate(
                "([url, at]) => { setTimeout(() => { location = url }, at - Date.now()) }", [server.url, start * 1000]
            )
        for page in pages:
            page.wait_for_url(f"{server.url}/**", wait_until="commit", timeout=MOST_SECONDS * 1000)
            page.wait_for_function("window.figureAt", polling=500, timeout=MOST_SECONDS * 1000)
        last = max(page.evaluate("window.figureAt") for page in pages) / 1000
        for page in pages:
            page.context.close()
    return last - start


def main():
    with sync_playwright() as driver:
        browser = chromium.launch(driver)
        one, many = (median(longest_wait(browser, visitors) for _ in range(RUNS)) for visitors in (1, CROWD))
    header = "One visitor (s)", f"The last of {CROWD} (s)", "Times as long"
    print(json.dumps([header, (f"{one:.1f}", f"{many:.1f}", f"{many / one:.1f}")]))


if __name__ == "__main__":
    main()
