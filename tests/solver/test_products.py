import csv
from fractions import Fraction as F

import pytest

from benchmarks.plain import PlainModel
from fccpmm.core.checker import violations
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.files.samples import sample
from tests.cases import CASES, random_range, search_here, stored_case, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_search import assert_agrees, seeds

ROWS = list(csv.DictReader((CASES / "optima.csv").read_text().splitlines()))
WITH_LEVELS = ("sub-assemblies", "packs-and-spares")  # synthetic, like the others; their last cents take long


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=pytest.mark.slow if row["case"] in WITH_LEVELS else ()) for row in ROWS],
    ids=lambda row: f"{row['case']}-{row['revenue']}",
)
def test_known_optima_are_reached_and_no_bound_falls_below(row):
    settings, profit = {key: row[key] for key in row if key not in ("case", "profit")}, float(row["profit"])
    result, bounds = search_here(stored_case(row["case"], **settings), until=profit)
    assert result.profit == profit <= min(bounds, default=profit) + 0.005


@pytest.mark.parametrize("seed", seeds(60, 500))
def test_the_search_equals_brute_force(seed):
    assert_agrees(problem := random_range(seed, limited=True), optimum(problem))


@pytest.mark.parametrize("seed", seeds(40, 400))
def test_the_search_equals_the_plain_model(seed):
    problem = random_range(seed, products=2 + seed % 2, periods=4, size=8)
    plain = PlainModel(problem).solve(600)
    assert plain.proven
    best = assert_agrees(problem, plain.profit).best
    if best:
        assert not violations(problem.with_settings(optimism=float(best.stability.lambda_max)), best.plan)


def test_two_copies_of_a_product_on_machines_and_materials_of_their_own_earn_twice_its_optimum():
    one = sample("small-3x6")
    data, names = one.factory.data(), ("Left", "Right")
    costs, storage = data["costs"], data["storage"]
    material = {
        "ordering": costs.pop("ordering"),
        "holding": costs.pop("holding_material"),
        "storage": storage.pop("material"),
    }

    def product(name):
        times = {
            f"{k['name']} {name}": {work: k[work] for work in ("processing", "reprocessing")} for k in data["machines"]
        }
        return {"storage": storage, "machines": times, "materials": {name: 1}}

    factory = data | {
        "storage": {},
        "machines": [{"name": f"{k['name']} {n}", "capacity": k["capacity"]} for n in names for k in data["machines"]],
        "products": {name: product(name) for name in names},
        "materials": dict.fromkeys(names, material),
        "retailers": {f"{retailer} {name}": terms for name in names for retailer, terms in data["retailers"].items()},
    }
    orders = [
        each._replace(retailer=f"{each.retailer} {name}", product=name) for name in names for each in one.book.orders
    ]
    assert_agrees(Problem(OrderBook(tuple(orders)), Factory.of(factory)), 2 * F("14422.5"))


def test_it_can_pay_to_make_what_nobody_wants_just_to_use_material_up():
    # 40 of steel arrive at a store of 10, so 30 must become 75 units, of which 5 are sold.
    steel = {"storage": 10, "expected": [40]}
    problem = tiny(
        ("A", 1, (5, 5, 5)),
        storage={},
        products={"P": {"materials": {"Steel": 0.4}}},
        materials={"Steel": steel},
        costs={"processing": 1},
    )
    assert_agrees(problem, 50 - 75)


def test_a_listed_product_with_no_orders_stays_in_the_plan():
    idle = {"opening_stock": {"product": 3}, "costs": {"holding_product": 2}}
    assert_agrees(tiny(("A", 2, (5, 5, 5), None, "Sold"), products={"Sold": {}, "Idle": idle}), 50 - 2 * 3 * 2)
