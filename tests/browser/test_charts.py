"""Clicks on charts."""

from playwright.sync_api import expect


def test_a_click_on_the_map_sets_the_sliders(small):
    small.go("Risk")
    small.view("Map, and safe orders")
    small.choose("Size", "3 × 3")
    expect(small.page.locator(".st-key-work-map-3")).to_be_visible()
    small.finish()
    expect(small.chart("map")).to_contain_text("14,42")
    small.click_point("map", 1)
    sliders = small.sidebar.get_by_test_id("stSliderThumbValue")
    expect(sliders.nth(0)).to_have_text("0.10")
    expect(sliders.nth(1)).to_have_text("0.90")
    small.sees("These attitudes earn")


def test_a_click_on_an_order_asks_about_it(tab):
    tab.pick("calendar-4x8")
    tab.proves("22,083.05")
    tab.go("Plan")
    for _ in range(2):  # The same order opens again once it has been closed.
        tab.click_point("decisions", 0)
        expect(tab.main.get_by_text("The order (R1, period 1)").first).to_be_in_viewport()
        expect(tab.main.get_by_role("button", name="Pin to").first).to_be_in_viewport()
        tab.click("Close")
        expect(tab.main).not_to_contain_text("Why this order?")


def test_a_click_on_a_total_opens_its_orders(tab):
    tab.pick("regional-20x26")
    tab.sees("Still searching. Profit")
    tab.click("Stop")
    expect(tab.status).to_contain_text("Search on")  # Its last plan redraws the chart.
    tab.go("Plan")
    for _ in range(2):
        tab.click_point("totals", 0, ".barlayer")
        expect(tab.chart("decisions")).to_contain_text("Promised")
        tab.click("Back")


def test_a_click_on_a_plan_in_the_risk_picture_applies_it(small):
    small.go("Risk")
    small.finish()
    small.click_point("trades", 0)  # The points run from the least service to the most.
    expect(small.status).not_to_contain_text("Profit 14,423")
    expect(small.status).to_contain_text("Proven best")
