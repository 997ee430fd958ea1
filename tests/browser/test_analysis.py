"""The Risk and Decisions pages."""

import pytest
from playwright.sync_api import expect


def every_risk_view(tab, profit):
    tab.go("Risk")
    tab.run("Trace the curve")
    tab.sees("The curve is exact")
    tab.view("Price of service")
    tab.run("Price the service")
    tab.sees("Raising coverage from 0.1 to 1")
    tab.view("Stability")
    tab.sees("Still valid does not mean still best")
    tab.view("Stress test")
    tab.sees(f"of 20,000 draws reach the promised {profit}")
    tab.view("Against the simple plan")
    tab.run("Make the simpler plans")
    tab.sees("the plan on the delivered basis")
    tab.view("λ × β map")
    tab.main.get_by_text("3 × 3", exact=True).click()
    tab.run("Fill the 3 × 3 map")
    expect(tab.page.locator(".st-key-map")).to_contain_text(profit[:5])
    tab.view("Firm orders")
    tab.sees("Across 9 plans of the map")
    tab.view("λ × β map")
    tab.click_point("map", 1)
    sliders = tab.sidebar.get_by_test_id("stSliderThumbValue")
    expect(sliders.nth(0)).to_have_text("0.10")
    expect(sliders.nth(1)).to_have_text("0.90")
    tab.sees("Attitude alone moves")


def test_every_risk_view(tab):
    tab.choose("Sample", "calendar-4x8")
    tab.proves("22,083.05")
    every_risk_view(tab, "22,083.05")


@pytest.mark.slow
def test_every_risk_view_on_the_papers_case(tab):
    tab.proves("4,756")
    every_risk_view(tab, "4,756")


def test_every_risk_view_on_an_infeasible_case(tab):
    tab.choose("Sample", "overpromised")
    tab.sees("No plan exists")
    tab.go("Risk")
    tab.run("Trace the curve")
    tab.sees("No setting tried here has a plan")
    for view, button, chart in (("Price of service", "Price the service", "service"), ("λ × β map", "Fill the", "map")):
        tab.view(view)
        tab.run(button)
        expect(tab.page.locator(f".st-key-{chart}")).to_contain_text("infeasible")
    tab.view("Firm orders")
    tab.sees("No setting tried here has a plan")
    for view in ("Stability", "Stress test", "Against the simple plan"):
        tab.view(view)
        tab.sees("This view needs a plan")


def test_ask_why_pin_an_order_and_see_the_profit_change(tab):
    tab.choose("Sample", "calendar-4x8")
    tab.proves("22,083.05")
    tab.go("Decisions")
    tab.click_point("why", 0)
    tab.sees("The order (R1, period 1)")
    tab.choose("Retailer", "R2")
    tab.choose("Period", "3")
    tab.click("Why?")
    tab.sees("costs 624.60")
    tab.sees("stands in the way")
    tab.click("Pin to accept")
    expect(tab.status).to_contain_text("Profit 21,458.45. Proven best")
    tab.sees("Together the pins cost 1,010.60")
    tab.click("Clear all pins")
    expect(tab.status).to_contain_text("Profit 22,469.05. Proven best")
    tab.view("What the promises cost")
    tab.run("Cost each promise")
    tab.sees("With no promises the profit would be")
    tab.view("What to invest in")
    tab.run("Try each change")
    tab.sees("The best investment is Machine Assembly")


def test_a_repair_is_applied_in_one_click(tab):
    tab.choose("Sample", "overpromised")
    tab.go("Plan")
    tab.sees("No plan can keep every rule")
    tab.sees("Promise 10 orders fewer")
    tab.sees("Add 76% to the capacity")
    tab.page.locator(".st-key-repair-capacity button").click()
    tab.sees("of 52 orders and")
    tab.choose("Sample", "lot-sizing")  # ends the search, which would slow the next test


def test_an_impossible_pin_says_what_it_conflicts_with(tab):
    tab.choose("Sample", "lot-sizing")
    tab.proves("−1,380")
    tab.go("Decisions")
    tab.click("Pin to reject")
    tab.sees("too few orders to keep the promise to Shop")
    tab.page.locator(".st-key-repair-pins button").click()
    expect(tab.status).to_contain_text("Profit −1,380")
