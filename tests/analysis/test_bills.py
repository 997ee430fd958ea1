"""What is said of a plan with sub-assemblies: pegging, shortages, margins, notices and the result's rows."""

import json
from fractions import Fraction as F

import pytest

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.binding_constraints import suspects
from fccpmm.analysis.capacity import room_for_new_units
from fccpmm.charts.totals import loop_links
from fccpmm.core.balances import with_component_stocks
from fccpmm.core.checked import check_plan
from fccpmm.core.nervousness import Work
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.exports.formats import SUFFIXES, export
from fccpmm.files.plan_json import parse_plan
from fccpmm.results.bill_tree import indented_bill, uses_of
from fccpmm.results.by_product import contributions
from fccpmm.results.notices import loss_notice, notices_of
from fccpmm.results.pegging import held_up, pegs, shortages
from fccpmm.results.plan_data import plan_data
from fccpmm.results.result import Result
from fccpmm.results.schedule import product_grid
from tests.cases import machine, tiny

EARLY, SPARES, LATE = OrderKey("A", 1, "Bike"), OrderKey("B", 2, "Wheel"), OrderKey("A", 2, "Bike")
DECLINED = OrderKey("C", 1, "Bike")


def case(bike=None, wheel=None, spoke=None, **factory):
    orders = zip((EARLY, SPARES, LATE, DECLINED), (2, 3, 4, 5), strict=True)
    return tiny(
        *((key.retailer, key.period, (n, n, n), None, key.product) for key, n in orders),
        products={
            "Bike": {"price": 100, "components": {"Wheel": 2}, "costs": {"processing": 20}} | (bike or {}),
            "Wheel": {"price": 30, "materials": {"Spoke": 10}, "opening_stock": {"product": 1}} | (wheel or {}),
        },
        materials={"Spoke": {"cost": 1, "lead_time": 1, "opening_stock": 50} | (spoke or {})},
        **factory,
    )


def served(key, units):
    return Decision(key.retailer, key.period, True, (Delivery(key.period, units),), key.product)


# 50 spokes make 5 wheels. With the one in stock, 4 go into 2 bikes and 2 wait. 90 more spokes make 9 more wheels.
PLAN = Plan(
    (served(EARLY, 2), served(SPARES, 3), served(LATE, 4), Decision("C", 1, False, (), "Bike")),
    (
        *(Activity(t, processed=n, product="Bike") for t, n in ((1, 2), (2, 4))),
        Activity(1, processed=5, stock_product=2, product="Wheel"),
        Activity(2, processed=9, product="Wheel"),
    ),
    (Purchase("Spoke", 1, 90), Purchase("Spoke", 2, 0)),
)


def test_a_material_is_pegged_through_the_levels_first_in_first_out():
    assert not check_plan(case(), PLAN).violations
    found = [(peg.order, peg.units, peg.received) for peg in pegs(case(), PLAN, "Spoke")]
    assert found == [(EARLY, 30, 0), (SPARES, 20, 0), (SPARES, 10, 2), (LATE, 80, 2)]


def test_a_component_is_pegged_to_its_parents_orders_and_its_own():
    assert held_up(case(), PLAN, "Wheel", 1) == {EARLY: 3, SPARES: 2}


@pytest.mark.parametrize(
    ("units", "orders"), [(None, {SPARES: 10, LATE: 80}), (5, {LATE: 5}), (85, {SPARES: 5, LATE: 80})]
)
def test_a_short_arrival_holds_up_the_orders_that_it_serves_last(units, orders):
    assert held_up(case(), PLAN, "Spoke", 2, units) == orders


def test_a_declined_order_is_traced_to_the_part_that_cannot_come_in_time():
    # Its 5 bikes need 10 wheels, of which 2 are in stock.
    assert shortages(case(), PLAN) == [("Spoke", 2, {DECLINED: 80})]
    assert shortages(case(spoke={"opening_stock": 130}), PLAN) == []


def test_a_bill_is_indented_with_the_dearest_part_first():
    lines = indented_bill(case({"materials": {"Spoke": 30}}), "Bike")
    assert [(each.name, each.last_of, each.units, each.cost) for each in lines] == [
        ("Bike", (), 1, 70),
        ("Spoke", (False,), 30, 30),
        ("Wheel", (True,), 2, 20),
        ("Spoke", (True, True), 20, 20),
    ]


def test_a_sub_assembly_is_opened_once_however_many_paths_reach_it():
    ladder = {f"{side}{n}": {"components": {f"L{n + 1}": 1, f"R{n + 1}": 1}} for n in range(40) for side in "LR"}
    problem = tiny(("A", 1, (1, 1, 1), None, "L0"), products=ladder | {"L40": {}, "R40": {}})
    assert len(indented_bill(problem, "L0")) == 1 + 2 * 79 + 2


def test_where_a_part_is_used_counts_every_path():
    assert uses_of(case({"materials": {"Spoke": 3}}), "Spoke", is_material=True) == [("Bike", 3, 23), ("Wheel", 10, 10)]


def test_a_component_passes_to_its_parent_at_its_rolled_up_cost():
    margins = {name: each.margin for name, each in contributions(case(), PLAN).items()}
    assert margins == {"Bike": 6 * (100 - 20 - 20), "Wheel": 3 * 30 - 140 + 12 * 10}


def test_a_product_sold_at_a_loss_gets_both_figures():
    assert loss_notice(case()) is None
    assert "Bike costs 120 and sells for 100" in loss_notice(case(spoke={"cost": 5}))
    assert "Wheel costs 50 and sells for 30" in " ".join(notices_of(case(spoke={"cost": 5})))


def test_orders_with_no_price_are_a_loss_unless_all_must_be_served():
    free = {"bike": {"price": 0}}
    assert "sells for 0" in loss_notice(case(**free))
    assert loss_notice(case(**free, retailer_defaults={"min_acceptance": 1})) is None


def test_rows_and_grids_show_what_is_used():
    assert [row["used"] for row in plan_data(case(), PLAN)["periods"]] == [0, 0, 4, 8]
    assert {line.title: line.figures for line in product_grid(case(), PLAN, "Wheel")}["Used in other products"] == [
        4,
        8,
    ]


def test_what_enters_the_output_leaves_it():
    links = loop_links(case(), PLAN)
    assert sum(n for _, to, n, _ in links if to == "Output") == sum(
        n for source, _, n, _ in links if source == "Output"
    )


def test_a_stock_that_no_float_holds_comes_back_from_json_exactly():
    use = F("1.0526315789")
    problem = case({"components": {"Wheel": use}}, {"opening_stock": {"product": 10**9}}, storage={})
    rows = (10**9 + 5 - 2 * use, 10**9 + 11 - 6 * use)
    wheels = (now._replace(stock_product=stock) for now, stock in zip(PLAN.periods[2:], rows, strict=True))
    plan = Plan(PLAN.decisions, (*PLAN.periods[:2], *wheels), PLAN.purchases)
    read = parse_plan(json.loads(json.dumps(plan_data(problem, plan))), "plan").plan_for(problem)
    assert read == plan
    assert not check_plan(problem, read).violations


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_export_takes_a_stock_with_decimals(suffix):
    problem = case(wheel={"opening_stock": {"product": 1.25}, "safety_stock": 2, "costs": {"shortfall": 1}})
    result = Result(problem, check_plan(problem, with_component_stocks(problem, PLAN)))
    data = export(result, suffix)
    assert result.tables()["periods"]["stock_product"].tolist() == [0, 0, 2.25, 0.25]
    assert suffix not in (".json", ".html") or b"Wheel" in data
    assert suffix != ".json" or b'"stock_product": 2.25' in data


def test_an_explanation_suspects_the_limits_of_every_level():
    shop = [machine(5, processing=0, name="Lacing")]
    problem = case(wheel={"machines": {"Lacing": {"processing": 1}}, "batch_multiple": 4}, machines=shop)
    with_it = Plan((*PLAN.decisions[:3], served(DECLINED, 5)), PLAN.periods, PLAN.purchases)
    names = [each.name for each in suspects(problem, problem.book.by_key[DECLINED], PLAN, with_it)]
    assert names == [
        "The capacity of machine Lacing in period 1",
        "The supply of Spoke",
        "The batch multiple of Wheel (4 units)",
    ]


def test_the_room_for_new_units_counts_their_components():
    # 14 units are ordered, which take 25 wheels.
    problem = case(wheel={"machines": {"M": {"processing": 1}}}, machines=[machine(50, processing=0)])
    assert room_for_new_units(problem) == [28, 28]


def test_a_new_order_may_have_its_components_made_at_no_change_cost():
    problem = case()
    before = problem.with_book(type(problem.book)(problem.book.orders[:3]))
    released = Result(before, check_plan(before, Plan(PLAN.decisions[:3], PLAN.periods, PLAN.purchases)))
    targets = CarriedPlan(released, problem).baseline().targets
    assert targets[Work("processed", "Wheel", 1)].allowances == ((DECLINED, 10),)
