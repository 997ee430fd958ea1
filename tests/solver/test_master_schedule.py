"""The planner's own method, which needs no LP."""

from dataclasses import replace

import pytest

from benchmarks.cases import repeated
from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.core.balances import material_balances
from fccpmm.core.checked import check_plan
from fccpmm.core.nervousness import Work
from fccpmm.results.result import Result
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search.first_plan import comes_sooner, first_plan
from tests.cases import machine, random_levels, stored_case, tiny
from tests.solver.test_search import seeds


def best_of(problem, start=None):
    checked = check_plan(problem, first_plan(Data(problem), lambda: False, start))
    assert not checked.violations
    return checked


def bikes(*orders, wheel=None, spoke=None, **factory):
    """Orders are (retailer, period, units, price), for bikes of two wheels."""
    wheel = {"machines": {"M": {"processing": 1}}, "materials": {"Spoke": 1}} | (wheel or {})
    return tiny(
        *((name, t, (n, n, n), None, "Bike", price) for name, t, n, price in orders),
        products={"Bike": {"components": {"Wheel": 2}}, "Wheel": wheel},
        materials={"Spoke": spoke or {}},
        **{"machines": [machine(10, processing=0)]} | factory,
    )


def test_work_that_does_not_fit_its_period_is_loaded_backwards():
    plan = best_of(bikes(("A", 3, 12, 10), wheel={"batch_multiple": 5, "costs": {"holding_product": 0.1}})).plan
    assert [plan.activity["Wheel", t].processed for t in (1, 2, 3)] == [5, 10, 10]


def test_the_order_that_earns_least_for_its_time_goes_first_unless_it_is_promised():
    orders = ("A", 1, 5, 10), ("B", 1, 3, 20)
    assert best_of(bikes(*orders)).profit == 60
    assert best_of(bikes(*orders, retailers={"A": {"min_acceptance": 1}})).profit == 50


def test_an_order_waits_for_its_material_if_it_may():
    problem = bikes(("A", 1, 5, 10), spoke={"lead_time": 1}, periods=2, retailer_defaults={"max_delay": 1})
    assert best_of(problem).plan.late_units == 5


def test_overtime_is_tried_where_time_lacks():
    shop = [machine(10, processing=0) | {"overtime": 4, "overtime_cost": 1}]
    assert best_of(bikes(("A", 1, 7, 10), machines=shop)).profit == 70 - 4


@pytest.mark.parametrize(("name", "optimum"), [("sub-assemblies", 10_576.16), ("packs-and-spares", 2_795.89)])
def test_its_plan_is_worth_showing(name, optimum):
    """Eight copies of the range, which could each follow the best plan for one."""
    problem = repeated(stored_case(name), 8)
    assert comes_sooner(problem)
    assert best_of(problem).profit > 0.85 * 8 * optimum


def test_lots_give_way_to_each_other_before_orders_do():
    """Each product would make all its units in period 1, where only one such lot fits."""
    product = {"costs": {"setup": 20, "holding_product": 1}}
    orders = [("A", t, (3, 3, 3), None, name, 50) for name in "PQ" for t in (1, 2)]
    problem = tiny(*orders, products={"P": product, "Q": product}, machines=[machine(10)])
    assert best_of(problem).profit == 12 * 50 - 3 * 20 - 3


def test_an_order_that_does_not_pay_is_taken_if_a_fixed_run_needs_its_returns():
    orders = ("A", 1, (4, 4, 4), None, "", 1), ("B", 3, (2, 2, 2), None, "", 10)
    problem = tiny(*orders, costs={"processing": 2}, returns={"rate": 0.5, "lifespan": 1})
    assert best_of(problem.with_quantities({Work("reprocessed", "", 2): 2})).profit == 4 + 20 - 4 * 2


def test_a_released_plan_is_mended_where_planning_afresh_would_move_its_runs():
    def orders(second):
        return tiny(("A", 1, (5, 5, 5)), ("A", 2, (second,) * 3), costs={"setup": 0.5})

    lot_for_lot = best_of(tiny(("A", 1, (5, 5, 5)), ("A", 2, (5, 5, 5)), costs={"holding_product": 1})).plan
    carried = CarriedPlan(Result(orders(5), check_plan(orders(5), lot_for_lot)), orders(6))
    assert best_of(orders(6)).plan.by_period("processed") == [11, 0]
    mended = best_of(replace(orders(6), baseline=carried.baseline()), carried.start())
    assert mended.plan.by_period("processed") == [
        5,
        6,
    ]


def test_fixed_quantities_are_kept_and_the_orders_fit_in_with_them():
    fixed = {Work("processed", "Wheel", 1): 4, Work("ordered", "Spoke", 2): 9}
    plan = best_of(bikes(("A", 1, 2, 10), ("B", 1, 3, 9), ("C", 2, 4, 10)).with_quantities(fixed)).plan
    assert [each.retailer for each in plan.accepted] == ["A", "C"]


@pytest.mark.parametrize("seed", seeds(40, 1000))
def test_it_keeps_every_rule_but_will_not_make_things_just_to_empty_a_store_of_material(seed):
    problem = random_levels(seed, products=3, periods=6, size=12).with_settings(strict_alpha=False)
    problem = problem.with_book(problem.book.without_pins())
    if plan := first_plan(Data(problem), lambda: False):
        assert {each.message.split(" is ")[0] for each in check_plan(problem, plan).violations} <= {
            "the material stock"
        }
        assert min((now.stock for now in material_balances(problem, plan)), default=0) >= 0
