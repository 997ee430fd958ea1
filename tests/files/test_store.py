import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from fccpmm import check, read_factory, read_orders
from fccpmm.core.errors import InputError
from fccpmm.files.atomic import write_atomically
from fccpmm.files.samples import sample
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.files.store import scenarios as store_module
from fccpmm.files.store.database import Database
from fccpmm.files.store.scenarios import Store
from fccpmm.results.result import Result
from tests.cases import AWKWARD_NAMES, awkward_case, search_here

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"
PLANNED = search_here(awkward_case())[0]
SCENARIO = Scenario(AWKWARD_NAMES[-1], AWKWARD_NAMES[1], PLANNED)
LARGE = Scenario("large", "", Result(sample("national-200x52")))
NOBODY = 65534


@pytest.fixture
def store(tmp_path):
    (store := Store(tmp_path)).save(SCENARIO)
    return store


def contents(store):
    return [store.open(entry.id) for entry in store.entries()]


def test_a_scenario_opens_exactly_as_saved(store):
    assert contents(store) == [SCENARIO]
    assert contents(store)[0].result.status == "optimal"


def test_rename_duplicate_delete_and_undo(store):
    (first,) = store.entries()
    assert store.duplicate(first.id).name == f"{first.name} (2)"
    store.rename(first.id, "Spring", "a note")
    store.delete(first.id)
    with pytest.raises(InputError, match="deleted"):
        store.open(first.id)
    store.save(Scenario("Spring", "", PLANNED))
    store.restore(store.entries(deleted=True)[0])
    assert store.open(first.id) == Scenario("Spring (2)", "a note", PLANNED)


def test_a_plan_is_checked_again_on_opening():
    data = json.loads(scenario_json(SCENARIO))
    data["plan"]["periods"][0]["processed"] += 1
    with pytest.raises(InputError, match="breaks the product_stock rule at period 1"):
        parse_scenario(Source("edited.json", json.dumps(data).encode()))
    with pytest.raises(InputError, match="newer FCCPMM"):
        parse_scenario(Source("new.json", json.dumps(data | {"fccpmm_scenario": 99}).encode()))


def test_what_format_1_stored_still_opens(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    expected = sample("calendar-4x8").with_settings(
        optimism=0.6, beta=0.3, alpha_lower=0.4, alpha_upper=0.7, revenue="delivered"
    )
    for scenario in (*contents(Store(tmp_path)), parse_scenario(Source.at(tmp_path / "scenario.json"))):
        assert scenario.name == "Spring"
        assert scenario.note == "With the shutdown"
        assert scenario.result.problem == expected
        assert scenario.result.status == "optimal"
        assert scenario.result.profit == 24274.1
    orders, factory = read_orders(tmp_path / "plan.xlsx"), read_factory(tmp_path / "plan.xlsx")
    assert orders == expected.book
    assert factory == expected.factory
    assert check(tmp_path / "plan.json", orders, factory).profit == 24274.1


def test_a_migration_keeps_the_rows_and_a_failed_one_changes_nothing(store, tmp_path):
    path, current = tmp_path / "scenarios.sqlite", store_module.SCENARIO_MIGRATIONS
    step = "ALTER TABLE scenarios ADD COLUMN colour TEXT DEFAULT 'blue'"
    with pytest.raises(InputError), Database(path, [*current, [step, "NONSENSE"]]).transaction(writing=False):
        pass
    assert contents(store) == [SCENARIO]
    with Database(path, [*current, [step]]).transaction(writing=False) as db:
        assert db.execute("SELECT name, colour FROM scenarios").fetchall() == [(SCENARIO.name, "blue")]


def from_the_future(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (from_the_future, "newer FCCPMM"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_left_untouched(store, tmp_path, spoil, words):
    spoil(path := tmp_path / "scenarios.sqlite")
    before = path.read_bytes()
    for action in (store.entries, lambda: store.save(SCENARIO)):
        with pytest.raises(InputError, match=words):
            action()
    assert path.read_bytes() == before


def test_saves_at_once_all_arrive_even_in_a_new_store(tmp_path):
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda _: Store(tmp_path / "new").save(SCENARIO), range(16)))
    saved = contents(Store(tmp_path / "new"))
    assert len({scenario.name for scenario in saved}) == 16
    assert all(scenario.result == PLANNED for scenario in saved)


@contextmanager
def disk_full_at(size):
    previous = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, previous[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, previous)


def test_a_full_disk_loses_nothing(store, tmp_path):
    (export := tmp_path / "plan.json").write_text("the earlier plan")
    with disk_full_at(60_000):
        with pytest.raises(InputError, match="disk is full"):
            store.save(LARGE)
        with pytest.raises(InputError, match="cannot be written"):
            write_atomically(export, bytes(100_000))
    assert contents(store) == [SCENARIO]
    assert export.read_text() == "the earlier plan"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.json", "scenarios.sqlite"]


def test_a_read_only_folder_still_opens_and_says_why_it_cannot_save():
    with tempfile.TemporaryDirectory() as folder:
        (store := Store(Path(folder))).save(SCENARIO)
        os.chmod(folder, 0o555)
        user = os.geteuid()
        os.seteuid(user or NOBODY)  # Permissions do not bind root.
        try:
            with pytest.raises(InputError, match="cannot be written"):
                store.save(SCENARIO)
            assert contents(store) == [SCENARIO]
        finally:
            os.seteuid(user)
            os.chmod(folder, 0o755)


SAVER = """
import os, signal, sys, pathlib
from fccpmm.files.store.scenarios import Store
store = Store(pathlib.Path(sys.argv[1]))
with store._database.transaction(writing=True) as db:
    db.execute("PRAGMA cache_size = 1")  # so that the half-done change reaches the file
    db.execute("UPDATE scenarios SET body = zeroblob(3000000)")
    os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_process_killed_with_the_file_half_written_loses_nothing(store, tmp_path):
    assert subprocess.run([sys.executable, "-c", SAVER, tmp_path], check=False).returncode == -signal.SIGKILL
    assert (tmp_path / "scenarios.sqlite").stat().st_size > 1_000_000
    assert contents(store) == [SCENARIO]
