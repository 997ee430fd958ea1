from tests.cases import tiny
from tests.pages.test_factory import open_case

WHEEL = "<i>Wheel</i>"
BIKES = tiny(
    *((name, period, (5, 5, 5), None, "Bike") for name, period in (("Alder", 1), ("Birch", 2))),
    products={
        "Bike": {"price": 100, "costs": {"processing": 20}, "components": {WHEEL: 2}},
        WHEEL: {"materials": {"Spoke": 10}, "costs": {"holding_product": 1}},
    },
    materials={"Spoke": {"cost": 1, "lead_time": 1, "supplier": "007"}},
)


def test_every_page_takes_a_components_stock_with_decimals(page):
    factory = BIKES.factory.with_product(WHEEL, opening_stock={"product": 0.5}, price=30)
    open_case(page, BIKES.with_factory(factory), "Plan")
    page.proves("299")
    for name in ("This week", "Orders", "Plan"):
        page.go(name)
        assert not page.app.exception


def test_a_bill_shows_its_cost_and_traces_a_part_to_its_orders(page):
    open_case(page, BIKES, "Factory")
    page.proves("300")
    page.view("Bills")
    page.sees("Bike costs 40: 20 in parts and 20 to make, and sells for 100.")
    page.sees("Parts that hold orders up")
    assert page.workspace.problem is BIKES
    page.choose("Product or part", "Spoke")
    page.sees("Spoke is bought from 007 for 1, and takes 1 period to come.")
    uses, waiting, declined = (
        table.value for table in page.app.dataframe if "Order" in table.value or "Directly" in table.value
    )
    assert dict(zip(uses["Product"], uses["Through all levels"], strict=True)) == {WHEEL: 10, "Bike": 20}
    assert list(waiting["Order"]) == ["Birch, 5 × Bike, period 2"]
    assert list(declined["Order"]) == ["Alder, 5 × Bike, period 1"]
