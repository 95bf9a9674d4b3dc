"""SQLite, and the station's tables. A database's `user_version` counts the migrations that have run."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import StoreError

Migrations = tuple[tuple[str, ...], ...]
_INDEX = """INSERT INTO mail_words (rowid, sender, "to", subject, text)
    VALUES (new.id, new.sender, new."to", new.subject, new.text);"""
_UNINDEX = """INSERT INTO mail_words (mail_words, rowid, sender, "to", subject, text)
    VALUES ('delete', old.id, old.sender, old."to", old.subject, old.text);"""

# Append only: a profile of any release must reach today's format by the steps after its own.
MIGRATIONS: Migrations = (
    (
        """CREATE TABLE heard (
            call TEXT NOT NULL, port INTEGER NOT NULL, route TEXT NOT NULL, first REAL NOT NULL,
            last REAL NOT NULL, frames INTEGER NOT NULL, is_digipeater INTEGER NOT NULL, quality REAL,
            PRIMARY KEY (call, port))""",
        "CREATE TABLE called (route TEXT PRIMARY KEY, last REAL NOT NULL)",
    ),
    (
        """CREATE TABLE mail (
            id INTEGER PRIMARY KEY AUTOINCREMENT, folder TEXT NOT NULL, came_from TEXT, is_bulletin INTEGER,
            sender TEXT, "to" TEXT, subject TEXT, date REAL, box TEXT, bid TEXT, unread INTEGER,
            in_doubt INTEGER, note TEXT, identity BLOB UNIQUE, text TEXT, raw BLOB)""",
        """CREATE INDEX mail_by_folder ON mail (folder, date, unread, "to")""",
        "CREATE INDEX mail_in_doubt ON mail (bid) WHERE in_doubt",
        """CREATE VIRTUAL TABLE mail_words USING fts5 (
            sender, "to", subject, text, content = mail, content_rowid = id)""",
        *(
            f"CREATE TRIGGER mail_{name} AFTER {event} ON mail BEGIN {' '.join(steps)} END"
            for name, event, steps in (
                ("added", "INSERT", [_INDEX]),
                ("removed", "DELETE", [_UNINDEX]),
                ("changed", 'UPDATE OF sender, "to", subject, text', [_UNINDEX, _INDEX]),
            )
        ),
        """CREATE TABLE accounts (
            box TEXT PRIMARY KEY, route TEXT, steps TEXT, dialect TEXT, scheme TEXT, erase INTEGER,
            lists_bulletins INTEGER, topics TEXT)""",
        "CREATE TABLE seen (box TEXT, key BLOB, PRIMARY KEY (box, key))",
        "CREATE TABLE listed (box TEXT PRIMARY KEY, number INTEGER)",
        """CREATE TABLE offers (
            box TEXT, key BLOB, wanted INTEGER DEFAULT 0, fetched INTEGER DEFAULT 0, number INTEGER,
            board TEXT, is_bulletin INTEGER, "to" TEXT, sender TEXT, date TEXT, size INTEGER, subject BLOB,
            UNIQUE (box, key))""",
    ),
    (
        """CREATE TABLE contacts (
            call TEXT PRIMARY KEY, name TEXT, qth TEXT, locator TEXT, charset TEXT, notes TEXT, remote TEXT,
            is_watched INTEGER, is_trusted INTEGER, is_service INTEGER)""",
        "CREATE TABLE routes (destination TEXT PRIMARY KEY, first TEXT, steps TEXT, origin TEXT, last REAL)",
    ),
    (
        """CREATE TABLE log (
            id INTEGER PRIMARY KEY, start REAL NOT NULL, "end" REAL NOT NULL, call TEXT NOT NULL,
            path TEXT NOT NULL, port INTEGER NOT NULL, own_call TEXT NOT NULL, origin TEXT NOT NULL,
            ending TEXT NOT NULL, received INTEGER NOT NULL, sent INTEGER NOT NULL, note TEXT NOT NULL)""",
        "CREATE INDEX log_by_start ON log (start)",
    ),
)


@contextmanager
def transaction(path: Path, migrations: Migrations = MIGRATIONS) -> Iterator[sqlite3.Connection]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("BEGIN IMMEDIATE")
            _migrate(database, path, migrations)
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise StoreError(tr("Cannot use {path}: {cause}.", path=path, cause=error)) from error


def _migrate(database: sqlite3.Connection, path: Path, migrations: Migrations) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > len(migrations):
        raise StoreError(
            tr("{path} has format {version}, which needs a newer packetgui.", path=path, version=version)
        )
    for number, statements in enumerate(migrations[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")
