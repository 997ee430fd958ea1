"""The list of what needs attention: its rows, their money, and its length."""

from fccpmm.core.checked import check_plan
from fccpmm.core.plan import Activity, Decision, Plan, Purchase
from fccpmm.core.problem import Problem
from fccpmm.core.starter import starter_factory
from fccpmm.results.attention import needs_attention, short_list
from tests.cases import machine, search_here, tiny


def rows(problem):
    return search_here(problem)[0].tables()["attention"].set_index("kind").to_dict("index")


def test_each_kind_with_its_money_and_its_cause():
    problem = tiny(
        ("Late", 1, (12, 12, 12), "accept"),
        ("Part", 2, (20, 20, 20), "accept", "", 9),
        ("Out", 2, (30, 30, 30), None, "", 5),
        retailers={"Late": {"max_delay": 1, "backlog_cost": 1}, "Part": {"min_fill": 0.1}},
        machines=[machine(9, name="Press") | {"overtime": 1, "overtime_cost": 2}],
        safety_stock=4,
        costs={"shortfall": 0.1, "ordering": 3, "holding_material": 1},
    )
    found = rows(problem)
    assert {kind: row["at_stake"] for kind, row in found.items()} == {
        "declined": 30 * 5,
        "short": 12 * 9,
        "safety stock": 4 * 10,
        "late": 2 * 10,
        "overtime": 2 * 2,
        "purchase": 3,
    }
    assert list(found) == ["declined", "short", "safety stock", "late", "overtime", "purchase"]
    assert found["declined"]["what"] == "Declined: Out, 30 units, period 2"
    assert found["declined"]["cause"] == "Press has too little time left"


def test_a_material_that_cannot_come_in_time_and_a_purchase_with_its_cost_and_supplier():
    problem = tiny(
        ("A", 1, (5, 5, 5), None, "Lamp"),
        ("A", 2, (7, 7, 7), None, "Lamp"),
        products={"Lamp": {"materials": {"Bulb": 2}}},
        materials={"Bulb": {"cost": 1.5, "lead_time": 1, "supplier": "Acme"}},
    )
    found = rows(problem)
    assert found["declined"]["cause"] == "Bulb cannot arrive in time"
    assert found["purchase"]["what"] == "Buy 14 × Bulb from Acme, to arrive in period 2"
    buying = search_here(problem)[0].tables()["buying"]
    assert buying.iloc[:, -2:].to_dict("records") == [{"cost": 14 * 1.5, "supplier": "Acme"}]


def test_an_order_that_does_not_pay_or_was_pinned_is_not_blamed_on_a_machine():
    cheap = tiny(("A", 1, (5, 5, 5)), costs={"processing": 11}, machines=[machine(1)])
    assert rows(cheap)["declined"]["cause"] == "Its price is below the cost of a new unit"
    assert rows(tiny(("A", 1, (5, 5, 5), "reject")))["declined"]["remedy"] == "Release the pin"


def test_a_made_up_price_has_all_the_revenue_resting_on_it():
    book = tiny(("A", 1, (5, 5, 5))).book
    problem = Problem(book, starter_factory(book))
    first = needs_attention(problem, search_here(problem)[0].best)[0]
    assert first.what == "The price is made up"
    assert first.at_stake == 5 * 10


def test_hundreds_of_declined_orders_are_one_row_beside_the_others():
    problem = tiny(*((f"R{n}", 1, (n, n, n)) for n in range(1, 785)), costs={"ordering": 7}, machines=[machine(0)])
    decisions = tuple(Decision(order.retailer, 1, False) for order in problem.book.orders)
    items = needs_attention(
        problem, check_plan(problem, Plan(decisions, (Activity(1),), (Purchase("Material", 1, 5),)))
    )
    assert items[0].what == "Declined: R784, 784 units, period 1"
    assert {each.what: each.at_stake for each in short_list(items)} == {
        "784 orders are declined": 10 * sum(range(785)),
        "Buy 5 × Material, to arrive in period 1": 7,
    }
