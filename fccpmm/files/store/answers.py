"""The answers given in the preview, kept so that next week's file needs none."""

import json
from dataclasses import asdict

from fccpmm.files.factory.recall import Kept
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.orders.recall import Remembered
from fccpmm.files.store.database import Database, data_folder

MIGRATIONS = [["CREATE TABLE answers (kind TEXT PRIMARY KEY, body TEXT NOT NULL)"]]


class AnswerStore:
    """For each kind of file, a list with each sender's answers, latest first. Format 2 kept one, outside any list."""

    def __init__(self) -> None:
        self._database = Database(data_folder() / "answers.sqlite", MIGRATIONS)

    def keep(self, kind: str, answers: list[Remembered]) -> None:
        body = json.dumps([each._asdict() | {"options": asdict(each.options)} for each in answers])
        with self._database.transaction(writing=True) as db:
            db.execute("REPLACE INTO answers VALUES (?, ?)", [kind, body])

    def recall(self, kind: str) -> list[Remembered]:
        """Answers that can no longer be understood are simply asked for again."""
        with self._database.transaction(writing=False) as db:
            row = db.execute("SELECT body FROM answers WHERE kind = ?", [kind]).fetchone()
        try:
            body = json.loads(row[0])
            return [
                Remembered(**each | {"options": ReadOptions(**each["options"]), "seen": dict(each["seen"])})
                for each in (body if isinstance(body, list) else [body])
            ]
        except (TypeError, ValueError, KeyError, AttributeError):
            return []

    def keep_for_table(self, signature: str, kept: Kept) -> None:
        with self._database.transaction(writing=True) as db:
            db.execute("REPLACE INTO answers VALUES (?, ?)", [signature, json.dumps(kept._asdict())])

    def recall_for_table(self, signature: str) -> Kept | None:
        """For one of a factory's tables."""
        with self._database.transaction(writing=False) as db:
            row = db.execute("SELECT body FROM answers WHERE kind = ?", [signature]).fetchone()
        try:
            body = json.loads(row[0])
            return Kept(dict(body["own"]), dict(body["shared"]), list(body["decisions"]))
        except (TypeError, ValueError, KeyError):
            return None

    def forget(self, kind: str) -> None:
        if self.recall(kind) or self.recall_for_table(kind):
            with self._database.transaction(writing=True) as db:
                db.execute("DELETE FROM answers WHERE kind = ?", [kind])
