"""Plants: the planners' own work. Nothing here is ever deleted."""

import sqlite3
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fccpmm.core.errors import InputError
from fccpmm.core.text import quoted
from fccpmm.files.plant_file import Work, proposal_json, record_json
from fccpmm.files.store.database import Database, data_folder
from fccpmm.files.store.names import free_name
from fccpmm.files.store.work_rows import RELEASES, Kept, add_releases, next_revision, read_work

MIGRATIONS = [
    [
        """CREATE TABLE plants (
            id TEXT PRIMARY KEY, name TEXT NOT NULL, revision INTEGER NOT NULL, used_at REAL NOT NULL,
            set_aside INTEGER NOT NULL, record TEXT NOT NULL, proposal TEXT NOT NULL)""",
        RELEASES,
    ]
]


class PlantEntry(NamedTuple):
    """A plant as a list shows it. `used_at` is in seconds since 1970."""

    id: str
    name: str
    revision: int
    used_at: float
    set_aside: bool  # removed from the list, but whole


def _name(db: sqlite3.Connection, key: str, wanted: str) -> str:
    others = db.execute("SELECT name FROM plants WHERE id != ? AND NOT set_aside", [key])
    return free_name(wanted, {name for (name,) in others})


class Plants:
    """The plants in a data folder, each under a key of its maker's choosing."""

    def __init__(self, folder: Path | None = None) -> None:
        self._database = Database((folder or data_folder()) / "plants.sqlite", MIGRATIONS)

    def entries(self) -> list[PlantEntry]:
        """The last used comes first."""
        with self._database.transaction(writing=False) as db:
            rows = db.execute(f"SELECT {', '.join(PlantEntry._fields)} FROM plants ORDER BY used_at DESC")
            return [PlantEntry(*row) for row in rows]

    def open(self, key: str) -> Kept:
        with self._database.transaction(writing=False) as db:
            row = db.execute("SELECT name, revision, record, proposal FROM plants WHERE id = ?", [key]).fetchone()
            if row is None:
                raise InputError("There is no plant at that address. Choose one at the left.")
            name, revision, record, proposal = row
            work = read_work(db, key, record, proposal, f"The plant {quoted(name)}")
        return Kept(work._replace(case=replace(work.case, title=name)), revision)

    def revision(self, key: str) -> int | None:
        return next((each.revision for each in self.entries() if each.id == key), None)

    def keep(self, key: str, work: Work, seen: int = 0, *, set_aside: bool = False) -> Kept:
        """Raises ConflictError unless `seen` is the stored revision. A name that is taken gets a number."""
        record, proposal = record_json(work.case), proposal_json(work)
        with self._database.transaction(writing=True) as db:
            revision = next_revision(db.execute("SELECT revision FROM plants WHERE id = ?", [key]).fetchone(), seen)
            name = _name(db, key, work.case.title)
            row = [key, name, revision, time.time(), set_aside, record, proposal]
            db.execute("REPLACE INTO plants VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            add_releases(db, key, work)
        return Kept(work._replace(case=replace(work.case, title=name)), revision)

    def keep_proposal(self, key: str, work: Work, seen: int) -> None:
        """A search's outcome is nobody's change, so it neither raises the revision nor replaces a later one."""
        with self._database.transaction(writing=True) as db:
            db.execute("UPDATE plants SET proposal = ? WHERE id = ? AND revision = ?", [proposal_json(work), key, seen])

    def use(self, key: str) -> None:
        """Makes it the last used, and brings it back if it was set aside."""
        with self._database.transaction(writing=True) as db:
            if row := db.execute("SELECT name FROM plants WHERE id = ?", [key]).fetchone():
                query = "UPDATE plants SET name = ?, used_at = ?, set_aside = 0 WHERE id = ?"
                db.execute(query, [_name(db, key, row[0]), time.time(), key])

    def set_aside(self, key: str) -> None:
        with self._database.transaction(writing=True) as db:
            db.execute("UPDATE plants SET set_aside = 1 WHERE id = ?", [key])
