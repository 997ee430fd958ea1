"""Closing periods that did not go to plan, and the files of the week after."""

import json
import zipfile

import pytest

import fccpmm
from fccpmm.core.orders import OrderKey
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from tests.commands import command

HEADER = "retailer,period,low,likely,high,label\n"
ORDERS = f"{HEADER}A,1,10,10,10,2027-W01\nA,2,20,20,20,2027-W02\nB,3,30,30,30,2027-W03\nB,4,99,99,99,2027-W04\n"
FACTORY = """price = 10
costs = { processing = 4, reprocessing = 5, holding_product = 1, holding_material = 1, ordering = 1 }
returns = { rate = 0.5, lifespan = 2 }
machines = [{ name = "Line", capacity = [30, 30, 30, 0], processing = 1, reprocessing = 1 }]
retailer_defaults = { backlog_cost = 2 }
"""


@pytest.fixture(autouse=True)
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "factory.toml").write_text(FACTORY)
    assert command("solve", "orders.csv", "--factory", "factory.toml", "--output", "plan.json").returncode == 0


@pytest.fixture
def roll(tmp_path):
    def run(actuals, *options):
        (tmp_path / "actuals.csv").write_text(f"what,name,retailer,period,quantity\n{actuals}")
        words = "roll plan.json orders.csv --factory factory.toml --actuals actuals.csv --output next.xlsx --json"
        return command(*words.split(), *options)

    return run


def test_a_short_delivery_is_owed_stays_in_stock_and_does_not_come_back(roll):
    assert json.loads(roll("delivered,,a,2027-W01,6\nmaterial,,,,2.5").stdout)["closed_profit"] == 10 * (10 - 4) - 1
    left = read_case(["next.xlsx"], None, ReadOptions(), {})
    assert left.owed == {OrderKey("A", 0): 4}
    assert left.labels[1] == "2027-W02"
    assert left.factory.returns.expected == (3,)
    assert left.factory.opening_stock.data() == {"product": 4, "returned": 0, "material": 2.5}
    assert command("solve", "next.xlsx", "--output", "next.json").returncode == 0
    assert command("check", "next.json", "next.xlsx").returncode == 0


def test_a_shortfall_that_a_later_closed_period_made_up_is_not_owed(roll):
    assert json.loads(roll("delivered,,A,2,23\ndelivered,,A,1,6", "--periods", 2).stdout)["owed"] == [
        {"retailer": "A", "due": -1, "quantity": 1}
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("delivered,,Z,1,1", "there is no retailer 'Z'"),
        ("delivered,,A,2,1", "one of those being closed"),
        ("material,Steel,,,1", "there is no material 'Steel'"),
        ("made,,,,-1", "quantity must be at least 0"),
        ("product,,,,1.5", "whole number"),
        ("product,,,,1,200", "more cells than the header"),
        ("scrapped,,,,2", "what must be"),
    ],
)
def test_actuals_that_cannot_be_are_refused_by_row_and_nothing_is_closed(row, words, roll, tmp_path):
    done = roll(f"returned,,,,1\n{row}")
    assert done.returncode == 2, done.stderr
    assert "actuals.csv, row 3: " in done.stderr
    assert words in done.stderr
    assert not (tmp_path / "next.xlsx").exists()


def test_a_broken_plan_and_the_whole_horizon_are_refused(roll, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS.replace("10,10,10", "9,9,9"))
    done = roll("", "--periods", 4)
    assert "breaks the supply rule" in done.stderr
    assert "fewer than the horizon of 4" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}A,1,10,10,10,2027-W01\nA,2,25,25,25,2027-W02\nA,5,7,7,7,2027-W05\n",
        "Customer,Delivery date,Quantity\nA,2027-01-05,10\nA,2027-01-12,20\nA,2027-01-14,5\nA,2027-02-03,7\n",
    ],
    ids=["labels", "dates"],
)
def test_next_weeks_file_joins_by_its_dates_and_keeps_the_pins(text, roll, tmp_path):
    roll("", "--confirm", 2)
    (tmp_path / "week.csv").write_text(text)
    joined = read_case(["next.xlsx", "week.csv"], None, ReadOptions(), {})
    found = {(each.retailer, joined.labels[each.period], each.demand.likely, each.pin) for each in joined.book.orders}
    assert found == {
        ("A", "2027-W02", 25, "accept"),
        ("A", "2027-W05", 7, None),
        ("B", "2027-W03", 30, "accept"),
        ("B", "2027-W04", 99, None),
    }
    assert joined.factory.machines[0].capacity == (30, 30, 0, 30)
    notices = " ".join(joined.book.notices)
    assert all(words in notices for words in ("(A, 2027-W02) has changed from 20 to 25", "usual figure", "10 units"))
    assert "(B, 2027-W03) for 30 is gone" in read_case(["week.csv"], "next.xlsx", ReadOptions(), {}).book.notices[1]


def test_a_horizon_no_longer_than_a_lifespan_is_warned_of(roll):
    assert "too short to trust" not in roll("").stderr
    assert "no longer than the lifespan" in roll("", "--periods", 2).stderr


def test_a_confirmation_holds_one_retailers_orders_and_no_money():
    assert command("solve", "orders.csv", "--factory", "factory.toml", "--output", "lists.zip").returncode == 0
    with zipfile.ZipFile("lists.zip") as lists:
        assert lists.namelist() == ["production.csv", "purchases.csv", "confirmation-A.csv", "confirmation-B.csv"]
        assert lists.read("confirmation-B.csv").decode("utf-8-sig").splitlines() == [
            "retailer,order_period,order_label,ordered,answer,quantity,delivery_period,delivery_label",
            "B,3,2027-W03,30,accepted,30,3,2027-W03",
            "B,4,2027-W04,99,declined,0,,",
        ]


def test_a_purchase_is_dated_by_its_lead_time_and_a_part_is_called_so(tmp_path):
    more = "products = { Pan = { materials = { Steel = 2 } } }\nmaterials = { Steel = { lead_time = 2, cost = 1 } }\n"
    (tmp_path / "factory.toml").write_text(FACTORY + more + "retailers = { B = { min_fill = 0.1 } }")
    (tmp_path / "orders.csv").write_text(f"{HEADER}B,3,50,50,50,2027-W03\n")
    tables = fccpmm.solve(fccpmm.read_orders("orders.csv"), fccpmm.read_factory("factory.toml")).tables()
    assert tables["buying"][["period", "quantity", "arrival_period"]].to_numpy().tolist() == [[1, 60, 3]]
    assert tables["confirmations"][["answer", "quantity"]].to_numpy().tolist() == [["part", 30]]


def test_a_case_with_no_orders_left_still_delivers_what_it_owes(roll, tmp_path):
    (tmp_path / "orders.csv").write_text(f"{HEADER}A,1,10,10,10,2027-W01\n")
    (tmp_path / "factory.toml").write_text(f"periods = 3\n{FACTORY}")
    command("solve", "orders.csv", "--factory", "factory.toml", "--output", "plan.json")
    roll("delivered,,A,1,9")
    for output in ("plan.json", "plan.xlsx", "plan.html", "plan.zip"):
        assert command("solve", "next.xlsx", "--output", output).returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["owed"][0]["deliveries"] == [{"period": 1, "quantity": 1}]
