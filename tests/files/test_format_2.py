"""What is stored today must open whole for good, so these files are never written again."""

import shutil
from pathlib import Path

import fccpmm
from fccpmm.core.starter import placeholders_in
from fccpmm.files.scenario import parse_scenario
from fccpmm.files.source import Source
from fccpmm.files.store import Store
from fccpmm.files.workbook import workbook_inputs

FORMAT_2 = Path(__file__).parents[1] / "data" / "format-2"


def test_the_scenario_opens_whole():
    scenario = parse_scenario(Source.at(FORMAT_2 / "scenario.json"))
    problem = scenario.result.problem
    assert scenario.name == "Week 2"
    assert scenario.effort.time_limit == 25
    assert scenario.result.profit == 5022.03
    assert list(problem.products) == ["P1", "P2", "P3"]
    assert list(problem.materials) == ["M1", "M2", "M3"]
    assert len(problem.book.orders) == 24
    assert len(problem.book.pins) == 7
    assert problem.labels[1] == "2027-W02"
    assert problem.owed == {("R1", 0, "P1"): 5, ("R1", 0, "P2"): 4}
    assert problem.factory.closed_periods == 1
    assert problem.terms["R3"].accepted_before == 2
    assert problem.factory.currency == "€"
    assert placeholders_in(problem) == {"rate": ["P1"]}


def test_the_workbook_the_factory_file_and_the_plan_mean_the_same():
    problem = parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    orders, factory = fccpmm.read_orders(FORMAT_2 / "plan.xlsx"), fccpmm.read_factory(FORMAT_2 / "factory.toml")
    assert orders == problem.book
    assert factory == problem.factory
    assert workbook_inputs(Source.at(FORMAT_2 / "plan.xlsx")) == (factory, problem.settings)
    checked = fccpmm.check(FORMAT_2 / "plan.json", orders, factory)
    assert checked.profit == 5022.03
    assert checked.violations == ()


def test_the_store_opens_whole(tmp_path):
    shutil.copy(FORMAT_2 / "scenarios.sqlite", tmp_path)
    [entry] = Store(tmp_path).entries()
    saved = Store(tmp_path).open(entry.id)
    assert saved.result.problem == parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    assert entry.profit == 5022.03
    assert entry.currency == "€"
    assert entry.average == float(saved.result.best.earnings.average_profit)
