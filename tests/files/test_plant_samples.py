"""A plant as it is stored and exported today must open whole for good, so these files are never written again."""

import shutil
from pathlib import Path

import pytest

from fccpmm.core.orders import OrderKey
from fccpmm.files.plant_file import parse_plant
from fccpmm.files.source import Source
from fccpmm.files.store.drafts import Drafts
from fccpmm.files.store.plants import Plants

SAMPLES = Path(__file__).parents[1] / "data" / "format-3" / "plant"
OPENERS = {
    "plant.zip": lambda folder: parse_plant(Source.at(folder / "plant.zip")),
    "plants.sqlite": lambda folder: Plants(folder).open("0123456789abcdef").work,
    "drafts.sqlite": lambda folder: Drafts(folder).recall("0123456789abcdef" * 2 + "01234567").work,
}


@pytest.mark.parametrize("name", OPENERS)
def test_it_opens_whole(name, tmp_path, monkeypatch):
    monkeypatch.setattr("fccpmm.files.store.drafts.DRAFT_DAYS", 10**6)
    shutil.copy(SAMPLES / name, tmp_path)
    case, proposal, effort = OPENERS[name](tmp_path)
    assert case.title == "Malmö"
    assert case.own_factory
    assert case.frozen == 1
    assert case.free
    assert case.what_if == (name == "drafts.sqlite")
    assert effort.time_limit == 25
    assert proposal.profit == 285
    assert case.problem.calendar.words(1) == "week of 10 January 2027"
    assert case.problem.owed_lines == {OrderKey("Café", 0, "Lamp"): {"S1": 40}}
    assert [order.lines for order in case.problem.book.orders] == [(("S2", 20),), (("S3", 35),)]
    assert {each.mark: each.result.profit for each in case.history.releases} == {
        "Released 2027-01-04 09:12:00": 1168,
        "Released 2027-01-11 09:12:00": 250,
    }
    assert case.in_force is case.history.releases[1]
    [closed] = case.history.closed
    assert {row.what: row.quantity for row in closed.actuals} == {"made": 60, "received": 5, "delivered": 60}
    assert closed.units.planned_on_time == 100
    assert closed.units.on_time == 60


def test_a_removed_plant_is_still_set_aside(tmp_path):
    shutil.copy(SAMPLES / "plants.sqlite", tmp_path)
    assert {each.name: each.set_aside for each in Plants(tmp_path).entries()} == {"Malmö": False, "Removed": True}
