"""The rules that come with several products. The arithmetic of the plan that keeps them all is in `plan`."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.core.checked import check_plan
from fccpmm.core.checker import violations
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.results.by_product import contributions
from tests.cases import machine, tiny

KETTLE = {"materials": {"Steel": 0.4}, "recovers": {"Steel": 0.25}, "opening_stock": {"returned": 4}}
TOASTER = {"materials": {}}
LINE = machine(100, name="Line")


def case(kettle=None, toaster=None, steel=None, **factory):
    return tiny(
        ("A", 2, (8, 10, 14), None, "Kettle"),
        ("A", 2, (5, 5, 5), None, "Toaster", F(7)),
        products={"Kettle": KETTLE | (kettle or {}), "Toaster": TOASTER | (toaster or {})},
        materials={"Steel": {"lead_time": 1} | (steel or {})},
        **{"machines": [LINE]} | factory,
    )


def plan(kettles=10, bought=(3, 0), **changes):
    """4 returns yield 1 of steel, and 3 more arrive, for 10 kettles at 0.4. 5 toasters are made a period early."""
    flows = {
        "kettle_1": Activity(1, dismantled=4, product="Kettle"),
        "kettle_2": Activity(2, processed=kettles, product="Kettle"),
        "toaster_1": Activity(1, processed=5, stock_product=5, product="Toaster"),
        "toaster_2": Activity(2, product="Toaster"),
    }
    return Plan(
        tuple(Decision("A", 2, True, (Delivery(2, n),), name) for name, n in (("Kettle", kettles), ("Toaster", 5))),
        tuple(now._replace(**changes.get(name, {})) for name, now in flows.items()),
        tuple(Purchase("Steel", period, units) for period, units in enumerate(bought, 1)),
    )


HELD = {"stock_returned": 3}
EARLY = plan(
    bought=(3, 0), kettle_1={"processed": 2, "stock_product": 2}, kettle_2={"processed": 8}
)  # 7 in store, of two products
PARTS = {"retailer_defaults": {"min_fill": 0.55}}
RANGE_BREACHES = [
    ("material_stock", case(), plan(bought=(2, 0)), "Steel, period 2", ["-1"]),
    ("material_stock", case(steel={"lead_time": 0}), plan(bought=(0, 2)), "Steel, period 2", ["-1"]),
    ("purchase", case(steel={"min_order": 4}), plan(), "Steel, period 1", ["3", "4"]),
    ("purchase", case(), plan(bought=(3, 1)), "Steel, period 2", ["period 3"]),
    ("whole_units", case(), plan(bought=(F(7, 2), 0)), "Steel, period 1", ["3.5"]),
    ("dismantling", case(kettle={"recovers": {}}), plan(bought=(4, 0)), "Kettle, period 1", ["4"]),
    ("min_batch", case(toaster={"min_batch": 6}), plan(), "Toaster, period 1", ["5", "6"]),
    ("batch_multiple", case(toaster={"batch_multiple": 2}), plan(), "Toaster, period 1", ["5", "2"]),
    ("order_multiple", case(steel={"order_multiple": 2}), plan(), "Steel, period 1", ["3", "2"]),
    ("product_stock", case(kettle={"components": {"Toaster": 0.25}}), plan(), "Toaster, period 2", ["0", "-2.5"]),
    (
        "product_stock",
        case(kettle={"components": {"Toaster": 0.25}}),
        plan(toaster_2={"stock_product": F(-5, 2)}),
        "Toaster, period 2",
        ["-2.5", "more is used"],
    ),
    (
        "product_stock",
        case(kettle={"recovers": {"Steel": 0.25, "Toaster": 0.5}}),
        plan(),
        "Toaster, period 1",
        ["5", "7"],
    ),
    (
        "reprocessing",
        case(kettle={"opening_stock": {"returned": 3}, "returns": {"expected": [1]}}),
        plan(kettle_1={"collected": 1}),
        "Kettle, period 1",
        ["4", "3"],
    ),
    ("returned_stock", case(), plan(kettle_1=HELD, kettle_2=HELD), "Kettle, period 1", ["3", "0"]),
    ("capacity", case(machines=[LINE | {"capacity": 12, "setup": 3}]), plan(), "period 2", ["13", "12"]),
    ("capacity", case(machines=[LINE | {"capacity": [6, 99]}]), EARLY, "period 1", ["7", "6"]),
    (
        "capacity",
        case(machines=[LINE | {"capacity": 8, "overtime": 1, "overtime_cost": 0}]),
        plan(),
        "period 2",
        ["10", "9"],
    ),
    ("storage", case(toaster={"storage": {"product": 4}}), plan(), "Toaster, period 1", ["5", "4"]),
    ("storage", case(storage={"product": 6}), EARLY, "period 1", ["7", "6"]),
    ("storage", case(steel={"storage": 0.5}), plan(), "Steel, period 1", ["1", "0.5"]),
    ("supply", case(**PARTS), plan(kettles=5), "A:2:Kettle", ["5", "below 6", "10"]),
    ("supply", case(**PARTS), plan(kettles=13, bought=(5, 0)), "A:2:Kettle", ["0.875", "0.8"]),
    ("completeness", case(), replace(plan(), purchases=plan().purchases[:1]), "Steel, period 2", ["0", "1"]),
    ("completeness", case(), replace(plan(), periods=plan().periods[:3]), "Toaster, period 2", ["0", "1"]),
]


@pytest.mark.parametrize(("rule", "problem", "broken", "where", "figures"), RANGE_BREACHES)
def test_a_plan_that_breaks_one_rule_is_caught_by_that_rule_alone(rule, problem, broken, where, figures):
    found = violations(problem, broken)
    assert {violation.rule for violation in found} == {rule}
    assert found[0].where == where
    assert all(figure in found[0].message for figure in figures)


def test_the_new_costs_and_each_products_margin():
    problem = case(
        kettle={"price": 20, "costs": {"dismantling": 0.5, "setup": 9}},
        toaster={"safety_stock": 6, "costs": {"shortfall": 2}},
        steel={"cost": 3, "ordering": 11, "holding": 0.25},
        machines=[LINE | {"capacity": 9, "setup": 2, "overtime": 5, "overtime_cost": 1.5}],
    )
    checked = check_plan(problem, plan())
    assert not checked.violations
    spent = {"setup": 9, "ordering": 11, "holding_material": 0.25, "dismantling": 2, "materials": 9}
    spent |= {"overtime": 1.5 * (10 + 2 - 9), "shortfall": 2 * (1 + 6)}
    assert {name: cost for name, cost in checked.earnings.costs.items() if cost} == spent
    assert checked.profit == 20 * 10 + 7 * 5 - sum(spent.values())
    margins = {name: each.margin for name, each in contributions(problem, plan()).items()}
    assert margins == {"Kettle": 200 - 9 - 2 - 3 * (4 - 1), "Toaster": 35 - 14}


def test_a_part_order_counts_on_delivered_units_in_the_profit_and_both_ranges():
    earnings = check_plan(case(**PARTS), plan(kettles=6)).earnings
    assert earnings.profit == earnings.delivered_profit == 6 * 10 + 5 * 7
    assert earnings.profit_range == earnings.delivered_range == (95, 95, 95)


def test_an_empty_window_stays_empty_for_a_part_order():
    strict = {"alpha_lower": 0.55, "alpha_upper": 0.6, "strict_alpha": True}
    assert [each.rule for each in violations(case(**PARTS, settings=strict), plan(kettles=8))] == ["supply"]
    assert not violations(case(**PARTS, settings=strict | {"strict_alpha": False}), plan(kettles=8))
