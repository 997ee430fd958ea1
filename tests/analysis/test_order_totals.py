from fccpmm.charts.order_totals import order_totals
from fccpmm.core.plan import Decision, Delivery, Plan
from tests.cases import tiny


def test_each_retailers_orders_add_up_with_the_most_declined_first():
    problem = tiny(("A", 1, (8, 10, 14)), ("B", 1, (3, 3, 3)), ("B", 2, (2, 2, 2)))  # at 10 a unit
    decisions = (
        Decision("A", 1, True, (Delivery(1, 7), Delivery(2, 5))),  # The 2 above the likely quantity do not count.
        Decision("B", 1, False),
        Decision("B", 2, True, (Delivery(2, 2),)),
    )
    assert order_totals(problem, Plan(decisions, (), ()), "retailer") == [
        ("B", {"On time": 20, "Late": 0, "Declined": 30}, 1, 2),
        ("A", {"On time": 70, "Late": 30, "Declined": 0}, 1, 1),
    ]
