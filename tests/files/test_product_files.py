"""Factories, workbooks, plans and scenarios with several products."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fccpmm
from fccpmm.core.errors import InputError
from fccpmm.exports.formats import export
from fccpmm.files.case import read_case
from fccpmm.files.factory.flat_tables import from_tables, to_tables
from fccpmm.files.factory.toml_file import factory_toml
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import read_sheets
from fccpmm.results.notices import notices_of
from tests.cases import AWKWARD_NAMES, CASES, random_range, search_here, stored_case, tiny
from tests.files.test_case_files import factory_of, rewritten, spoilt

EVERYTHING = CASES / "everything"
TOML = (EVERYTHING / "factory.toml").read_text()
PLANNED = search_here(stored_case("everything"), gap=1.0)[0]
NAMES = [*AWKWARD_NAMES, "007", "NA", "a.b", "Price"]
AWKWARD = tiny(
    *(("A", 1, (1, 2, 3), None, name) for name in NAMES),
    currency="Fr.",
    products={name: {"materials": {name: 1}, "recovers": {name: 0.5}} for name in NAMES} | {"None": {"materials": {}}},
    materials={name: {"cost": 1} for name in NAMES},
    retailers={"A": {"price": {"007": 3}}, "B": {"price": {}}},
    retailer_defaults={"price": {"Price": 2}},
)


@pytest.mark.parametrize("factory", [AWKWARD.factory, *(random_range(seed).factory for seed in range(20))])
def test_a_factory_survives_toml_and_tables(factory):
    assert factory_of(factory_toml(factory)) == from_tables(to_tables(factory)) == factory


@pytest.mark.parametrize("result", [PLANNED, search_here(AWKWARD)[0]], ids=["everything", "awkward names"])
def test_every_export_reads_back(result, tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(export(result, ".xlsx"))
    assert read_case([path], None, ReadOptions(), {}) == result.problem
    assert read_book([Source("plan.csv", export(result, ".csv"))]).book == result.problem.book
    scenario = Scenario("name", "", result)
    assert parse_scenario(Source("scenario.json", scenario_json(scenario).encode())) == scenario
    checked = fccpmm.check(json.loads(export(result, ".json")), result.problem.book, result.problem.factory)
    assert checked.profit == result.profit
    assert checked.violations == ()


def test_the_json_of_a_case_with_products():
    data = PLANNED.to_dict()
    assert (
        {"product", "dismantled"}
        <= set(data["periods"][0]) - {"material_ordered", "stock_material"}
        == set(data["periods"][0])
    )
    assert list(data["materials"][0]) == ["material", "period", "ordered", "arrived", "recovered", "used", "stock"]
    assert list(data["machines"][0]) == ["machine", "period", "load", "capacity", "overtime"]
    assert [len(data[rows]) for rows in ("periods", "materials", "machines")] == [15, 15, 10]
    assert set(data["costs"]) > {"overtime", "dismantling", "shortfall", "materials"}
    assert all("product" in row for row in data["orders"])
    data["materials"] = [{key: row[key] for key in ("material", "period", "ordered")} for row in data["materials"]]
    assert fccpmm.check(data, PLANNED.problem.book, PLANNED.problem.factory).profit == PLANNED.profit


def test_faults_within_and_between_tables_come_together_with_their_lines():
    text = TOML.replace("products.P1.machines.Test", "products.P1.machines.Tset").replace("M3 = 0.4", "M33 = 0.4", 1)
    text = (
        text.replace("overtime_cost = 1.5", "")
        .replace("shortfall = 0.5", "")
        .replace("lead_time = 0", "lead_time = -1", 1)
    )
    with pytest.raises(InputError) as refusal:
        factory_of(text + "\n[materials.material]\n[opening_stock]\nproduct = 4\n")
    line = TOML.split("\n").index("[products.P1.machines.Test]") + 1
    for words in (
        f"line {line}: products.P1.machines: there is no machine 'Tset'. Did you mean 'Test'?",
        "no material 'M33'. Did you mean 'M3'?",
        "machines[1] has overtime but no overtime_cost",
        "safety_stock of 'P2' has no shortfall cost",
        "materials.M1.lead_time must be at least 0",
        "common material",
        "opening_stock.product belongs to one product",
    ):
        assert words in str(refusal.value)


def test_a_workbooks_faults_name_the_sheet_and_row():
    sheets = read_sheets(Source("plan.xlsx", export(PLANNED, ".xlsx")))
    sheets["Bills of materials"][2][1], sheets["Machine times"][1][0], sheets["Products"][3][1] = "M11", "P9", "dear"
    sheets["Materials"].append(sheets["Materials"][1])
    with pytest.raises(InputError) as refusal:
        workbook_inputs(rewritten(sheets))
    for words in (
        "sheet Bills of materials, row 3: products.P1.materials: there is no material 'M11'",
        "sheet Machine times, row 2: there is no product 'P9'",
        "sheet Products, row 4: products.P3.price must be a number",
        "sheet Materials, row 5: 'M1' has two rows",
    ):
        assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("product", "factory", "words"),
    [
        ("", {"products": {"P": {}, "Q": {}}}, "name no product"),
        ("New", {"price": None, "products": {"P": {"price": 1}}}, "price is missing for 'New'"),
        ("P", {"products": {"P": {}, "Q": {}}, "retailers": {"A": {"price": 3}}}, "one price, but there are several"),
        ("New", {"products": {"P": {}}, "opening_stock": {"product": 1}}, "belongs to one product"),
        ("P", {"periods": 400, "products": {f"P{n}": {} for n in range(75)}}, "30,000"),
    ],
)
def test_orders_and_products_must_fit_together(product, factory, words):
    with pytest.raises(InputError, match=words):
        tiny(("A", 1, (1, 2, 3), None, product), **factory)


def test_defaults_are_replaced_key_by_key_and_what_is_left_out_gets_a_notice():
    factory = factory_of("price = 9\n[costs]\nsetup = 4\nprocessing = 1\n[products.Kettle.costs]\nsetup = 7\n")
    problem = tiny(("A", 1, (1, 2, 3), None, " KETTLE"), ("A", 1, (1, 2, 3), None, "Mixer")).with_factory(factory)
    assert [(p.name, p.costs["setup"], p.costs["processing"]) for p in problem.products.values()] == [
        ("Kettle", 7, 1),
        ("Mixer", 4, 1),
    ]
    notices = " ".join(notices_of(problem))
    assert "does not list Mixer" in notices
    assert "not given, and count as 0: remaking, collecting" in notices


def test_picking_one_product_drops_the_factorys_others():
    problem = read_case([EVERYTHING / "orders.csv"], EVERYTHING / "factory.toml", ReadOptions(product="p2"), {})
    assert list(problem.products) == ["P2"]
    assert problem.has_products is True


@settings(max_examples=200)
@given(st.data())
def test_a_spoilt_scenario_opens_checked_or_gives_a_clear_error(data):
    source = spoilt(json.loads(scenario_json(Scenario("name", "note", PLANNED))), data)
    try:
        scenario = parse_scenario(source)
    except InputError as error:
        assert error.faults
    else:
        assert parse_scenario(Source("again", scenario_json(scenario).encode())) == scenario
