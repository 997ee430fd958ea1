"""Scenarios: copies of a case and its plan, saved on purpose."""

import json
import secrets
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.core.text import quoted
from fccpmm.files.scenario import Scenario, scenario_from, scenario_json
from fccpmm.files.store.database import DAY, Database, data_folder
from fccpmm.files.store.names import free_name, valid_name

DELETED_DAYS = 30

SCENARIO_MIGRATIONS = [
    [
        """CREATE TABLE scenarios (
            id TEXT PRIMARY KEY, name TEXT NOT NULL, note TEXT NOT NULL, saved_at REAL NOT NULL, deleted_at REAL,
            status TEXT NOT NULL, profit REAL, body TEXT NOT NULL)"""
    ],
    ["ALTER TABLE scenarios ADD COLUMN average REAL", "ALTER TABLE scenarios ADD COLUMN currency TEXT"],
]


class Entry(NamedTuple):
    """A scenario as a list shows it. `saved_at` is in seconds since 1970."""

    id: str
    name: str
    note: str
    saved_at: float
    status: str
    profit: float | None
    average: float | None  # None also for a plan saved by release 1
    currency: str | None


def _parsed(body: str, name: str) -> Scenario:
    try:
        data = dict(json.loads(body))
    except (ValueError, TypeError):
        raise InputError(f"{name} is damaged, and was left untouched.") from None
    return scenario_from(data, name)


class Store:
    """Saving never overwrites: a name that is taken gets a number."""

    OTHER_NAMES = "SELECT name FROM scenarios WHERE deleted_at IS NULL AND id != ?"

    def __init__(self, folder: Path | None = None) -> None:
        self._database = Database((folder or data_folder()) / "scenarios.sqlite", SCENARIO_MIGRATIONS)

    def entries(self, *, deleted: bool = False) -> list[Entry]:
        with self._database.transaction(writing=False) as db:
            query = f"SELECT {', '.join(Entry._fields)} FROM scenarios WHERE (deleted_at IS NOT NULL) = ?"
            return [Entry(*row) for row in db.execute(f"{query} ORDER BY deleted_at DESC, saved_at DESC", [deleted])]

    def save(self, scenario: Scenario) -> Entry:
        name, body, key = valid_name(scenario.name, "scenario"), scenario_json(scenario), secrets.token_hex(8)
        result, currency = scenario.result, scenario.result.problem.factory.currency
        average = float(result.best.earnings.average_profit) if result.best else None
        _parsed(body, "The scenario")  # Never store what would not open.
        with self._database.transaction(writing=True) as db:
            name = free_name(name, {name for (name,) in db.execute(self.OTHER_NAMES, [key])})
            entry = Entry(key, name, scenario.note, time.time(), result.status, result.profit, average, currency)
            columns, marks = ", ".join(Entry._fields), "?, " * len(entry)
            db.execute(f"INSERT INTO scenarios ({columns}, body) VALUES ({marks}?)", [*entry, body])
        return entry

    def open(self, key: str) -> Scenario:
        with self._database.transaction(writing=False) as db:
            query = "SELECT name, note, body FROM scenarios WHERE id = ? AND deleted_at IS NULL"
            row = db.execute(query, [key]).fetchone()
        if row is None:
            raise InputError("That scenario is not saved here; it may have been deleted. See the Scenarios page.")
        name, note, body = row
        return replace(_parsed(body, f"The scenario {quoted(name)}"), name=name, note=note)

    def rename(self, key: str, name: str, note: str) -> None:
        """Also brings a deleted scenario back."""
        with self._database.transaction(writing=True) as db:
            name = free_name(valid_name(name, "scenario"), {name for (name,) in db.execute(self.OTHER_NAMES, [key])})
            db.execute("UPDATE scenarios SET name = ?, note = ?, deleted_at = NULL WHERE id = ?", [name, note, key])

    def duplicate(self, key: str) -> Entry:
        return self.save(self.open(key))

    def delete(self, key: str) -> None:
        with self._database.transaction(writing=True) as db:
            db.execute("UPDATE scenarios SET deleted_at = ? WHERE id = ?", [time.time(), key])
            db.execute("DELETE FROM scenarios WHERE deleted_at < ?", [time.time() - DELETED_DAYS * DAY])

    def restore(self, entry: Entry) -> None:
        self.rename(entry.id, entry.name, entry.note)
