from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.core.checked import check_plan
from fccpmm.core.checker import RULES, violations
from fccpmm.core.nervousness import Work
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.files.samples import sample
from fccpmm.results.result import Result
from tests.cases import machine, published_plan, tiny
from tests.core.test_checker_products import RANGE_BREACHES

ORDER = ("A", 1, (8, 10, 14))  # its window is 10 to 12 at the default settings


def plan(*deliveries, first=None, second=None):
    """By default: 10 bought, made and delivered in period 1, and an idle period 2."""
    parts = tuple(Delivery(*part) for part in deliveries or [(1, 10)] if part[1])
    made = {"processed": 10, "material_ordered": 10}
    flows = {1: dict(made if first is None else first), 2: dict(second or {})}
    purchases = tuple(Purchase("Material", t, now.pop("material_ordered", 0)) for t, now in flows.items())
    stated = {("Material", t): now.pop("stock_material", 0) for t, now in flows.items()}
    periods = tuple(Activity(t, **now) for t, now in flows.items())
    return Plan((Decision("A", 1, bool(parts), parts),), periods, purchases, stated)


def making(units, **more):
    return {"processed": units, "material_ordered": units} | more


NOTHING = plan((1, 0), first={})
STORAGE = {"product": 100, "returned": 100, "material": 4}
BREACHES = [
    ("whole_units", {}, plan((1, F(21, 2)), first=making(F(21, 2))), "A:1", ["10.5"]),
    ("delivery_time", {}, plan((2, 10), first={}, second=making(10)), "A:1", ["period 2", "1 to 1"]),
    ("supply", {}, plan((1, 9), first=making(9)), "A:1", ["0.25", "0.5"]),
    ("supply", {}, plan((1, 13), first=making(13)), "A:1", ["0.875", "0.8"]),
    ("supply", {}, plan((1, 15), first=making(15)), "A:1", ["15", "8 to 14"]),
    ("product_stock", {}, plan(first=making(12)), "period 1", ["0", "2"]),
    ("material_stock", {}, plan(first=making(10, material_ordered=13)), "period 1", ["0", "3"]),
    ("returned_stock", {}, plan(second={"stock_returned": 4}), "period 2", ["4", "0"]),
    (
        "returns",
        {"returns": {"rate": 0.7, "lifespan": 2}},
        plan(second={"collected": 6, "disposed": 6}),
        "period 2",
        ["6", "7"],
    ),
    ("capacity", {"machines": [machine([19.5, 99], 2)]}, plan(), "period 1", ["20", "19.5"]),
    (
        "storage",
        {"storage": STORAGE},
        plan(second={"material_ordered": 5, "stock_material": 5}),
        "period 2",
        ["5", "4"],
    ),
    (
        "reprocessing",
        {"returns": {"rate": 0, "lifespan": 1, "expected": [3]}},
        plan(first=making(7, collected=3, reprocessed=3)),
        "period 1",
        ["3", "0"],
    ),
    ("acceptance", {"retailer_defaults": {"min_acceptance": 0.1}}, NOTHING, "A", ["0 of 1", "1 are promised"]),
    (
        "owed",
        {"owed": [{"retailer": "B", "quantity": 4, "due": 0}]},
        replace(plan(), owed=(Decision("B", 0, True),)),
        "B:0",
        ["4 are owed by period 1"],
    ),
    ("frozen", {"frozen": {Work("processed", "", 1): 9}}, plan(), "period 1", ["10 are made", "at 9"]),
    ("frozen", {"frozen": {Work("ordered", "Material", 2): 4}}, plan(), "period 2", ["0 are bought", "at 4"]),
    ("pins", {"fixed": [{"what": "made", "period": 1, "quantity": 0}]}, plan(), "period 1", ["10 are", "fixed at 0"]),
    ("delivery_time", {"offers": [{"retailer": "A", "due": 1, "period": 2}]}, plan(), "A:1", ["2 to 2"]),
    ("pins", {"pin": "accept"}, NOTHING, "A:1", ["rejected", "accept"]),
    ("pins", {"pin": "reject"}, plan(), "A:1", ["accepted", "reject"]),
    ("completeness", {}, replace(plan(), decisions=()), "A:1", ["0", "1"]),
    ("completeness", {}, replace(plan(), periods=plan().periods[:1]), "period 2", ["0", "1"]),
]


@pytest.mark.parametrize(("rule", "changes", "broken", "where", "figures"), BREACHES)
def test_a_plan_that_breaks_one_rule_is_caught_by_that_rule_alone(rule, changes, broken, where, figures):
    factory = {key: value for key, value in changes.items() if key not in ("pin", "frozen")}
    problem = tiny((*ORDER, changes.get("pin")), periods=2, **factory)
    found = violations(replace(problem, frozen=changes.get("frozen", {})), broken)
    assert {violation.rule for violation in found} == {rule}
    assert found[0].where == where
    assert all(figure in found[0].message for figure in figures)


def test_no_rule_goes_untested():
    assert {rule.__name__ for rule in RULES} <= {rule for rule, *_ in BREACHES + RANGE_BREACHES}


def test_a_rejected_order_gets_nothing():
    served = replace(plan(), decisions=(plan().decisions[0]._replace(accepted=False),))
    assert [violation.rule for violation in violations(tiny(ORDER, periods=2), served)] == ["supply"]


def test_only_the_least_supply_may_pass_alpha_upper_and_only_under_the_default_rule():
    narrow = {"alpha_lower": 0.55, "alpha_upper": 0.6}  # 10 covers with 0.5, 11 with 0.625
    rounded_up, too_many = plan((1, 11), first=making(11)), plan((1, 12), first=making(12))
    assert check_plan(tiny(ORDER, periods=2, settings=narrow), rounded_up).stability.past_alpha_upper == 1
    assert violations(tiny(ORDER, periods=2, settings=narrow), too_many)
    assert violations(tiny(ORDER, periods=2, settings=narrow | {"strict_alpha": True}), rounded_up)


def test_profit_on_each_basis():
    costs = {"processing": 2, "setup": 7, "ordering": 3, "holding_product": 1}
    terms = {"max_delay": 1, "backlog_cost": 0.5}
    problem = tiny(ORDER, periods=2, costs=costs, retailer_defaults=terms, settings={"beta": 0.25, "hurwicz": 0.75})
    earnings = check_plan(problem, plan((1, 6), (2, 4), first=making(10, stock_product=4))).earnings
    cost = 2 * 10 + 7 + 3 + 1 * 4 + F(1, 2) * 4
    assert earnings.profit == 10 * (F(3, 4) * 12 + F(1, 4) * 9) - cost
    assert earnings.delivered_profit == 10 * (F(3, 4) * 10 + F(1, 4) * 9) - cost
    assert earnings.profit_range == (80 - cost, 100 - cost, 140 - cost)
    assert earnings.delivered_range == (80 - cost, 100 - cost, 100 - cost)


def test_the_published_plan_on_the_data_as_solved():
    checked = published_plan(sample("paper-as-solved"))
    assert checked.profit == 4756
    assert checked.violations == ()
    assert checked.earnings.total_cost == 42194
    assert checked.earnings.profit_range == (-5909, 4756, 18361)
    assert checked.earnings.delivered_range == (-5909, 4756, 4756)
    assert checked.stability.lambda_max == F(4, 5)
    assert checked.stability.lean_threshold == F(907, 1618)
    assert published_plan(sample("paper-as-solved").with_settings(alpha_upper=0.5)).stability.lambda_max == F(1, 2)


def test_the_published_plan_on_the_data_as_printed():
    checked = published_plan(sample("paper-as-printed"))
    assert [(violation.rule, violation.where) for violation in checked.violations] == [
        ("supply", "R4:4"),
        *(("returns", f"period {period}") for period in (4, 8, 12, 13)),
    ]
    with pytest.raises(ValueError, match="breaks a rule"):
        Result(sample("paper-as-printed"), checked)


def test_a_status_claims_no_more_than_the_evidence():
    problem = sample("paper-as-solved")
    best = published_plan(problem)
    assert Result(problem).status == "no_plan"
    assert Result(problem, proven_infeasible=True).status == "infeasible"
    assert Result(problem, best).status == "feasible"
    assert Result(problem, best, 4756.000001).status == "optimal"
    nearly = Result(problem, best, 4756.011)
    assert nearly.status == "feasible"
    assert nearly.bound == 4756.02
    assert nearly.gap == pytest.approx(0.02 / 4756)
    refuted = Result(problem, best, 4700)
    assert refuted.status == "feasible"
    assert refuted.bound is None
