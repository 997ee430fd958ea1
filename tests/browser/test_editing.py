"""What a browser keeps of an edit, and what it sends."""

from tests.browser.dashboard import LIGHT_PAGE


def test_the_order_table_takes_a_paste(tab):
    tab.choose("Sample", "lot-sizing")
    tab.go("Orders")
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.page.evaluate("navigator.clipboard.writeText('Shop\\t1\\t5\\t10\\t15\\nShop\\t2\\t20\\t20\\t20')")
    grid = tab.main.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    grid.click(position={"x": 100, "y": 52})
    tab.page.wait_for_timeout(300)
    tab.page.keyboard.press("Control+V")
    tab.page.wait_for_timeout(700)
    tab.idle()
    tab.click("Apply the edits")
    tab.sees("most likely 180 units, and between 175 and 185")


def test_a_refused_figure_stays_in_its_field_across_a_page_switch(tab):
    tab.choose("Sample", "lot-sizing")
    tab.go("Factory")
    tab.type("Return rate (0 to 1)", 7)
    tab.sees("returns.rate must be at most 1")
    tab.go(LIGHT_PAGE)
    tab.go("Factory")
    tab.sees("returns.rate must be at most 1")
    tab.type("Return rate (0 to 1)", 0.25)
    tab.sees("25% come back")
