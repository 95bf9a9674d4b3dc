"""This module stores the operator's messages in SQLite."""

import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple

from packetgui.mail.records import Folder, Message
from packetgui.store.database import reader, transaction

_COLUMNS = [f'"{name}"' for name in Message.__struct_fields__]
_SUMMARY = ", ".join(_COLUMNS[: _COLUMNS.index('"text"')])
_ALL = ", ".join(_COLUMNS)
_TOPIC = """upper(substr("to" || '@', 1, instr("to" || '@', '@') - 1))"""
_BATCH = 200
_GONE = "gone"
"""A message that is deleted for good stays in this folder, emptied, so that it is not fetched again."""


def _message(row: tuple[Any, ...]) -> Message:
    folder, id, is_bulletin, sender, to, subject, date, bbs, bid, unread, in_doubt, *rest = row
    head = (Folder(folder), id, bool(is_bulletin), sender, to, subject, date, bbs, bid)
    return Message(*head, bool(unread), bool(in_doubt), *rest)


class MailStore(Struct, frozen=True):
    """A MailStore is the table of messages in one database. Each method blocks, and each change is atomic."""

    path: Path

    def receive(self, message: Message) -> int:
        """Store a received message and return its id. Return 0 if it is there already.

        A complete message replaces a truncated copy.
        """
        with transaction(self.path) as database:
            if database.execute("SELECT 1 FROM mail WHERE identity = ?", [message.identity]).fetchone():
                if not message.in_doubt:
                    database.execute("UPDATE mail SET in_doubt = 0 WHERE identity = ?", [message.identity])
                return 0
            if _is_stored_without_id(database, message):
                return 0
            if not message.in_doubt:
                cut_short = "identity IS NOT NULL AND in_doubt AND (bid, sender, subject) = (?, ?, ?)"
                database.execute(
                    f"DELETE FROM mail WHERE {cut_short}", (message.bid, message.sender, message.subject)
                )
            return _insert(database, message)

    def save(self, message: Message) -> int:
        """Store a message of the operator's own, new or changed, and return its id."""
        with transaction(self.path) as database:
            return _replace(database, message)

    def save_all(self, messages: Iterable[Message]) -> None:
        """Store several of the operator's own messages: all of them or none."""
        with transaction(self.path) as database:
            for message in messages:
                _replace(database, message)

    def update(self, id: int, **values: object) -> None:
        """Set these fields of a message."""
        with transaction(self.path) as database:
            settings = ", ".join(f'"{name}" = ?' for name in values)
            database.execute(f"UPDATE mail SET {settings} WHERE id = ?", [*values.values(), id])

    def claim(self, message: Message) -> bool:
        """Mark a message as `in_doubt` before it is sent.

        Return False, and mark nothing, unless it is still in the outbox just as it was read.
        """
        with transaction(self.path) as database:
            same = """(id, folder, in_doubt, "to", subject, text) = (?, ?, 0, ?, ?, ?)"""
            values = message.id, Folder.OUTBOX, message.to, message.subject, message.text
            return database.execute(f"UPDATE mail SET in_doubt = 1 WHERE {same}", values).rowcount == 1

    def release(self, ids: Collection[int] | None = None) -> list[int]:
        """Let the next run send these held messages, or all of them. Return the ids that were held."""
        with transaction(self.path) as database:
            rows = database.execute("SELECT id FROM mail WHERE folder = ? AND in_doubt", [Folder.OUTBOX])
            held = [id for (id,) in rows if ids is None or id in ids]
            database.executemany(
                "UPDATE mail SET in_doubt = 0, note = '' WHERE id = ?", [(id,) for id in held]
            )
            return held

    def delete(self, ids: Iterable[int]) -> None:
        """Move the messages to the trash. Those that are in the trash are deleted for good."""
        with transaction(self.path) as database:
            for id in ids:
                emptied = (
                    f"""folder = '{_GONE}', sender = '', "to" = '', subject = '', text = '', """
                    "note = '', raw = x''"
                )
                database.execute(f"UPDATE mail SET {emptied} WHERE id = ? AND folder = ?", (id, Folder.TRASH))
                database.execute(
                    "UPDATE mail SET came_from = folder, folder = ?, unread = 0 WHERE id = ? AND folder != ?",
                    (Folder.TRASH, id, _GONE),
                )

    def restore(self, ids: Iterable[int]) -> None:
        """Move the messages back from the trash.

        What was in the outbox comes back as a draft, so that nothing is sent unasked.
        """
        with transaction(self.path) as database:
            former_folder = f"replace(came_from, '{Folder.OUTBOX}', '{Folder.DRAFTS}')"
            database.executemany(
                f"UPDATE mail SET folder = {former_folder} WHERE id = ? AND folder = '{Folder.TRASH}'",
                [(id,) for id in ids],
            )

    def get(self, id: int) -> Message | None:
        return next(iter(self._select(_ALL, "id = ?", [id])), None)

    def outbox_for(self, bbs: str, takes_any: bool) -> list[Message]:
        """Return the outgoing messages for this BBS, and with `takes_any` also those that name no BBS."""
        return self._select(
            _ALL, "folder = ? AND (box = ? OR (box = '' AND ?))", [Folder.OUTBOX, bbs, takes_any], "id"
        )

    def summaries(self, folder: Folder | None = None, topic: str = "", search: str = "") -> list[Message]:
        """Return the matching messages without their texts, newest first.

        Every word of `search` must begin a word of the message.
        """
        filters = {"folder = ?": folder, f"{_TOPIC} = ?": topic}
        if search.strip():
            prefixes = " ".join(f'"{word}"*' for word in re.findall(r"\w+", search))
            filters["id IN (SELECT rowid FROM mail_words WHERE mail_words MATCH ?)"] = prefixes or '""'
        given = {condition: value for condition, value in filters.items() if value}
        return self._select(_SUMMARY, " AND ".join(given) or "1", given.values())

    def full_messages(self, ids: list[int]) -> Iterator[Message]:
        """Yield these messages with their texts, in the order given. They are loaded in batches."""
        for start in range(0, len(ids), _BATCH):
            batch = ids[start : start + _BATCH]
            placeholders = ", ".join("?" * len(batch))
            found = {each.id: each for each in self._select(_ALL, f"id IN ({placeholders})", batch)}
            yield from (found[id] for id in batch if id in found)

    def own_messages_containing(self, mark: bytes) -> list[Message]:
        """Return the operator's own messages that have these bytes in their 7plus lines."""
        return self._select(_ALL, "identity IS NULL AND instr(raw, ?)", [mark])

    def counts(self) -> dict[tuple[Folder, str], tuple[int, int]]:
        """Return the total and the unread count by folder and topic. Only bulletins have a topic here."""
        topic = f"iif(folder = '{Folder.BULLETINS}', {_TOPIC}, '')"
        with reader(self.path) as database:
            rows = database.execute(
                f"SELECT folder, {topic}, count(*), sum(unread) FROM mail WHERE folder != ? GROUP BY 1, 2",
                [_GONE],
            )
            return {(Folder(folder), name): (total, unread) for folder, name, total, unread in rows}

    def _select(
        self, columns: str, condition: str, values: Iterable[object], order: str = "date DESC, id DESC"
    ) -> list[Message]:
        with reader(self.path) as database:
            query = f"SELECT {columns} FROM mail WHERE folder != '{_GONE}' AND {condition} ORDER BY {order}"
            return list(map(_message, database.execute(query, list(values))))


def _is_stored_without_id(database: sqlite3.Connection, message: Message) -> bool:
    """Return whether an earlier release has stored this JNOS mail without its Message-Id.

    Such a copy has another identity.
    """
    if "@" not in message.bid or message.in_doubt:
        return False
    query = (
        "SELECT 1 FROM mail WHERE folder IN (?, ?) AND identity IS NOT NULL "
        "AND (date, box, subject, bid) = (?, ?, ?, '') AND instr(text, ?)"
    )
    values = (Folder.INBOX, Folder.TRASH, message.date, message.box, message.subject, message.text)
    return database.execute(query, values).fetchone() is not None


def _replace(database: sqlite3.Connection, message: Message) -> int:
    database.execute("DELETE FROM mail WHERE id = ?", [message.id])
    return _insert(database, message)


def _insert(database: sqlite3.Connection, message: Message) -> int:
    folder, id, *rest = astuple(message)
    row = database.execute(
        f"INSERT INTO mail ({_ALL}) VALUES ({', '.join('?' * len(_COLUMNS))})", (folder, id or None, *rest)
    ).lastrowid
    assert row
    return row
