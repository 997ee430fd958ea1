"""Drafts: what a browser tab is trying out, apart from any plant."""

import hashlib
import time
from dataclasses import replace
from pathlib import Path

from fccpmm.files.plant_file import Work, proposal_json, record_json
from fccpmm.files.scenario import parse_scenario
from fccpmm.files.source import Source
from fccpmm.files.store.database import DAY, Database, data_folder
from fccpmm.files.store.work_rows import RELEASES, Kept, add_releases, next_revision, read_work

DRAFT_DAYS = 7
MIGRATIONS = [
    ["CREATE TABLE drafts (owner TEXT PRIMARY KEY, saved_at REAL NOT NULL, body TEXT NOT NULL)"],
    [
        "ALTER TABLE drafts ADD COLUMN revision INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE drafts ADD COLUMN record TEXT",
        RELEASES,
    ],
]
# A draft without a record is from before there were plants. It may be a planner's only copy, so it does not expire.
EXPIRED = "record IS NOT NULL AND saved_at < ?"
NAME = "Your draft"


def _owner(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def _oldest() -> float:
    return time.time() - DRAFT_DAYS * DAY


def _earlier_draft(body: str) -> Work:
    scenario = parse_scenario(Source(NAME, body.encode()))
    work = Work.of(scenario)
    return work._replace(case=replace(work.case, own_factory=scenario.note == "own factory"))


class Drafts:
    """Kept apart from the plants and scenarios, so that clearing old drafts never touches those."""

    def __init__(self, folder: Path | None = None) -> None:
        self._database = Database((folder or data_folder()) / "drafts.sqlite", MIGRATIONS)

    def recall(self, secret: str) -> Kept | None:
        with self._database.transaction(writing=False) as db:
            query = f"SELECT revision, record, body FROM drafts WHERE owner = ? AND NOT ({EXPIRED})"
            if not (row := db.execute(query, [owner := _owner(secret), _oldest()]).fetchone()):
                return None
            revision, record, body = row
            return Kept(read_work(db, owner, record, body, NAME) if record else _earlier_draft(body), revision)

    def revision(self, secret: str) -> int | None:
        with self._database.transaction(writing=False) as db:
            query = f"SELECT revision FROM drafts WHERE owner = ? AND NOT ({EXPIRED})"
            row = db.execute(query, [_owner(secret), _oldest()]).fetchone()
        return row[0] if row else None

    def keep(self, secret: str, work: Work, seen: int = 0) -> Kept:
        """Raises ConflictError unless `seen` is the stored revision."""
        owner, record, body = _owner(secret), record_json(work.case), proposal_json(work)
        with self._database.transaction(writing=True) as db:
            db.execute(f"DELETE FROM drafts WHERE {EXPIRED}", [_oldest()])
            revision = next_revision(
                db.execute("SELECT revision FROM drafts WHERE owner = ?", [owner]).fetchone(), seen
            )
            db.execute("REPLACE INTO drafts VALUES (?, ?, ?, ?, ?)", [owner, time.time(), body, revision, record])
            db.execute("DELETE FROM releases WHERE owner NOT IN (SELECT owner FROM drafts)")
            add_releases(db, owner, work)
        return Kept(work, revision)

    def keep_proposal(self, secret: str, work: Work, seen: int) -> None:
        """A search's outcome is nobody's change, so it neither raises the revision nor replaces a later one."""
        with self._database.transaction(writing=True) as db:
            query = "UPDATE drafts SET body = ? WHERE owner = ? AND revision = ? AND record IS NOT NULL"
            db.execute(query, [proposal_json(work), _owner(secret), seen])

    def drop(self, secret: str, seen: int) -> None:
        """Once it lives on as a plant, unless another tab has changed it."""
        with self._database.transaction(writing=True) as db:
            db.execute("DELETE FROM drafts WHERE owner = ? AND revision = ?", [_owner(secret), seen])
