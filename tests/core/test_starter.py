from dataclasses import replace
from fractions import Fraction as F

import pytest

import fccpmm
from fccpmm.core.problem import Problem
from fccpmm.core.starter import Figures, placeholders_in, starter_factory, suggested_capacity
from fccpmm.exports.formats import case_file
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from tests.cases import search_here, tiny
from tests.commands import command

ORDERS = [
    ("A", 1, (90, 100, 110), None, "Pan"),
    ("A", 2, (900, 1133, 1200), None, "007"),
    ("B", 3, (5, 5, 5), None, "Pan"),
]
BOOK = replace(tiny(*ORDERS).book, prices_seen={"Pan": F("4.567")})


def test_the_capacity_keeps_up_with_the_orders_so_that_all_are_served():
    assert suggested_capacity(BOOK) == 620  # (100 + 1,133) / 2, rounded up
    assert len(search_here(Problem(BOOK, starter_factory(BOOK)))[0].best.plan.accepted) == 3


def test_what_the_file_or_the_planner_gave_is_no_placeholder():
    problem = Problem(BOOK, starter_factory(BOOK, {"007": Figures(F(10), F(7), F(1, 10))}, 500))
    assert problem.products["Pan"].price == F("4.57")
    assert problem.products["Pan"].costs["processing"] == F("2.74")
    found = placeholders_in(problem)
    assert found["price"] == ["007"]
    assert found["processing"] == ["Pan"]
    assert found["rate"] == ["Pan", "007"]
    assert "capacity" not in found
    assert "price of 007, unit cost of Pan" in Result(problem).notices[0]


@pytest.mark.parametrize("book", [BOOK, tiny(("A", 1, (5, 5, 5))).book], ids=["products", "unnamed"])
@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".json"])
def test_placeholders_are_kept_in_every_file(book, suffix, tmp_path):
    problem, file = Problem(book, starter_factory(book)), tmp_path / f"starter{suffix}"
    if suffix == ".json":
        file.write_text(scenario_json(Scenario("Starter", "", Result(problem))))
        assert parse_scenario(Source.at(file)).result.problem.factory == problem.factory
    else:
        file.write_bytes(case_file(problem, suffix))
        assert fccpmm.read_factory(file) == problem.factory


def test_the_command_writes_a_starter_whose_figures_stop_being_placeholders_once_edited(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("retailer,period,low,likely,high\nA,1,50,50,50\n")
    done = command("factory", orders, "--output", factory := tmp_path / "factory.toml")
    assert done.returncode == 0, done.stderr
    assert "placeholders" in done.stderr
    factory.write_text(factory.read_text("utf-8").replace("price = 10", "price = 12"), "utf-8")
    done = command("solve", orders, "--factory", factory, "--output", report := tmp_path / "report.html")
    assert "only a guide: unit cost," in done.stderr
    assert "only a guide: unit cost," in report.read_text("utf-8")
    assert command("factory", orders, "--output", tmp_path / "factory.csv").returncode == 2
