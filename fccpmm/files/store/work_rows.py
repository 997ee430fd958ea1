"""What the stores of plants and of drafts share: revisions, and a table of released plans that is only added to."""

import sqlite3
from typing import NamedTuple

from fccpmm.files.plant_file import Work, packed, work_from

RELEASES = "CREATE TABLE releases (owner TEXT NOT NULL, at TEXT NOT NULL, body BLOB NOT NULL, PRIMARY KEY (owner, at))"


class ConflictError(Exception):
    """Somebody else has written since the revision that this change builds on. Nothing was written."""


class Kept(NamedTuple):
    work: Work
    revision: int  # rises with each change


def next_revision(row: tuple[int] | None, seen: int) -> int:
    """Call it inside the write's own transaction, with the stored revision's row."""
    if row and row[0] != seen:
        raise ConflictError
    return seen + 1


def add_releases(db: sqlite3.Connection, owner: str, work: Work) -> None:
    stored = {at for (at,) in db.execute("SELECT at FROM releases WHERE owner = ?", [owner])}
    for release in work.case.history.releases:
        if (at := release.at.isoformat()) not in stored:
            db.execute("INSERT INTO releases VALUES (?, ?, ?)", [owner, at, packed(release).data])


def read_work(db: sqlite3.Connection, owner: str, record: str, proposal: str, name: str) -> Work:
    plans = dict(db.execute("SELECT at, body FROM releases WHERE owner = ?", [owner]))
    return work_from(record.encode(), proposal.encode(), lambda _, at: plans.get(at.isoformat(), b""), name)
