"""The benchmark's crowd: prints, as JSON rows, how long visitors to a fresh server wait for a first figure."""

import json
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import PROJECTOR, Server

CROWD, MOST_SECONDS = 8, 120
FIGURES = {"The headline's profit": ".st-key-headline", "The key figures": "[data-testid=stMetricValue]"}
# The page notes the times itself, so that asking one tab does not delay the news of another.
NOTE_THE_FIGURES = """window.seenAt = {};
new MutationObserver(() => {
    for (const place of PLACES) {
        if (/\\d,\\d{3}/.test(document.querySelector(place)?.textContent ?? '')) window.seenAt[place] ??= Date.now();
    }
}).observe(document, {childList: true, subtree: true, characterData: true})"""


def longest_waits(browser, visitors):
    """For each of the figures. Each visitor has a browser profile of their own, with nothing cached."""
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "home") as server:
        pages = [browser.new_context(viewport=PROJECTOR).new_page() for _ in range(visitors)]
        for page in pages:
            page.add_init_script(NOTE_THE_FIGURES.replace("PLACES", json.dumps(list(FIGURES.values()))))
        start = time.time() + 3  # The server has been started, but nobody has come yet.
        for page in pages:
            page.evaluate(
                "([url, at]) => { setTimeout(() => { location = url }, at - Date.now()) }", [server.url, start * 1000]
            )
        pages[0].wait_for_timeout(3500)
        all_seen = f"Object.keys(window.seenAt ?? {{}}).length == {len(FIGURES)} && window.seenAt"
        seen = [
            page.wait_for_function(all_seen, polling=500, timeout=MOST_SECONDS * 1000).json_value() for page in pages
        ]
    for page in pages:
        page.context.close()
    return [max(each[place] for each in seen) / 1000 - start for place in FIGURES.values()]


def main():
    with sync_playwright() as driver:
        browser = chromium.launch(driver)
        alone, crowded = longest_waits(browser, 1), longest_waits(browser, CROWD)
    rows = [
        (name, f"{one:.1f}", f"{many:.1f}", f"{many / one:.1f}")
        for name, one, many in zip(FIGURES, alone, crowded, strict=True)
    ]
    print(json.dumps([("Figure", "One visitor (s)", f"The last of {CROWD} (s)", "Times as long"), *rows]))


if __name__ == "__main__":
    main()
