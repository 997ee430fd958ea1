"""Fixed quantities and offered dates stay with the case, through its files, a close and the next export."""

import pytest

from fccpmm.core.errors import InputError
from fccpmm.core.nervousness import Work
from fccpmm.core.orders import OrderKey
from fccpmm.exports.workbook import case_workbook
from fccpmm.files.factory.toml_file import factory_in, factory_toml
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.results.notices import notices_of
from fccpmm.results.result import Result
from tests.cases import tiny
from tests.weeks.desk import FIRST_EXPORT, OPEN_LINES, S2, S3, S4, S5, SHOP

TWO = tiny(("A", 1, (5, 5, 5), None, "007"), ("A", 3, (5, 5, 5), None, "Lamp"))
DECIDED = TWO.with_quantities({Work("processed", "007", 1): 0, Work("ordered", "Material", 2): 7}).with_offers(
    {TWO.book.orders[0].key: 2}
)


def test_they_survive_toml_a_workbook_and_a_scenario():
    factory = DECIDED.factory
    assert factory_in("f.toml", factory_toml(factory)) == factory
    assert workbook_inputs(Source("w.xlsx", case_workbook(DECIDED))).factory == factory
    stored = scenario_json(Scenario("s", "", Result(DECIDED)))
    assert parse_scenario(Source("s.json", stored.encode())).result.problem == DECIDED


def test_what_the_plan_has_no_place_for_is_ignored_with_a_notice():
    fixed = [{"what": "made", "name": "Lmap", "period": 1, "quantity": 1}]
    problem = TWO.with_factory(TWO.factory.changed(fixed=fixed, offers=[{"retailer": "B", "due": 1, "period": 2}]))
    assert not problem.pinned_work
    assert not problem.offers
    assert "Lmap made in period 1" in " ".join(notices_of(problem))
    assert "offered for these are ignored" in " ".join(notices_of(problem))


def test_contradictory_rows_are_refused():
    with pytest.raises(InputError, match="units of 007 made in period 1 are fixed twice"):
        DECIDED.with_factory(DECIDED.factory.changed(fixed=DECIDED.factory.fixed * 2))
    with pytest.raises(InputError, match="the offered period, 2, is before the order's own, 3"):
        TWO.with_offers({TWO.book.orders[1].key: 2})


def test_a_close_moves_fixed_quantities_on(desk):
    rows = '{ what = "made", period = 1, quantity = 130 }, { what = "made", period = 3, quantity = 0 }'
    desk.start(*FIRST_EXPORT, factory=f"{SHOP}fixed = [{rows}]")
    assert desk.plan().makes == {"1": 130, "2": 70, "4": 60}
    assert desk.close().case.problem.pinned_work == {Work("processed", "", 2): 0}
    assert desk.plan().makes == {"1": 70, "3": 60}


def offering(retailer, due, period):
    return f'{SHOP}offers = [{{ retailer = "{retailer}", due = {due}, period = {period} }}]'


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("day", ["2027-01-04", "2027-01-25"], ids=["as asked", "as offered"])
def test_an_offer_outlives_the_close_of_its_orders_period(day, whole, desk):
    desk.start(*FIRST_EXPORT, factory=offering("Alder", 1, 4)).close()
    assert desk.plan().ships["Alder/3"] == 100 + 60
    desk.take(OPEN_LINES, f"S1,Alder,{day},100", S2, S3, S4, S5, whole=whole)
    assert desk.plan().ships == {"Alder/1": 50, "Alder/3": 100 + 60, "Birch/1": 30, "Birch/2": 20}


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        (S3, {OrderKey("Birch", 1, ""): 3}),
        ("S3,Birch,2027-01-11,45", {OrderKey("Birch", 1, ""): 3}),
        ("S3,Cedar,2027-01-18,30", {OrderKey("Cedar", 2, ""): 3}),
        ("S3,Birch,2027-01-25,30", {}),
        ("S9,Birch,2027-01-11,30", {}),
    ],
    ids=["the same", "larger", "moved and renamed", "dated as offered", "cancelled, with another in its place"],
)
def test_an_offer_follows_its_line_into_the_next_export(line, offers, desk):
    desk.start(*FIRST_EXPORT, factory=offering("Birch", 2, 4)).close()
    problem = desk.take(OPEN_LINES, S2, line, S5, whole=True).case.problem
    assert problem.offers == offers
    assert len(problem.factory.offers) == len(offers)


def test_an_offer_ends_with_its_period(desk):
    desk.start(*FIRST_EXPORT, factory=offering("Alder", 1, 2)).close().close()
    assert not desk.case.factory.offers
    assert not desk.case.owed
