"""Forecast orders beside firm ones: served in any part, on time, and outside every promise."""

import random
from dataclasses import replace

import pytest

from fccpmm.core.checker import violations
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.solver.model.firm_first import with_firm_orders_first
from fccpmm.solver.model.matrix import compile_matrix
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search.first_plan import first_plan
from tests.cases import forecasting, machine, random_case, random_levels, random_range, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_search import assert_agrees, seeds

FIRM, FORECAST = OrderKey("A", 1), OrderKey("A", 1, forecast=True)


def with_random_forecasts(problem, seed):
    """Two firm orders are kept. One has a forecast beside it, and another forecast lies anywhere."""
    draw, firm = random.Random(seed), problem.book.orders[:2]
    anywhere = OrderKey(draw.choice(["R0", "Other"]), draw.choice(problem.periods), draw.choice([*problem.products]))
    forecasts = tuple(
        Order(key.retailer, key.period, Triangle(*sorted(draw.sample([0, 0, 1, 2, 2, 3], 3))), pin, key.product)
        for key in dict.fromkeys([firm[0].key, anywhere])
        for pin in [draw.choice([None] * 8 + ["accept", "reject"])]
    )
    orders = (*firm, *(each._replace(forecast=True) for each in forecasts))
    return problem.with_book(replace(problem.book, orders=orders))


@pytest.mark.parametrize("seed", seeds(24, 400))
def test_the_search_equals_brute_force(seed):
    case = random_case(seed) if seed % 3 else (random_range if seed % 2 else random_levels)(seed, limited=True)
    assert_agrees(problem := with_random_forecasts(case, seed), optimum(problem))


def case(**factory):
    return forecasting(tiny(("A", 1, (30, 30, 30)), **factory), ("A", 1, (50, 70, 90)))


def plan_of(problem, firm, forecast, period=1):
    made = {1: firm} | {period: forecast + (firm if period == 1 else 0)}
    return Plan(
        (
            Decision.on(FIRM, (Delivery(1, firm),) if firm else (), accepted=firm > 0),
            Decision.on(FORECAST, (Delivery(period, forecast),), accepted=True),
        ),
        tuple(Activity(t, processed=made.get(t, 0)) for t in problem.periods),
        tuple(Purchase("Material", t, made.get(t, 0)) for t in problem.periods),
    )


def broken(problem, *supplies):
    return [(each.rule, each.where) for each in violations(problem, plan_of(problem, *supplies))]


@pytest.mark.parametrize("units", [0, 1, 49, 70, 90])
def test_any_part_of_a_forecast_keeps_the_rules(units):
    assert broken(case(settings={"alpha_upper": 1}), 30, units) == []


def test_no_more_than_the_top_of_its_window():
    assert broken(case(), 30, 91) == [("supply", "A:1:forecast")]
    assert broken(case(settings={"alpha_upper": 0.5}), 30, 71) == [("supply", "A:1:forecast")]


def test_it_is_never_late_whatever_its_retailer_allows():
    assert broken(case(periods=2, retailers={"A": {"max_delay": 1}}), 30, 70, 2) == [("delivery_time", "A:1:forecast")]


def test_it_counts_toward_no_promise():
    promised = case(retailers={"A": {"min_acceptance": 0.5}})
    assert broken(promised, 0, 70) == [("acceptance", "A")]
    assert_agrees(case(retailers={"A": {"min_acceptance": 1}}, machines=[machine(30)]), 300)


def test_it_earns_only_on_what_is_delivered():
    assert_agrees(case(machines=[machine(80)]), 800)


def test_it_adds_no_choice_to_the_model():
    matrix = compile_matrix(Data(case()))
    assert (matrix.orders & (matrix.lower < matrix.upper)).sum() == 1


def test_a_firm_order_is_not_declined_for_a_forecast_that_pays_the_same():
    problem = case(machines=[machine(60)])
    assert with_firm_orders_first(problem, plan_of(problem, 0, 60)) == plan_of(problem, 30, 30)
    assert assert_agrees(problem, 600).best.plan.by_key[FIRM].accepted


def test_a_forecast_that_pays_more_keeps_its_units():
    problem = forecasting(tiny(("A", 1, (30, 30, 30), None, "", 9)), ("A", 1, (70, 70, 70)))
    assert with_firm_orders_first(problem, plan := plan_of(problem, 0, 60)) == plan


def test_in_a_master_schedule_a_forecast_gives_way_to_a_promise():
    problem = case(retailers={"A": {"min_acceptance": 1}}, machines=[machine(60)])
    plan = first_plan(Data(problem), lambda: False)
    assert not violations(problem, plan)
