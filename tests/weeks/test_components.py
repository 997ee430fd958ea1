"""Actuals through the levels of a bill."""

from fractions import Fraction as F

import pytest

BIKES = """retailer_defaults = { max_delay = 2, backlog_cost = 1 }
costs = { processing = 1, holding_product = 1 }
products.Bike = { price = 100, components = { Wheel = 2, Paint = 0.25 } }
products.Wheel = { materials = { Rim = 1 } }
products.Paint = { materials = {} }
materials.Rim = { cost = 1, holding = 0.1 }
"""


@pytest.fixture
def bikes(desk):
    return desk.start("Customer,Product,Week,Qty", "Alder,Bike,1,10", "Alder,Bike,2,4", factory=BIKES)


def test_a_components_stock_is_carried_with_its_decimals(bikes):
    assert bikes.close().case.stock == {"Bike": 0, "Wheel": 0, "Paint": F(1, 2)}


def test_what_was_not_made_used_no_components(bikes):
    case = bikes.close("made,Bike,,1,7").case
    assert case.stock == {"Bike": 0, "Wheel": 6, "Paint": F(5, 4)}
    assert case.owed == {"Alder/Bike": 3}
    assert bikes.plan().makes == {"Bike/1": 7, "Wheel/1": 8, "Paint/1": 1}


def test_too_few_components_cut_the_run_and_the_delivery_that_the_actuals_leave_out(bikes):
    assert "run of Bike" in bikes.close("made,Wheel,,1,15").said
    assert bikes.case.stock == {"Bike": 0, "Wheel": 1, "Paint": F(5, 4)}
    assert bikes.case.owed == {"Alder/Bike": 3}
    assert bikes.case.factory.materials["Rim"].opening_stock == 5


def test_making_more_than_the_components_allow_leaves_none_and_says_so(bikes):
    assert "a stock of -4 for Wheel" in bikes.close("made,Bike,,1,12").said


def test_only_a_components_count_may_have_decimals(bikes):
    assert bikes.close("product,Paint,,1,2.75").case.stock["Paint"] == F(11, 4)


def test_an_end_products_count_is_whole(bikes):
    assert "must be a whole number" in bikes.refusal_to_close("product,Bike,,1,2.5")
