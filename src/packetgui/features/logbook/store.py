"""This module stores the log in the station's database. Times are seconds since 1970."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from packetgui.store.database import reader, transaction

MAX_UNATTENDED = 100_000

_SAVE = """INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
    SET "end" = excluded."end", ending = excluded.ending, received = excluded.received,
        sent = excluded.sent, call = excluded.call, path = excluded.path"""
_HAS_WORD = """(
    instr(lower(call || ' ' || path || ' ' || date(start, 'unixepoch')), ?)
    OR (note != '' AND instr(casefold(note), ?))
    OR substr(call, 1, instr(call || '-', '-') - 1) IN (SELECT value FROM json_each(?)))"""


class LogEntry(NamedTuple):
    """A LogEntry is one row of the log: a link to one station."""

    id: int
    start: float
    end: float
    """If `ending` is empty, this is when the link was last known to be up."""
    call: str
    """This is the station that was reached."""
    path: str = ""
    """This names the digipeaters, and then the nodes with ` > ` between them."""
    port: int = 1
    own_call: str = ""
    origin: str = "outgoing"
    ending: str = ""
    received: int = 0
    sent: int = 0
    note: str = ""


def save(path: Path, entries: Collection[LogEntry], unattended: Collection[int] = ()) -> None:
    """Add or update the entries. One that is there already keeps its note.

    `unattended` has the ids of those in which the operator took no part. Callers can make any number of them,
    so the oldest are deleted, unless they have a note.
    """
    with transaction(path) as database:
        database.executemany(_SAVE, entries)
        for entry in entries:
            if entry.id in unattended:
                database.execute("INSERT OR IGNORE INTO unattended (entry) VALUES (?)", [entry.id])
            else:
                database.execute("DELETE FROM unattended WHERE entry = ?", [entry.id])
        oldest = f"FROM unattended WHERE turn <= (SELECT max(turn) FROM unattended) - {MAX_UNATTENDED}"
        database.execute(f"DELETE FROM log WHERE note = '' AND id IN (SELECT entry {oldest})")
        database.execute(f"DELETE {oldest}")


def set_note(path: Path, entry: int, note: str) -> None:
    with transaction(path) as database:
        database.execute("UPDATE log SET note = ? WHERE id = ?", [note, entry])


def search(path: Path, words: Mapping[str, list[str]], limit: int = -1) -> tuple[list[LogEntry], int]:
    """Return the newest entries that match every word, and the number of all that do.

    `words` maps each word to the callsigns that also count as a match for it.
    """
    where = " AND ".join([_HAS_WORD] * len(words)) or "1"
    values = [value for word, calls in words.items() for value in (word, word, json.dumps(calls))]
    with reader(path) as database:
        database.create_function("casefold", 1, str.casefold, deterministic=True)
        rows = database.execute(
            f"SELECT * FROM log WHERE {where} ORDER BY start DESC, id DESC LIMIT ?", [*values, limit]
        )
        entries = list(map(LogEntry._make, rows))
        if len(entries) != limit:
            return entries, len(entries)
        return entries, database.execute(f"SELECT count(*) FROM log WHERE {where}", values).fetchone()[0]
