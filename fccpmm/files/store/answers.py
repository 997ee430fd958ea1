"""The answers given for a kind of file, kept so that next week's file of that kind needs none."""

import hashlib
import json
from dataclasses import asdict
from typing import NamedTuple

from fccpmm.core.orders import name_key
from fccpmm.files.orders.columns.detection import OrderTables, find_layout
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.store.database import Database, data_folder
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.periods import any_when

MIGRATIONS = [["CREATE TABLE answers (kind TEXT PRIMARY KEY, body TEXT NOT NULL)"]]
MOST_VALUES = 50  # a column with more lists products or the like, where new ones are no news


class Remembered(NamedTuple):
    """`seen` has the values that there were to choose from, by column."""

    options: ReadOptions
    seen: dict[str, list[str]]

    def outdated(self, found: Found) -> list[str]:
        """The columns that now hold a value which the user has never decided on."""
        known = {header: set(map(name_key, values)) for header, values in self.seen.items()}
        now = {header: set(map(name_key, values.every)) for header, values in found.values.items()}
        return [header for header in known if now.get(header, set()) - known[header]]


def kind_of_file(files: TableFiles) -> str:
    """Its headers, less a grid's periods, which move on from week to week. Empty if there are none to go by.

    The clean form has no kind: it is always read as it stands.
    """
    log, options, clean = Log(), ReadOptions(), False
    for table in files.tables(OrderTables(), options, log):
        with log.gathering():
            clean |= find_layout(table, options, log, by_headers_alone=True).clean
    headers = {tuple(name_key(text) for text in each.headers if not any_when(text)) for each in log.found.glimpses}
    marks = sorted(headers) or [log.found.sheets]  # where the first question is which sheet to read
    return hashlib.sha256(json.dumps(marks).encode()).hexdigest() if any(marks) and not clean else ""


class AnswerStore:
    def __init__(self) -> None:
        self._database = Database(data_folder() / "answers.sqlite", MIGRATIONS)

    def keep(self, kind: str, options: ReadOptions, found: Found) -> None:
        """All but the start, which is another next week."""
        before = earlier.seen if (earlier := self.recall(kind)) and earlier.options.only == options.only else {}
        seen = {
            header: [*dict.fromkeys((*before.get(header, ()), *values.every))]
            for header, values in found.values.items()
            if header in options.only and len(values.every) <= MOST_VALUES
        }
        body = json.dumps({"options": asdict(options) | {"start": None}, "seen": seen})
        with self._database.transaction(writing=True) as db:
            db.execute("REPLACE INTO answers VALUES (?, ?)", [kind, body])

    def recall(self, kind: str) -> Remembered | None:
        """Answers that can no longer be understood are simply asked for again."""
        with self._database.transaction(writing=False) as db:
            row = db.execute("SELECT body FROM answers WHERE kind = ?", [kind]).fetchone()
        try:
            body = json.loads(row[0])
            return Remembered(ReadOptions(**body["options"]), dict(body["seen"]))
        except (TypeError, ValueError, KeyError, AttributeError):
            return None

    def forget(self, kind: str) -> None:
        if self.recall(kind):
            with self._database.transaction(writing=True) as db:
                db.execute("DELETE FROM answers WHERE kind = ?", [kind])
