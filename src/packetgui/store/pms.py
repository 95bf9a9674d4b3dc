"""This module stores the data of the PMS.

The files that the PMS offers are rows here, never files on disk.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from msgspec import Struct

from packetgui.store.database import transaction

MIGRATIONS = (
    (
        """CREATE TABLE posts (
            id INTEGER PRIMARY KEY AUTOINCREMENT, board TEXT NOT NULL, number INTEGER NOT NULL, sender TEXT
            NOT NULL,
            time REAL NOT NULL, subject BLOB NOT NULL, size INTEGER NOT NULL, is_read INTEGER NOT NULL DEFAULT
            0,
            body BLOB NOT NULL)""",
        "CREATE INDEX posts_by_board ON posts (board, number)",
        "CREATE TABLE boards (name TEXT PRIMARY KEY)",
        "INSERT INTO boards VALUES ('ALL')",
        """CREATE TABLE users (
            call TEXT PRIMARY KEY, name BLOB NOT NULL DEFAULT x'', login REAL NOT NULL, logins INTEGER NOT
            NULL,
            checked INTEGER NOT NULL DEFAULT 0, news REAL NOT NULL DEFAULT 0)""",
        "CREATE TABLE files (name TEXT PRIMARY KEY, time REAL NOT NULL, content BLOB NOT NULL)",
        "CREATE TABLE options (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
)
MAX_USERS = 5000
_MESSAGE_COLUMNS = "id, board, number, sender, time, subject, size, is_read"


class StoredMessage(Struct, frozen=True):
    """A StoredMessage is the header of a message in the PMS. Its board is a user's callsign or a topic."""

    id: int
    board: str
    number: int
    sender: str
    time: float
    subject: bytes
    size: int
    is_read: bool


class User(Struct, frozen=True):
    """A User is a station that has logged in to the PMS. `login` is the time of its last login."""

    call: str
    name: bytes
    login: float
    logins: int
    checked: int
    """This is the id of the newest message that CHECK has shown."""
    news: float
    """This is the time of the news text that the user has last been shown."""


class PmsStore(Struct, frozen=True):
    """A PmsStore is the database of one PMS. Each call opens it anew, and may raise StoreError."""

    path: Path

    def _run(self, statement: str, values: Sequence[object] = ()) -> list[Any]:
        with transaction(self.path, MIGRATIONS) as database:
            return database.execute(statement, values).fetchall()

    def messages(self, board: str | None = None) -> list[StoredMessage]:
        """Return the messages of one board, or of all, oldest first."""
        query = f"SELECT {_MESSAGE_COLUMNS} FROM posts WHERE ?1 IS NULL OR board = ?1 ORDER BY id"
        return [StoredMessage(*row) for row in self._run(query, [board])]

    def body(self, message: StoredMessage) -> bytes:
        return b"".join(body for (body,) in self._run("SELECT body FROM posts WHERE id = ?", [message.id]))

    def add_message(self, board: str, sender: str, time: float, subject: bytes, body: bytes) -> int:
        """Store a message, and return its number in the board. The numbers of the others never change."""
        next_number = "SELECT coalesce(max(number), 0) + 1 FROM posts WHERE board = ?1"
        [(number,)] = self._run(
            "INSERT INTO posts (board, number, sender, time, subject, size, body) "
            f"VALUES (?1, ({next_number}), ?2, ?3, ?4, length(?5), ?5) RETURNING number",
            (board, sender, time, subject, body),
        )
        return int(number)

    def mark_read(self, message: StoredMessage) -> None:
        self._run("UPDATE posts SET is_read = 1 WHERE id = ?", [message.id])

    def erase(self, messages: Sequence[StoredMessage]) -> None:
        with transaction(self.path, MIGRATIONS) as database:
            database.executemany("DELETE FROM posts WHERE id = ?", [(message.id,) for message in messages])

    def usage(self) -> tuple[int, int]:
        """Return the number of messages, and the bytes that messages and files take."""
        files = "SELECT total(length(content)) FROM files"
        [(count, size)] = self._run(f"SELECT count(*), total(size) + ({files}) FROM posts")
        return count, int(size)

    def boards(self) -> set[str]:
        """Return the names of the boards that the sysop has made public."""
        return {name for (name,) in self._run("SELECT name FROM boards")}

    def set_board(self, name: str, exists: bool) -> None:
        self._run("REPLACE INTO boards VALUES (?)" if exists else "DELETE FROM boards WHERE name = ?", [name])

    def users(self) -> dict[str, User]:
        return {row[0]: User(*row) for row in self._run("SELECT * FROM users ORDER BY login DESC")}

    def user(self, call: str) -> User | None:
        return next((User(*row) for row in self._run("SELECT * FROM users WHERE call = ?", [call])), None)

    def log_in(self, call: str, time: float) -> User:
        """Record a login, and return the user."""
        # A user with mail is never forgotten: that would make the mail public.
        idle = "SELECT call FROM users WHERE call NOT IN (SELECT board FROM posts) ORDER BY login DESC"
        self._run(f"DELETE FROM users WHERE call IN ({idle} LIMIT -1 OFFSET {MAX_USERS})")
        [row] = self._run(
            "INSERT INTO users (call, login, logins) VALUES (?1, ?2, 1) "
            "ON CONFLICT DO UPDATE SET login = ?2, logins = logins + 1 RETURNING *",
            (call, time),
        )
        return User(*row)

    def update_user(self, call: str, **values: object) -> None:
        assignments = ", ".join(f"{name} = ?" for name in values)
        self._run(f"UPDATE users SET {assignments} WHERE call = ?", [*values.values(), call])

    def files(self) -> dict[str, tuple[float, bytes]]:
        """Return the time and the content of each file, by name."""
        return {
            name: (time, content) for name, time, content in self._run("SELECT * FROM files ORDER BY name")
        }

    def set_file(self, name: str, time: float, content: bytes | None) -> None:
        """Store a file, or delete it if `content` is None."""
        if content is None:
            self._run("DELETE FROM files WHERE name = ?", [name])
        else:
            self._run("REPLACE INTO files VALUES (?, ?, ?)", (name, time, content))

    def option(self, name: str, default: str = "") -> str:
        rows = self._run("SELECT value FROM options WHERE name = ?", [name])
        return str(rows[0][0]) if rows else default

    def set_option(self, name: str, value: str) -> None:
        self._run("REPLACE INTO options VALUES (?, ?)", (name, value))
