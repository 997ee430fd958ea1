"""What is stored in format 3 must open whole for good, so these files are never written again."""

from datetime import date
from pathlib import Path

import fccpmm
from fccpmm.calendar.periods import Calendar
from fccpmm.core.orders import OrderKey
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.plant_file import parse_plant
from fccpmm.files.scenario import parse_scenario
from fccpmm.files.source import Source

FORMAT_3 = Path(__file__).parent / "data" / "format-3"


def test_the_scenario_opens_with_its_calendar_and_its_order_lines():
    result = parse_scenario(Source.at(FORMAT_3 / "scenario.json")).result
    problem, factory = result.problem, result.problem.factory
    assert result.profit == 440  # 85 units at a margin of 6, less 30 held for a week and 40 a week late
    assert problem.calendar == Calendar("week", date(2027, 1, 10))
    assert [dict(order.lines) for order in problem.book.orders] == [{"S1/20": 50, "S2/10": 5}, {"S3/10": 30}]
    assert problem.owed_lines == {OrderKey("Alder", 0, "Lamp"): {"S1/10": 40}}
    assert {row.reference: row.evidence for row in factory.closed_lines} == {"S1/10": "known", "S4/10": "declined"}
    assert factory.only_product == "Lamp"
    assert factory.with_horizon(3).machines[0].capacity == (120, 0, 120)


def test_the_workbook_the_factory_file_and_the_plan_mean_the_same():
    problem = parse_scenario(Source.at(FORMAT_3 / "scenario.json")).result.problem
    assert read_case([FORMAT_3 / "plan.xlsx"], None, ReadOptions(), {}) == problem
    assert fccpmm.read_factory(FORMAT_3 / "factory.toml") == problem.factory
    checked = fccpmm.check(FORMAT_3 / "plan.json", problem.book, problem.factory)
    assert checked.violations == ()
    assert checked.profit == 440


def test_fixed_quantities_and_an_offered_date_open_from_every_form():
    folder = FORMAT_3 / "decisions"
    result = parse_scenario(Source.at(folder / "scenario.json")).result
    problem = result.problem
    assert result.profit == 37  # 5 lamps at 10, less 8 tubes and a period in stock
    assert problem.pinned_work == {("processed", "Lamp", 3): 0, ("ordered", "Tube", 1): 8}
    assert problem.offers == {OrderKey("Alder", 1, "Lamp"): 3}
    assert fccpmm.read_factory(folder / "factory.toml") == problem.factory
    assert read_case([folder / "case.xlsx"], None, ReadOptions(), {}) == problem
    assert parse_plant(Source.at(folder / "plant.zip")).case.problem == problem


def test_a_history_opens_from_every_form_and_a_plan_keeps_the_forecasts_that_it_was_made_for():
    folder = FORMAT_3 / "forecasts"
    result = parse_scenario(Source.at(folder / "scenario.json")).result
    problem, history = result.problem, result.problem.history
    assert result.profit == 1300  # 220 units at a margin of 6, less 20 held for a week
    assert [order.demand for order in problem.book.forecasts] == [(70, 70, 70), (0, 10, 30), (100, 100, 100)]
    assert history.series == {("Alder", ""): dict.fromkeys(range(1, 12), 100)}
    assert history.unknown == {12}
    assert history.overrules == {OrderKey("Alder", 2): (20, 40, 60)}
    assert read_case([folder / "case.xlsx"], None, ReadOptions(), {}).history == history
    assert parse_plant(Source.at(folder / "plant.zip")).case.history.released.result.problem == problem
