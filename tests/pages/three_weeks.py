"""A case small enough to work out by hand, and the steps of its week."""

from fccpmm.ui.widgets.basics import literal

HEADER = "retailer,period,low,likely,high,label\n"
ORDERS = f"{HEADER}A,1,10,10,10,2027-W01\nA,2,8,8,8,2027-W02\nB,3,12,12,12,2027-W03\n"
FACTORY = """price = 10
costs = { processing = 4, holding_product = 9, holding_material = 1 }
machines = [{ name = "Line", capacity = 10, processing = 1, overtime = 2, overtime_cost = 1 }]
"""


def closing_form(page):
    if any(button.label == "Release" for button in page.app.button):
        page.click("Release")
    page.view("Close the period")


def close(page):
    closing_form(page)
    page.click("Close 2027")
    page.view("This period")
    page.settle()


def differed(page, what, units):
    page.choose(
        "What differed?", next(each for each in page.control("What diff", "multiselect").options if what in each)
    )
    page.set(literal(what), units)
