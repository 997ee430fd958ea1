"""`--history` on the commands and in Python, and the files that keep a history."""

import json
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

import fccpmm
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import OrderKey
from fccpmm.exports.formats import case_file
from fccpmm.exports.report import report_html
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.weeks.forecasts import with_forecasts
from tests.commands import command

MONDAYS = [date(2026, 10, 12) + timedelta(weeks=week) for week in range(12)]
HISTORY = "Customer,Date,Qty\n" + "".join(f"Alder,{day},100\n" for day in MONDAYS)
HEADER = "Customer,Delivery Date,Qty\n"
ORDERS = f"{HEADER}Alder,2027-01-04,30\nAlder,2027-01-11,30\n"
FACTORY = """periods = 3
price = 10
costs = { processing = 4, holding_product = 1 }
machines = [{ name = "Line", capacity = 80, processing = 1 }]
"""
CASE = ("orders.csv", "--history", "history.csv", "--factory", "factory.toml")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"history.csv": HISTORY, "orders.csv": ORDERS, "factory.toml": FACTORY}.items():
        Path(name).write_text(text)


def read(orders=ORDERS, history=HISTORY, **options):
    Path("orders.csv").write_text(orders)
    Path("history.csv").write_text(history)
    return read_case(["orders.csv"], "factory.toml", ReadOptions(**options), {}, history=["history.csv"])


def left_of_the_forecast(problem):
    return [each.demand.likely for each in problem.book.forecasts]


@pytest.fixture
def result():
    return fccpmm.solve(fccpmm.read_orders("orders.csv"), fccpmm.read_factory("factory.toml"), history="history.csv")


def test_the_commands_plan_check_explain_and_close_with_forecasts():
    plan = json.loads(command("solve", *CASE, "--json", "--output", "plan.json").stdout)
    assert plan["profit"] == 3 * 80 * 6
    assert [(row["forecast"], row["supply"]) for row in plan["orders"] if row["period"] == 1] == [
        (False, 30),
        (True, 50),
    ]
    assert command("check", "plan.json", *CASE).returncode == 0
    assert "(--history)" in command("check", "plan.json", "orders.csv").stderr
    told = command("explain", "--order", "Alder:1:forecast", "--plan", "plan.json", *CASE).stdout
    assert "Rejecting the order (Alder, 2027-01-04, forecast) costs" in told
    Path("actuals.csv").write_text("what,retailer,quantity\ndelivered,Alder,75\n")
    assert command("roll", "plan.json", *CASE, "--actuals", "actuals.csv", "--output", "next.xlsx").returncode == 0
    left = read_case(["next.xlsx"], None, ReadOptions(), {})
    assert left.history.ordered_in(13) == {("Alder", ""): 75}
    assert left.factory.opening_stock.product == 5
    assert read_case(["orders.csv"], "next.xlsx", ReadOptions(), {}).history == left.history


@pytest.mark.parametrize(
    ("orders", "options", "left"),
    [
        (f"{HEADER}Alder,2027-01-06,30\n", {}, [70, 100, 100]),
        (f"{HEADER}Alder,2027-01-11,30\n", {}, [100, 70, 100]),
        (f"{HEADER}Alder,2027-01-11,30\n", {"start": "2027-01-11"}, [70, 100, 100]),
        (f"{HEADER}Alder,2027-01-11,30\nAlder,2027-01-25,40\n", {}, [70, 100, 60]),
        (HEADER, {}, [100, 100, 100]),
        ("retailer,period,low,likely,high\nAlder,2,20,30,40\n", {}, [100, 70, 100]),
        ("Who,When,Units\nAlder,2027-01-04,30\n", {"columns": {"retailer": "Who"}}, [70, 100, 100]),
    ],
)
def test_the_orders_go_into_the_weeks_that_follow_the_history(orders, options, left):
    assert left_of_the_forecast(read(orders, **options)) == left


def test_numbered_orders_go_on_from_a_numbered_history():
    history = "Customer,Week,Qty\n" + "".join(f"Alder,{week},100\n" for week in range(1, 13))
    problem = read("Customer,Week,Qty\nAlder,14,30\n", history)
    assert left_of_the_forecast(problem) == [100, 70, 100]
    assert problem.labels[1] == "13"


def test_keeping_only_the_open_orders_does_not_empty_the_history():
    history = HISTORY.replace("Qty", "Qty,Status").replace(",100", ",100,Shipped")
    orders = "Customer,Date,Qty,Status\nAlder,2027-01-04,30,Open\nAlder,2027-01-11,30,Shipped\n"
    assert left_of_the_forecast(read(orders, history, only={"Status": ["Open"]})) == [70, 100, 100]


def test_too_little_history_names_the_way_out():
    with pytest.raises(fccpmm.InputError, match=r"3 whole weeks before the plan begins.*--spread"):
        read(history="\n".join(HISTORY.splitlines()[:4]))


def test_python_takes_a_data_frame_and_no_orders_and_roll_keeps_the_history(result):
    factory = fccpmm.read_factory("factory.toml")
    assert not fccpmm.check(result, fccpmm.read_orders("orders.csv"), factory, history="history.csv").violations
    alone = fccpmm.solve(None, factory, history=pd.read_csv("history.csv"))
    assert list(alone.tables()["forecasts"]["supply"]) == [80, 80, 80]
    case = fccpmm.roll(alone, None, factory, history="history.csv")
    assert fccpmm.solve(case.orders, case.factory).profit == 2 * 100 * 10 - 120 * 4 - 20


def test_lists_and_counts_are_of_firm_orders_alone(result):
    tables = result.tables()
    assert list(tables["confirmations"]["quantity"]) == list(tables["orders"]["supply"]) == [30, 30]
    assert list(tables["retailers"]["orders"]) == [2]
    assert tables["attention"][["kind", "at_stake"]].values.tolist() == [["forecast", 600]]
    assert "Accept 2 of 2 firm orders and serve 75% of the forecast" in report_html(result)


def test_a_scenario_keeps_the_history_the_forecasts_and_their_plan(result):
    again = parse_scenario(Source("s.json", scenario_json(Scenario("", "", result)).encode())).result
    assert again.problem == result.problem
    assert again.best.plan == result.best.plan


@pytest.mark.parametrize("orders", [ORDERS, HEADER])
def test_a_workbook_keeps_the_history_with_its_gap_and_overrules(orders):
    problem = read(orders, HISTORY.removesuffix(f"Alder,{MONDAYS[-1]},100\n"), start="2027-01-04")
    history = problem.history.overruled({OrderKey("Alder", 2): Triangle(1, 200, 300)})
    problem = with_forecasts(replace(problem, history=history))
    Path("case.xlsx").write_bytes(case_file(problem, ".xlsx"))
    again = read_case(["case.xlsx"], None, ReadOptions(), {})
    assert again.history == history
    assert again.history.unknown == {12}
    assert again.book.orders == problem.book.orders
