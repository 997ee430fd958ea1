from fractions import Fraction

import pytest

from fccpmm.core.bills import explosion, low_level_codes, rolled_up, where_used
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.problem import Problem
from fccpmm.files.factory.flat_tables import from_tables, to_tables
from fccpmm.files.factory.toml_file import factory_in, factory_toml
from fccpmm.results.notices import notices_of

BILLS = {"Bike": {"Wheel": 2, "Bolt": 4}, "Wheel": {"Hub": 1, "Bolt": 1}, "Hub": {"Bolt": Fraction(1, 2)}, "Bell": {}}
BIKES = """
[products.Bike]
price = 500
costs = { processing = 40 }
components = { wheel = 2 }
materials = { Frame = 1 }
recovers = { WHEEL = 1, Frame = 0.5 }
[products.Wheel]
batch_multiple = 10
costs = { processing = 5 }
components = { Hub = 0.5 }
[products.Hub]
opening_stock = { product = 2.5 }
materials = { Steel = 3 }
[products.Bell]
[materials]
Frame = { cost = 60, order_multiple = 25, supplier = "007" }
Steel = { cost = 2 }
"""


def bikes(text=BIKES):
    return Problem(OrderBook((Order("Alder", 1, Triangle(5, 5, 5), product="Bike"),)), factory_in("f.toml", text))


def test_a_part_stands_at_the_deepest_level_that_uses_it():
    assert low_level_codes(BILLS) == {"Bike": 0, "Bell": 0, "Wheel": 1, "Hub": 2, "Bolt": 3}


def test_the_explosion_adds_up_every_path():
    assert explosion(BILLS, {"Bike": 10, "Hub": 2}) == {"Bike": 10, "Wheel": 20, "Hub": 22, "Bolt": 71}


def test_costs_roll_up_through_every_path():
    assert rolled_up(BILLS, {"Bolt": 2, "Wheel": 10, "Bike": 1})["Bike"] == 35


def test_where_used_lists_direct_parents():
    assert where_used(BILLS)["Bolt"] == {"Bike": 4, "Wheel": 1, "Hub": Fraction(1, 2)}


def test_a_problem_knows_its_bills_whatever_their_letter_case():
    problem = bikes()
    assert problem.components == ["Wheel", "Hub"]
    assert problem.products["Bike"].recovers_components == {"Wheel": 1}
    assert problem.products["Bike"].recovers == {"Frame": Fraction(1, 2)}
    assert problem.materials_in("Bike") == {"Frame": 1, "Steel": 3}
    assert problem.unit_costs["Bike"] == 40 + 60 + 2 * 5 + 3 * 2


@pytest.mark.parametrize(("bill", "common"), [("{ Hub = 1 }", False), ("{ Hub = 0 }", False), ("{}", True)])
def test_a_product_with_components_uses_no_common_material(bill, common):
    problem = bikes(f"price = 1\n[products.Bike]\ncomponents = {bill}\n[products.Hub]")
    assert ("Material" in problem.products["Bike"].materials) is common


@pytest.mark.parametrize("bell", ["", "components = {}", "components = { Hub = 1 }\nmaterials = {}"])
def test_bills_come_back_from_toml_and_from_tables(bell):
    factory = bikes(BIKES.replace("[products.Bell]", f"[products.Bell]\n{bell}")).factory
    assert factory_in("f.toml", factory_toml(factory)) == factory
    assert from_tables(to_tables(factory)) == factory


def test_a_factory_without_the_new_keys_is_written_without_them():
    text = factory_toml(Factory.of({"products": {"A": {}}, "materials": {"M": {}}}))
    assert not [key for key in ("components", "_multiple", "supplier") if key in text]


def test_one_product_keeps_its_components():
    factory = bikes().factory
    assert list(factory.narrowed_to("bike").products) == ["Bike", "Wheel", "Hub"]
    assert factory.narrowed_to("Hub").products["Hub"].opening_stock.product == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("materials = { Steel = 3 }", "components = { bike = 1 }", "loop.*'Bike' → 'Wheel' → 'Hub' → 'Bike'"),
        ("{ Hub = 0.5 }", "{ Hub = 1, Wheel = 1 }", "line 11: .*loop.*'Wheel' → 'Wheel'"),
        ("{ wheel = 2 }", "{ Weel = 2 }", "no product 'Weel'. Did you mean 'Wheel'"),
        ("{ wheel = 2 }", "{ Steel = 2 }", "It is a material, so name it under materials"),
        ("{ Steel = 3 }", "{ Bell = 3 }", "It is a product, so name it under components"),
        ("Steel = { cost = 2 }", "Steel = {}\nhub = {}", "'Hub' is both a product and a material"),
        ("[products.Bell]", "[products.Bell]\n[products.Frame]", "recovers: 'Frame' is both a product and a material"),
        ("[products.Bell]", "[products.Bell]\nopening_stock = { product = 0.5 }", "must be a whole number"),
        ("batch_multiple = 10", "batch_multiple = 2.5", "batch_multiple must be a whole number"),
    ],
)
def test_a_faulty_bill_is_refused_by_name(old, new, words):
    with pytest.raises(InputError, match=words):
        bikes(BIKES.replace(old, new))


def test_a_name_for_both_stays_the_material_where_no_bill_has_it_as_a_component():
    problem = bikes("price = 1\n[products.Bike]\nrecovers = { Bell = 1 }\n[products.Bell]\n[materials.Bell]")
    assert problem.products["Bike"].recovers == {"Bell": 1}
    assert not problem.components
    assert "mean the material, and not the product of that name: Bell." in " ".join(notices_of(problem))


def chain(levels):
    return {"products": {f"P{n}": {"components": {f"P{n + 1}": 1}} for n in range(levels)} | {f"P{levels}": {}}}


def test_a_bill_may_be_fifty_levels_deep_and_no_more():
    assert len(Factory.of(chain(50)).products) == 51
    for levels in (51, 1000):
        with pytest.raises(InputError, match=f"'P0' is {levels:,} levels deep, down to 'P{levels}'.* 50 levels"):
            Factory.of(chain(levels))
