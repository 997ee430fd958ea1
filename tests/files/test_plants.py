"""Plants and drafts in their stores, and a plant as one file."""

import io
import json
import signal
import sqlite3
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from fccpmm.core.errors import InputError
from fccpmm.core.settings import Effort
from fccpmm.files.plant_file import Work, parse_plant, plant_zip
from fccpmm.files.scenario import Scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.files.store.database import DAY
from fccpmm.files.store.drafts import DRAFT_DAYS, Drafts
from fccpmm.files.store.plants import Plants
from fccpmm.files.store.work_rows import ConflictError
from fccpmm.weeks.actuals import Actual
from fccpmm.weeks.case import Case
from tests.cases import machine, search_here, tiny

MONDAY = datetime(2027, 1, 4, 9, 12, tzinfo=UTC)


def planned(case):
    return Work(case, search_here(case.problem)[0], Effort.of({"time_limit": 25}))


def weeks():
    """A plant as it starts, and after a release, a close with a short delivery, and another release."""
    problem = tiny(*(("Café", t, (10, 10, 10)) for t in (1, 2, 3)), machines=[machine(12)])
    first = planned(Case(problem, "Leeds", own_factory=True, frozen=1))
    short = [("", Actual.of({"what": "delivered", "retailer": "Café", "quantity": 7}))]
    released = first.case.with_release(first.proposal, MONDAY)
    second = planned(released.with_period_closed(short, 1, MONDAY + timedelta(5))[0])
    return first, second._replace(case=second.case.with_release(second.proposal, MONDAY + timedelta(7)))


FIRST, SECOND = weeks()


def assert_whole(work, expected):
    assert work == expected
    assert [each.result for each in work.case.history.releases] == [
        each.result for each in expected.case.history.releases
    ]


def named(work, title):
    return work._replace(case=replace(work.case, title=title))


@pytest.fixture(params=[Plants, Drafts])
def store(request, tmp_path):
    (store := request.param(tmp_path)).keep("key", FIRST)
    return store


def stored(store):
    return store.open("key") if isinstance(store, Plants) else store.recall("key")


def test_work_opens_with_its_releases_and_closed_periods(store):
    store.keep("key", SECOND, seen=1)
    assert_whole(stored(store).work, SECOND)


def test_of_writers_that_saw_one_revision_only_one_gets_through(store):
    def write(number):
        try:
            return store.keep("key", named(SECOND, f"Tab {number}"), seen=1)
        except ConflictError:
            return None

    with ThreadPoolExecutor(8) as threads:
        [winner] = filter(None, threads.map(write, range(8)))
    assert stored(store) == winner


def test_a_search_that_ends_late_changes_neither_the_revision_nor_later_work(store):
    unproven = FIRST._replace(proposal=replace(FIRST.proposal, dual_bound=None))
    store.keep_proposal("key", unproven, seen=1)
    assert stored(store) == (unproven, 1)
    store.keep("key", SECOND, seen=1)
    store.keep_proposal("key", FIRST, seen=1)
    assert stored(store).work == SECOND


def test_a_plant_is_never_cleared_but_a_draft_is_and_opens_only_with_its_secret(tmp_path, monkeypatch):
    (plants := Plants(tmp_path)).keep("mine", SECOND)
    plants.set_aside("mine")
    (drafts := Drafts(tmp_path)).keep("mine", SECOND)
    assert drafts.recall("yours") is None
    later = time.time() + (DRAFT_DAYS + 1) * DAY
    monkeypatch.setattr(time, "time", lambda: later)
    assert drafts.recall("mine") is None
    drafts.keep("yours", FIRST)
    with closing(sqlite3.connect(tmp_path / "drafts.sqlite")) as db:
        assert db.execute("SELECT count(*) FROM drafts").fetchone() == (1,)
        assert db.execute("SELECT count(*) FROM releases").fetchone() == (0,)
    later += 1000 * DAY
    plants.keep("yours", FIRST)
    assert_whole(plants.open("mine").work, SECOND)


def test_names_stay_apart_and_the_last_used_comes_first(tmp_path):
    (plants := Plants(tmp_path)).keep("a", FIRST)
    assert plants.keep("b", FIRST).work.case.title == "Leeds (2)"
    plants.set_aside("a")
    assert plants.keep("c", FIRST).work.case.title == "Leeds"
    plants.use("a")
    assert [(each.id, each.name) for each in plants.entries()] == [
        ("a", "Leeds (3)"),
        ("c", "Leeds"),
        ("b", "Leeds (2)"),
    ]


WRITER = """
import os, pathlib, signal, sqlite3, sys
from fccpmm.files.plant_file import parse_plant
from fccpmm.files.source import Source
from fccpmm.files.store.plants import Plants

folder, fatal = pathlib.Path(sys.argv[1]), sys.argv[2]
work, connect = parse_plant(Source.at(folder / "next.zip")), sqlite3.connect

def doomed(*args, **options):
    db = connect(*args, **options)
    db.execute("PRAGMA cache_size = 1")  # so that the half-done change reaches the file
    db.set_trace_callback(lambda sql: sql.startswith(fatal) and os.kill(os.getpid(), signal.SIGKILL))
    return db

sqlite3.connect = doomed
Plants(folder).keep("key", work, seen=1)
os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.parametrize(
    ("fatal", "left"),
    [("INSERT INTO releases", FIRST), ("COMMIT", FIRST), ("after", SECOND)],
    ids=["between", "at the end", "after"],
)
def test_a_killed_writer_leaves_the_plant_as_it_was_before_or_after(tmp_path, fatal, left):
    (plants := Plants(tmp_path)).keep("key", FIRST)
    (tmp_path / "next.zip").write_bytes(plant_zip(SECOND))
    assert subprocess.run([sys.executable, "-c", WRITER, tmp_path, fatal], check=False).returncode == -signal.SIGKILL
    assert (tmp_path / "plants.sqlite-journal").exists() == (left is FIRST)
    assert_whole(plants.open("key").work, left)


def exported(member=None, change=None):
    with zipfile.ZipFile(io.BytesIO(plant_zip(SECOND))) as archive:
        members = {name: json.loads(archive.read(name)) for name in archive.namelist()}
    if member:
        change(members[member]) if change else members.pop(member)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, json.dumps(data))
    return Source("leeds.zip", buffer.getvalue())


def overstate(scenario):
    scenario["plan"]["periods"][0]["processed"] += 1


def test_an_exported_plant_and_a_scenario_both_import():
    assert_whole(parse_plant(exported()), SECOND)
    scenario = scenario_json(Scenario("Spring", "", FIRST.proposal))
    work = parse_plant(Source("scenario.json", scenario.encode()))
    assert work.case.title == "Spring"
    assert work.proposal == FIRST.proposal


@pytest.mark.parametrize(
    ("member", "change", "words"),
    [
        ("releases/0001.json", overstate, "release 1: its plan breaks the product_stock rule"),
        ("releases/0002.json", overstate, "release 2: its plan breaks"),
        ("proposal.json", overstate, "its plan breaks"),
        ("releases/0001.json", lambda data: data.update(plan=None), "release 1 holds no plan"),
        ("releases/0001.json", None, "holds no releases/0001.json"),
        ("plant.json", None, "holds no plant.json"),
        ("plant.json", lambda data: data.update(fccpmm_plant=99), "newer FCCPMM"),
        ("plant.json", lambda data: data.update(frozen=-1), "frozen"),
        ("plant.json", lambda data: data["closed"][0].update(at="Monday"), r"closed\[1\].at"),
        ("plant.json", lambda data: data["releases"][1].update(data["releases"][0]), "the same time"),
    ],
)
def test_a_spoilt_export_is_refused_with_the_cause(member, change, words):
    with pytest.raises(InputError, match=words):
        parse_plant(exported(member, change))


def test_an_export_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="damaged"):
        parse_plant(Source("leeds.zip", plant_zip(SECOND)[:-40]))
