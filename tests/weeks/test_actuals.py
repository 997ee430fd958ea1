"""What really happened: stocks follow from what was made, received and delivered."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import fccpmm
from fccpmm.core.settings import Settings
from fccpmm.files.actuals import actuals_in
from fccpmm.files.next_files import join_files
from fccpmm.files.orders import ReadOptions
from fccpmm.files.source import Source
from fccpmm.weeks.closing import close_periods
from tests.cases import search_here
from tests.weeks.desk import FIRST_EXPORT, OPEN_LINES, S1, S2, S3, S4, S5, SHOP, WEEKLY, Case, written

LAMPS = """machines = [{ name = "Line", capacity = 1000, processing = 1 }]
products.Lamp = { price = 10, costs = { processing = 2, holding_product = 1 }, materials = { Tube = 1 } }
materials.Tube = { cost = 1, holding = 0.1, lead_time = 2, opening_stock = 100, expected = [0, 100] }
retailer_defaults = { max_delay = 2, backlog_cost = 1 }
"""


@pytest.fixture
def lamps(desk):
    """100 lamps in weeks 1, 3 and 4. Tubes for the first are there, for the second on their way, for the third not."""
    orders = (f"Alder,Lamp,2027-01-{day},100" for day in ("04", "18", "25"))
    return desk.start("Customer,Product,Delivery Date,Qty", *orders, factory=LAMPS)


@pytest.mark.parametrize("delivered", [["delivered,Lamp,Alder,1,70"], []], ids=["given", "inferred"])
def test_what_was_not_made_is_neither_in_stock_nor_made_of_anything(delivered, lamps):
    lamps.close("made,Lamp,,1,70", *delivered)
    assert lamps.case.factory.materials["Tube"].opening_stock == 30
    plan = lamps.plan()
    assert plan.makes == {"Lamp/1": 30, "Lamp/2": 100, "Lamp/3": 100}
    assert plan.buys == {"Tube/1": 100}


def test_making_more_than_the_material_allows_leaves_none_and_says_so(lamps):
    assert "a stock of -20 for Tube" in lamps.close("made,Lamp,,1,120").said
    assert lamps.case.stock == {"Lamp": 20}


def test_a_late_purchase_is_still_on_its_way(lamps):
    plan = lamps.close("received,Tube,,2,0", options="--periods 2").plan()
    assert plan.ships == {"Alder/Lamp/1": 100, "Alder/Lamp/2": 100}
    assert plan.buys == {}


@pytest.mark.parametrize(
    ("actuals", "periods", "stock", "expected"),
    [
        (["received,Tube,,2,60"], 2, 60, (40, 100)),
        (["received,Tube,,2,20", "received,Tube,,2027-01-13,40"], 2, 60, (40, 100)),
        (["received,Tube,,2,0", "material,Tube,,,5"], 2, 5, (100, 100)),
        (["received,Tube,,1,100", "received,Tube,,2,0"], 2, 100, (0, 100)),
        (["received,Tube,,1,30"], 1, 30, (70,)),
    ],
    ids=["in part", "in two loads", "and counted", "a week early", "before its period"],
)
def test_every_unit_bought_arrives_once(actuals, periods, stock, expected, lamps):
    tube = lamps.close(*actuals, options=f"--periods {periods}").case.factory.materials["Tube"]
    assert tube.opening_stock == stock
    assert tube.expected == expected


def test_a_delivery_above_the_order_leaves_the_stock_with_a_notice(desk):
    desk.start(*FIRST_EXPORT, factory=f"opening_stock = {{ product = 150 }}\n{SHOP}").close("delivered,,Alder,1,120")
    assert "Alder got 20 units more" in desk.said
    assert desk.plan().makes == {"1": 50, "2": 20, "3": 60}


def test_a_delivery_above_the_order_first_settles_what_is_owed(desk):
    factory = SHOP.replace("1000", "[60, 60, 200, 200]")
    desk.start(OPEN_LINES, S1, S5, factory=factory).close("made,,,1,110", "delivered,,Alder,1,105")
    assert "Alder got 5 units more" in desk.said
    assert not desk.case.owed
    assert desk.case.stock == {"": 5}


def test_units_sent_a_period_sooner_than_planned_are_not_sent_again(desk):
    desk.start(OPEN_LINES, S1, S5, factory=SHOP.replace("1000", "[60, 60, 200, 200]"), options="--bucket week")
    desk.close("made,,,1,100", "delivered,,Alder,1,100", options="--periods 2")
    assert desk.case.stock == {"": 40}
    assert "more than it had ordered" not in desk.said


def test_actuals_read_as_a_spreadsheet_saves_them(lamps):
    lamps.plan()
    saved = (
        "Week 1\n\nWhat;Name;Retailer;Period;Quantity\nDelivered;Lamp;Alder;04.01.2027;90\nMaterial;Tube;;;1.212,5\n"
    )
    Path("saved.csv").write_text(saved)
    lamps.run("roll", "plan.json", *lamps.inputs, "--actuals", "saved.csv", "--output", "next.xlsx")
    lamps.inputs = ["next.xlsx"]
    assert lamps.case.factory.materials["Tube"].opening_stock == 1212.5
    assert lamps.case.owed == {"Alder/Lamp": 10}


def test_counts_add_up_and_a_stock_below_zero_is_none(lamps):
    lamps.close("material,Tube,,,30", "material,Tube,,2027-01-11,40", "product,Lamp,,,-3")
    assert "count of Lamp (finished units) is -3" in lamps.said
    assert lamps.plan().buys == {"Tube/1": 30}


def test_a_period_may_be_given_as_a_date_a_week_or_a_number(lamps):
    lamps.plan()
    orders, factory = fccpmm.read_orders("first.csv"), fccpmm.read_factory("factory.toml")
    for period in (pd.Timestamp("2027-01-20"), "20/01/2027", "01/20/2027", "2027-W03", "Week 3", "W03", 3):
        frame = pd.DataFrame([{"what": "delivered", "retailer": "Alder", "period": period, "quantity": 1}])
        [owed] = fccpmm.roll("plan.json", orders, factory, periods=3, actuals=frame).factory.owed
        assert owed.data() == {"retailer": "Alder", "product": "Lamp", "quantity": 99, "due": 0}, period


@pytest.mark.parametrize(
    ("periods", "dues"), [("2,3", [-1, 0]), ("1,2", [-1, 0]), ("3", [0]), ("Week 2", [-1]), ("2", [0])]
)
def test_a_bare_number_is_the_planners_own_where_the_table_shows_it(periods, dues, desk):
    desk.start(WEEKLY, *(f"Alder,{week},10" for week in range(1, 5))).close()
    desk.close(*(f"delivered,,Alder,{period},9" for period in periods.split(",")), options="--periods 2")
    assert [row["due"] for row in desk.closed["owed"]] == dues


def test_each_closed_period_is_recorded_as_planned_and_as_it_went(desk):
    desk.start(*FIRST_EXPORT).close(
        "made,,,1,90", "delivered,,Alder,1,70", "delivered,,Alder,2,60", options="--periods 2"
    )
    assert desk.closed["record"] == [
        {"label": "2027-01-04", "planned_made": 100, "made": 90, "planned_on_time": 100, "on_time": 70}
        | {"planned_stock": 0, "stock": 20},
        {"label": "2027-01-11", "planned_made": 80, "made": 80, "planned_on_time": 80, "on_time": 80}
        | {"planned_stock": 0, "stock": 10},
    ]


def closed_on_an_earlier_plan(desk, rows, actuals=(), **figures):
    problem = desk.start(*FIRST_EXPORT).case.problem
    latest = join_files(problem, [Source.at(written("b.csv", [OPEN_LINES, *rows]))], ReadOptions()).problem
    latest = replace(latest, factory=latest.factory.merged(**figures), settings=Settings.of({"beta": 0.9}))
    plan, given = search_here(problem)[0].best.plan, actuals_in(("", row) for row in actuals)
    return close_periods(problem, plan, 1, given, confirm=1, latest=latest)


def test_closing_on_an_earlier_plan_keeps_all_that_has_changed_since(desk):
    rows = [S1, "S3,Birch Ltd,2027-02-08,30", "S4,Birch Ltd,2027-01-18,20", S2, "S9,Cedar,2027-01-05,7"]
    closing = closed_on_an_earlier_plan(desk, rows, price=11, opening_stock={"product": 3})
    case = Case(closing.problem)
    assert case.orders == {"Alder/1": 50, "Birch Ltd/2": 20, "Birch Ltd/5": 30}
    assert case.confirmed == {"Alder/1": 50, "Birch Ltd/5": 30}
    assert case.stock == {"": 3}
    assert case.factory.price == 11
    assert float(case.problem.settings.beta) == 0.9
    assert "closed unplanned: Cedar, order S9, 7 units, week of 4 January 2027" in closing.notices[-1]


@pytest.mark.parametrize("actuals", [[], [{"what": "delivered", "retailer": "Alder", "quantity": 0}]])
def test_a_line_moved_out_of_the_closed_period_since_the_plan_ships_once(actuals, desk):
    case = Case(closed_on_an_earlier_plan(desk, ["S1,Alder,2027-01-18,100", S2, S3, S4, S5], actuals).problem)
    assert case.orders.get("Alder/2", 0) + case.problem.owed.total() == 100
    assert case.stock == {"": 100}
