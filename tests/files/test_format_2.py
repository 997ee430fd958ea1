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
    assert (scenario.name, scenario.effort.time_limit, scenario.result.profit) == ("Week 2", 25, 5022.03)
    assert (list(problem.products), list(problem.materials)) == (["P1", "P2", "P3"], ["M1", "M2", "M3"])
    assert (len(problem.book.orders), len(problem.book.pins), problem.labels[1]) == (24, 7, "2027-W02")
    assert problem.owed == {("R1", 0, "P1"): 5, ("R1", 0, "P2"): 4}
    assert (problem.factory.closed_periods, problem.terms["R3"].accepted_before) == (1, 2)
    assert (problem.factory.currency, placeholders_in(problem)) == ("€", {"rate": ["P1"]})


def test_the_workbook_the_factory_file_and_the_plan_mean_the_same():
    problem = parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    orders, factory = fccpmm.read_orders(FORMAT_2 / "plan.xlsx"), fccpmm.read_factory(FORMAT_2 / "factory.toml")
    assert (orders, factory) == (problem.book, problem.factory)
    assert workbook_inputs(Source.at(FORMAT_2 / "plan.xlsx")) == (factory, problem.settings)
    checked = fccpmm.check(FORMAT_2 / "plan.json", orders, factory)
    assert (checked.profit, checked.violations) == (5022.03, ())


def test_the_store_opens_whole(tmp_path):
    shutil.copy(FORMAT_2 / "scenarios.sqlite", tmp_path)
    [entry] = Store(tmp_path).entries()
    saved = Store(tmp_path).open(entry.id)
    assert saved.result.problem == parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    assert (entry.profit, entry.currency) == (5022.03, "€")
    assert entry.average == float(saved.result.best.earnings.average_profit)
