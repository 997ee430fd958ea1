"""Remakes the pictures in docs/images from the real dashboard: `make screenshots`."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.dashboard import own_dashboard

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def shoot(tab, name):
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=IMAGES / f"{name}.png")


def main():
    with own_dashboard() as tab:
        tab.proves("4,756")
        shoot(tab, "plan")
        tab.click("Find an order")
        tab.finish()
        shoot(tab, "order")
        tab.click("Close")
        tab.go("This week")
        shoot(tab, "week")
        tab.go("Risk")
        tab.finish()
        shoot(tab, "risk")
        tab.pick("creamery")
        tab.go("Orders")
        tab.view("Ranges from history")
        tab.sees("Proven best")
        shoot(tab, "ranges")
        tab.go("Risk")
        tab.view("Replay your history")
        tab.sees("would have earned")
        expect(tab.main.locator(".st-key-work-replay").get_by_role("button", name="Stop")).to_have_count(0)
        shoot(tab, "replay")


if __name__ == "__main__":
    main()
