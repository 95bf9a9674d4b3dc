"""The operator's messages. Every method is one transaction, and blocks."""

import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from packetgui.mail.records import Folder, Message
from packetgui.store.database import reader, transaction

_COLUMNS = [f'"{each.name}"' for each in fields(Message)]
_HEAD = ", ".join(_COLUMNS[: _COLUMNS.index('"text"')])
_ALL = ", ".join(_COLUMNS)
_TOPIC = """upper(substr("to" || '@', 1, instr("to" || '@', '@') - 1))"""
_GONE = "gone"
"""The folder of a deleted message's identity, which keeps it from being fetched again."""


def _message(row: tuple[Any, ...]) -> Message:
    folder, id, is_bulletin, sender, to, subject, date, box, bid, unread, in_doubt, *rest = row
    return Message(
        Folder(folder),
        id,
        bool(is_bulletin),
        sender,
        to,
        subject,
        date,
        box,
        bid,
        bool(unread),
        bool(in_doubt),
        *rest,
    )


@dataclass(frozen=True, slots=True)
class MailStore:
    path: Path

    def receive(self, message: Message) -> int:
        """Its id, or 0 if it is there already."""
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
        """A message of the operator's own, new or changed."""
        with transaction(self.path) as database:
            return _replace(database, message)

    def save_all(self, messages: Iterable[Message]) -> None:
        with transaction(self.path) as database:
            for message in messages:
                _replace(database, message)

    def update(self, id: int, **values: object) -> None:
        with transaction(self.path) as database:
            settings = ", ".join(f'"{name}" = ?' for name in values)
            database.execute(f"UPDATE mail SET {settings} WHERE id = ?", [*values.values(), id])

    def claim(self, message: Message) -> bool:
        """Marks it as in doubt, if it is still in the outbox just as it was read."""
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
        """Into the trash, or from there for good."""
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
        """What was in the outbox comes back as a draft, so that nothing is sent unasked."""
        with transaction(self.path) as database:
            home = f"replace(came_from, '{Folder.OUTBOX}', '{Folder.DRAFTS}')"
            database.executemany(
                f"UPDATE mail SET folder = {home} WHERE id = ? AND folder = '{Folder.TRASH}'",
                [(id,) for id in ids],
            )

    def get(self, id: int) -> Message | None:
        return next(iter(self._select(_ALL, "id = ?", [id])), None)

    def outbox_for(self, box: str, takes_any: bool) -> list[Message]:
        return self._select(
            _ALL, "folder = ? AND (box = ? OR (box = '' AND ?))", [Folder.OUTBOX, box, takes_any], "id"
        )

    def heads(self, folder: Folder | None = None, topic: str = "", search: str = "") -> list[Message]:
        """Newest first, and without their texts. Every word of `search` must begin a word of the message."""
        conditions, values = (
            ["folder = ?"] * bool(folder) + [f"{_TOPIC} = ?"] * bool(topic),
            [each for each in (folder, topic) if each],
        )
        if search.strip():
            conditions.append("id IN (SELECT rowid FROM mail_words WHERE mail_words MATCH ?)")
            values.append(" ".join(f'"{word}"*' for word in re.findall(r"\w+", search)) or '""')
        return self._select(_HEAD, " AND ".join(conditions) or "1", values)

    def whole(self, ids: list[int]) -> Iterator[Message]:
        """In that order, a few at a time."""
        for start in range(0, len(ids), 200):
            some = ids[start : start + 200]
            found = {
                each.id: each for each in self._select(_ALL, f"id IN ({', '.join('?' * len(some))})", some)
            }
            yield from (found[id] for id in some if id in found)

    def own_with(self, mark: bytes) -> list[Message]:
        """The operator's own messages that have these bytes in their 7plus lines."""
        return self._select(_ALL, "identity IS NULL AND instr(raw, ?)", [mark])

    def counts(self) -> dict[tuple[Folder, str], tuple[int, int]]:
        """All and unread messages of each folder; of the bulletins, for each topic."""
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
    """Earlier releases read JNOS mail without its Message-Id, and so gave it another identity."""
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
