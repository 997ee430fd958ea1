"""Sub-assemblies and multiples, with every other rule at random, against brute force and the plain model."""

import threading

import pytest

from benchmarks.plain import PlainModel
from fccpmm.results.repairable_limits import repair_allowing
from fccpmm.solver.messages import Found, Request
from fccpmm.solver.search.dual import search
from tests.cases import random_levels, search_here, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_fixed_quantities import with_decisions
from tests.solver.test_nervousness import after_a_release
from tests.solver.test_owed import with_a_past
from tests.solver.test_search import assert_agrees, seeds


def varied(seed, **sizes):
    """In turn as it is, with owed units, with a time fence and change costs, and with fixed quantities."""
    problem, turn = random_levels(seed, **sizes), seed // 2 % 4
    if turn == 1:
        return with_a_past(problem, seed, 1)
    return {2: after_a_release, 3: with_decisions}[turn](problem, seed) if turn else problem


@pytest.mark.parametrize("seed", seeds(24, 600))
def test_the_search_equals_brute_force(seed):
    problem = varied(seed, products=2 + (seed % 5 == 4), limited=True)
    assert_agrees(problem, optimum(problem))


@pytest.mark.parametrize("seed", seeds(16, 400))
def test_the_search_equals_the_plain_model_where_stores_are_open(seed):
    problem = varied(seed, products=2 + (seed % 3 == 0), periods=3, size=5)
    plain = PlainModel(problem).solve(600)
    assert plain.proven
    assert_agrees(problem, plain.profit)


def bikes(bike=None, wheel=None, spoke=None, pin=None, **factory):
    """5 bikes at 10 are ordered for period 2."""
    products = {
        "Bike": {"components": {"Wheel": 2}} | (bike or {}),
        "Wheel": {"materials": {"Spoke": 3}} | (wheel or {}),
    }
    order = ("A", 2, (5, 5, 5), pin, "Bike")
    return tiny(order, **{"products": products, "materials": {"Spoke": spoke or {}}, "storage": {}} | factory)


def test_multiples_round_up_level_by_level():
    # 10 wheels become 12, whose 36 spokes become 50.
    assert_agrees(bikes(wheel={"batch_multiple": 4}, spoke={"order_multiple": 25, "cost": 0.5}), 50 - 25)


def test_it_can_pay_to_make_what_nobody_wants_just_to_use_components_up():
    stocked = {"opening_stock": {"product": 200}, "costs": {"holding_product": 1}}
    best = assert_agrees(bikes(bike={"costs": {"processing": 1}}, wheel=stocked), 50 - 100).best
    assert best.plan.activity["Bike", 1].processed == 100


def test_material_that_its_store_cannot_hold_goes_up_through_every_level():
    problem = bikes({"costs": {"processing": 1}}, {"storage": {"product": 0}}, {"storage": 0, "expected": [600]})
    assert_agrees(problem, 50 - 100)


def test_a_component_that_is_won_back_needs_no_setup():
    returns = {"opening_stock": {"returned": 5}, "recovers": {"Wheel": 2}, "costs": {"reprocessing": 99}}
    assert_agrees(bikes(returns, {"costs": {"setup": 30}}), 50)


def test_a_third_of_a_component_leaves_an_exact_stock():
    best = search_here(bikes({"components": {"Wheel": 1 / 3}}, {"costs": {"holding_product": 3, "processing": 1}}))[
        0
    ].best
    assert best.plan.activity["Wheel", 2].stock_product * 3 in (0, 1)
    assert best.profit == 50 - 2


@pytest.mark.parametrize(
    ("kind", "changes", "sentence"),
    [
        ("batch_multiple", {"wheel": {"batch_multiple": 7, "storage": {"product": 0}}}, "batch multiple of Wheel to 1"),
        ("order_multiple", {"spoke": {"order_multiple": 7, "storage": 0}}, "order multiple of Spoke to 1"),
        ("material", {"spoke": {"lead_time": 2, "opening_stock": 20}}, "10 more of Spoke"),
    ],
)
def test_a_repair_reaches_through_the_levels(kind, changes, sentence):
    problem, events = bikes({"storage": {"product": 0}}, pin="accept", **changes), []
    if "spoke" in changes:
        problem = problem.with_factory(problem.factory.with_product("Wheel", storage={"product": 0}))
    assert_agrees(problem, None)
    search(Request(problem, 600, elastic=kind), events.append, threading.Event())
    repair = repair_allowing(problem, [each for each in events if isinstance(each, Found)][-1].checked.plan, kind)
    assert sentence in repair.sentence(problem)
    assert_agrees(repair.apply(problem), 50)
