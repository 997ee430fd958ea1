"""The dashboard's results, kept on disk so that a proof is paid for once. Losing them costs only time."""

import hashlib
import json
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import fccpmm
from fccpmm.core.checked import check_plan
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.files.plan_json import parse_plan
from fccpmm.files.store.database import Database, data_folder
from fccpmm.results.plan_data import plan_data
from fccpmm.results.result import Result

MOST_BYTES = 20_000_000
MIGRATIONS = (("CREATE TABLE results (problem TEXT PRIMARY KEY, version TEXT, kept_at REAL, body BLOB)",),)
PAST_THE_LIMIT = """DELETE FROM results WHERE problem IN (
    SELECT problem FROM (SELECT problem, sum(length(body)) OVER (ORDER BY kept_at DESC) AS total FROM results)
    WHERE total > ?)"""


@cache
def code_version() -> str:
    """A bound cannot be checked again, so it is trusted only by the very code that proved it."""
    package = Path(fccpmm.__file__).parent
    sources = sorted(path for room in ("core", "solver") for path in (package / room).rglob("*.py"))
    releases = f"{version('fccpmm')} {version('highspy')}".encode()
    return hashlib.sha256(b"".join([releases, *(path.read_bytes() for path in sources)])).hexdigest()[:16]


def _database() -> Database:
    return Database(data_folder() / "results.sqlite", MIGRATIONS)


class StoredResults:
    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._most_bytes, self._writer = most_bytes, ThreadPoolExecutor(1)

    def keep(self, result: Result, spent: Effort | None) -> None:
        """Returns at once. Only a plan can be checked on reading, so a result without one is left out."""
        with suppress(RuntimeError):  # The process is ending.
            self._writer.submit(self._write, _database(), result, spent)

    def flush(self) -> None:
        self._writer.submit(lambda: None).result()

    def _write(self, database: Database, result: Result, spent: Effort | None) -> None:
        if result.best is None:
            return
        data = {
            "plan": plan_data(result.problem, result.best.plan, brief=True),
            "dual_bound": result.dual_bound,
            "seconds": result.seconds,
            "spent": spent and spent.data(),
        }
        row = [result.problem.fingerprint, code_version(), time.time(), zlib.compress(json.dumps(data).encode())]
        with suppress(InputError), database.transaction(writing=True) as db:
            db.execute("DELETE FROM results WHERE version != ?", [code_version()])
            db.execute("REPLACE INTO results VALUES (?, ?, ?, ?)", row)
            db.execute(PAST_THE_LIMIT, [self._most_bytes])

    def recall(self, problem: Problem) -> tuple[Result, Effort | None] | None:
        """None too for whatever cannot be read, or no longer passes the checker."""
        with suppress(ValueError, KeyError, TypeError, zlib.error):
            with _database().transaction(writing=False) as db:
                query = "SELECT body FROM results WHERE problem = ? AND version = ?"
                row = db.execute(query, [problem.fingerprint, code_version()]).fetchone()
            if row:
                data = json.loads(zlib.decompress(row[0]))
                best = check_plan(problem, parse_plan(data["plan"], "stored plan").plan_for(problem))
                result = Result(problem, best, data["dual_bound"], seconds=data["seconds"])
                return result, data["spent"] and Effort.of(data["spent"])
        return None
