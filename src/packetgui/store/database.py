"""The station's SQLite database. Its `user_version` counts the migrations that have run."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import StoreError

# Append only: a profile of any release must reach today's format by the steps after its own.
MIGRATIONS = (
    (
        """CREATE TABLE heard (
            call TEXT NOT NULL, port INTEGER NOT NULL, route TEXT NOT NULL, first REAL NOT NULL,
            last REAL NOT NULL, frames INTEGER NOT NULL, is_digipeater INTEGER NOT NULL, quality REAL,
            PRIMARY KEY (call, port))""",
        "CREATE TABLE called (route TEXT PRIMARY KEY, last REAL NOT NULL)",
    ),
)


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("BEGIN IMMEDIATE")
            _migrate(database, path)
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise StoreError(tr("Cannot use {path}: {cause}.", path=path, cause=error)) from error


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        raise StoreError(
            tr("{path} has format {version}, which needs a newer packetgui.", path=path, version=version)
        )
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")
