"""Clicks on charts."""

from playwright.sync_api import expect


def test_a_click_on_the_map_sets_the_sliders(small):
    small.go("Risk")
    small.view("λ × β map")
    small.main.get_by_text("3 × 3", exact=True).click()
    small.run("Fill the 3 × 3 map")
    expect(small.page.locator(".st-key-map")).to_contain_text("14,42")
    small.click_point("map", 1)
    sliders = small.sidebar.get_by_test_id("stSliderThumbValue")
    expect(sliders.nth(0)).to_have_text("0.10")
    expect(sliders.nth(1)).to_have_text("0.90")
    small.sees("Attitude alone moves")


def test_a_click_on_an_order_asks_about_it(tab):
    tab.choose("Sample", "calendar-4x8")
    tab.proves("22,083.05")
    tab.go("Decisions")
    expect(tab.main).not_to_contain_text("The order (R1, period 1)")
    tab.click_point("why", 0)
    tab.sees("The order (R1, period 1)")
