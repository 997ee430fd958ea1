"""The benchmark's browser part: prints, as JSON rows, how long a slider move takes to show a new profit."""

import json
import time
from statistics import median

from playwright.sync_api import expect

from tests.browser.dashboard import own_dashboard

MOVES = 4
ORDERS = {"paper-as-printed": "52", "appliances": "364", "regional-20x26": "438", "national-200x52": "8,881"}
CHANGED = """before => document.querySelector('[data-testid=stMetricValue]').innerText !== before"""


def seconds_to_new_figure(tab, slider, steps):
    before, started = tab.metric("Profit").inner_text(), time.perf_counter()
    tab.slide(slider, steps)
    tab.page.wait_for_function(CHANGED, arg=before)
    return time.perf_counter() - started


def settle(tab):
    """Stop the search, so that the next new figure can only come from the next move."""
    tab.page.wait_for_timeout(2000)
    tab.page.evaluate(
        "[...document.querySelectorAll('.st-key-status button')].find(b => b.innerText == 'Stop')?.click()"
    )
    expect(tab.status).not_to_contain_text("Still searching")
    tab.page.wait_for_timeout(1500)
    tab.idle()


def main():
    rows = [("Case", "Slider", "Median (s)", "Slowest (s)")]
    with own_dashboard() as tab:
        for case, orders in ORDERS.items():
            tab.pick(case)
            tab.sees(f"of {orders} orders")
            for slider in ("Profit confidence (β)", "Optimism (λ)"):
                times = []
                for _ in range(MOVES):
                    settle(tab)
                    times.append(seconds_to_new_figure(tab, slider, 1))
                rows.append((case, slider, f"{median(times):.2f}", f"{max(times):.2f}"))
    print(json.dumps(rows))


if __name__ == "__main__":
    main()
