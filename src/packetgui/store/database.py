"""This module opens SQLite databases, and defines the station's tables.

A database's `user_version` counts the migrations that have run.
"""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import StoreError, make_private, make_profile_folder, newer_format_error

_MIN_FREE_BYTES = 1 << 16
_LOCK_TIMEOUT = 5.0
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
    ("CREATE TABLE unattended (turn INTEGER PRIMARY KEY, entry INTEGER NOT NULL UNIQUE)",),
    ("ALTER TABLE mail ADD COLUMN number INTEGER NOT NULL DEFAULT 0",),
)


@contextmanager
def transaction(path: Path, migrations: Migrations = MIGRATIONS) -> Iterator[sqlite3.Connection]:
    """Yield a connection in a write transaction, which is committed unless the block raises.

    The database is created or migrated first. Raise StoreError if it cannot be used.
    """
    with explained(path):
        make_profile_folder(path.parent)
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            if not path.stat().st_size:
                make_private(path)  # SQLite gives its journals the same mode.
            _checked_version(database, path, migrations)  # First, since even the journal mode is a change.
            _use_write_ahead_log(database)
            database.execute("BEGIN IMMEDIATE")
            _migrate(database, path, migrations)
            yield database
            database.execute("COMMIT")


@contextmanager
def reader(path: Path) -> Iterator[sqlite3.Connection]:
    """Yield a connection to the station's database for reading.

    This works on a full or read-only disk too.
    """
    with explained(path):
        is_unwritable = _why_unwritable(path) and path.exists()
    if not is_unwritable:
        with transaction(path) as database:
            yield database
        return
    # Unless the file is called immutable, SQLite makes new ones beside it. But then it ignores a journal.
    journal = path.with_name(path.name + "-wal")
    with explained(path):
        query = "mode=ro" if journal.exists() and journal.stat().st_size else "immutable=1"
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{query}", uri=True)) as database:
            if _checked_version(database, path, MIGRATIONS) == len(MIGRATIONS):
                yield database
                return
            with closing(sqlite3.connect(":memory:")) as copy:
                database.backup(copy)
                _migrate(copy, path, MIGRATIONS)
                yield copy


def snapshot(path: Path, folder: Path) -> Path:
    """Copy the database into `folder` as it is at one moment, and return the copy.

    Others may go on writing.
    """
    copy = folder / path.name
    with explained(path), closing(sqlite3.connect(path)) as database:
        try:
            database.execute("PRAGMA user_version")
        except sqlite3.OperationalError:
            if not _why_unwritable(path):
                raise
            # Even reading takes a new file beside it. Where none can be made, nobody is writing either.
            for each in filter(Path.exists, (path, path.with_name(path.name + "-wal"))):
                shutil.copyfile(each, folder / each.name)
            with closing(sqlite3.connect(copy)) as target:
                target.execute("PRAGMA wal_checkpoint")
        else:
            with explained(copy), closing(sqlite3.connect(copy)) as target:
                database.backup(target)
    return copy


def check(copy: Path, migrations: Migrations, shown: Path) -> None:
    """Read the whole copy. Raise StoreError, naming `shown`, if it is damaged or from a newer release."""
    with explained(shown), closing(sqlite3.connect(copy)) as database:
        _checked_version(database, shown, migrations)
        if (finding := database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise _damage_error(shown, finding.splitlines()[-1])


def _use_write_ahead_log(database: sqlite3.Connection) -> None:
    """Switch to WAL, with retries. If two open a new database at once, SQLite refuses one without waiting."""
    deadline = time.monotonic() + _LOCK_TIMEOUT
    while True:
        try:
            database.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(0.01)


def _checked_version(database: sqlite3.Connection, path: Path, migrations: Migrations) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > len(migrations):
        raise newer_format_error(path, version)
    return version


def _migrate(database: sqlite3.Connection, path: Path, migrations: Migrations) -> None:
    version = _checked_version(database, path, migrations)
    for number, statements in enumerate(migrations[version:], version + 1):
        for statement in statements:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure of SQLite or the system into a StoreError that names the cause."""
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _damage_error(path, error) from error
        # SQLite's words for these do not name the cause.
        is_vague = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
        cause = (is_vague and _why_unwritable(path)) or getattr(error, "strerror", None) or error
        raise StoreError(tr("Cannot use {path}: {cause}.", path=path, cause=cause)) from error


def _why_unwritable(path: Path) -> str:
    """Return why nothing can be written there, or an empty string."""
    with suppress(OSError):
        if not all(os.access(each, os.W_OK) for each in (path.parent, path) if each.exists()):
            return tr("it is read-only")
        if shutil.disk_usage(path.parent).free < _MIN_FREE_BYTES:
            return tr("the disk is full")
    return ""


def _damage_error(path: Path, cause: object) -> StoreError:
    return StoreError(
        tr("{path} is damaged ({cause}). Move it away, or restore a backup.", path=path, cause=cause)
    )
