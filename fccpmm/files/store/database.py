"""A SQLite file in the user's data folder, with a schema version and migrations."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from fccpmm.core.errors import InputError

LOCK_WAIT = 20  # seconds
DAY = 24 * 3600


def data_folder() -> Path:
    """Where the stores are: FCCPMM_HOME, or else the user's own data folder."""
    return Path(os.environ.get("FCCPMM_HOME") or platformdirs.user_data_dir("fccpmm", appauthor=False))


@dataclass(frozen=True)
class Database:
    """`migrations[n]` holds the statements that take the schema from version n to n + 1. Only ever append to it."""

    path: Path
    migrations: Sequence[Sequence[str]]

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[sqlite3.Connection]:
        """All of the block's changes are stored, or none. Reading never creates the file."""
        try:
            if writing:
                self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            target = self.path if writing or self.path.exists() else ":memory:"
            with closing(sqlite3.connect(target, timeout=LOCK_WAIT, isolation_level=None)) as connection:
                current = self._version(connection) == len(self.migrations)
                connection.execute("BEGIN" if current and not writing else "BEGIN IMMEDIATE")
                if writing or not current:
                    self._require_intact(connection)
                    self._migrate(connection)
                yield connection
                connection.execute("COMMIT")
        except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
            raise InputError(self._explain(error)) from None

    def _version(self, connection: sqlite3.Connection) -> int:
        version, tables = connection.execute(
            "SELECT user_version, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version"
        ).fetchone()
        if version > len(self.migrations):
            raise InputError(
                f"{self.path} was written by a newer FCCPMM (schema {version}; this one knows up to "
                f"{len(self.migrations)}). It was left untouched. Upgrade to open it."
            )
        if version < 0 or (version == 0 and tables):
            raise sqlite3.DatabaseError("it is not one of FCCPMM's")
        return int(version)

    @staticmethod
    def _require_intact(connection: sqlite3.Connection) -> None:
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("its integrity check failed")

    def _migrate(self, connection: sqlite3.Connection) -> None:
        version = self._version(connection)
        for reached, statements in enumerate(self.migrations[version:], version + 1):
            for statement in statements:
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {reached}")

    def _explain(self, error: Exception) -> str:
        code = getattr(error, "sqlite_errorname", "")
        if isinstance(error, OSError) or code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            advice = "cannot be written. Make its folder writable, or set FCCPMM_HOME to another"
        elif code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            advice = "cannot be written: the disk is full or failing. Free some space and try again"
        elif code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            advice = "is in use by another program. Try again"
        else:
            advice = "is damaged. Restore it from a backup, or move it aside to start afresh"
        return f"{self.path} {advice}. It was left untouched. ({error})"
