"""This module stores what is known of each BBS: its account, the mail seen there, and its bulletin list."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import astuple

from packetgui.ax25.host_route import parse_route
from packetgui.mail.records import Account, Row
from packetgui.store.database import reader, transaction

MAX_LISTED = 20_000
_ROW = 'number, board, is_bulletin, "to", sender, date, size, subject'


class ListedBulletin(Struct, frozen=True):
    """A ListedBulletin is one that a BBS has listed, and that we have not fetched."""

    box: str
    key: bytes
    wanted: bool
    row: Row


def load_accounts(path: Path) -> list[Account]:
    """Return the accounts in the order in which they were saved."""
    with reader(path) as database:
        rows = database.execute("SELECT * FROM accounts ORDER BY rowid")
        return [
            Account(
                bbs,
                parse_route(route),
                tuple(steps.splitlines()),
                dialect,
                scheme,
                bool(erase),
                bool(lists_bulletins),
                tuple(topics.split()),
            )
            for bbs, route, steps, dialect, scheme, erase, lists_bulletins, topics in rows
        ]


def save_account(path: Path, old_bbs: str, account: Account | None) -> None:
    """Replace the account of `old_bbs` with this one. With None, only delete it."""
    with transaction(path) as database:
        database.execute("DELETE FROM accounts WHERE box = ?", [old_bbs])
        if account:
            values = (
                account.box,
                str(account.route),
                "\n".join(account.steps),
                account.dialect,
                account.scheme,
                account.erase,
                account.lists_bulletins,
                " ".join(account.topics),
            )
            database.execute("REPLACE INTO accounts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)


def load_listed_bulletins(path: Path) -> list[ListedBulletin]:
    """Return the listed bulletins of every BBS that have not been fetched, newest first."""
    with reader(path) as database:
        rows = database.execute(
            f"SELECT box, key, wanted, {_ROW} FROM offers WHERE NOT fetched ORDER BY rowid DESC"
        )
        return [ListedBulletin(bbs, key, bool(wanted), Row(*row)) for bbs, key, wanted, *row in rows]


class BbsLists(Struct, frozen=True):
    """A BbsLists stores which personal mail of one BBS has been seen, and which bulletins it has listed.

    Messages are known by their `Row.key`.
    """

    path: Path
    bbs: str

    def keep_seen(self, listed: set[bytes]) -> set[bytes]:
        """Return those of the listed keys that have been seen, and forget all that are no longer listed."""
        with transaction(self.path) as database:
            seen = {key for (key,) in database.execute("SELECT key FROM seen WHERE box = ?", [self.bbs])}
            database.executemany(
                "DELETE FROM seen WHERE (box, key) = (?, ?)", [(self.bbs, key) for key in seen - listed]
            )
            return seen & listed

    def add_seen(self, key: bytes) -> None:
        self._execute("REPLACE INTO seen VALUES (?, ?)", self.bbs, key)

    def listed_up_to(self) -> int:
        """Return the highest message number that the bulletin lists have reached, or 0."""
        with transaction(self.path) as database:
            query = "SELECT coalesce(max(number), 0) FROM listed WHERE box = ?"
            return int(database.execute(query, [self.bbs]).fetchone()[0])

    def add_bulletins(self, rows: Iterable[Row], by_number: bool, listed_up_to: int | None = None) -> None:
        """Add the bulletins among these rows. Beyond `MAX_LISTED`, drop the oldest that are not wanted."""
        with transaction(self.path) as database:
            database.executemany(
                f"INSERT INTO offers (box, key, {_ROW}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT DO UPDATE SET number = excluded.number, subject = excluded.subject",
                [
                    (self.bbs, row.key(by_number), *astuple(row))
                    for row in sorted(rows, key=lambda row: row.number)
                    if row.is_bulletin
                ],
            )
            database.execute(
                "DELETE FROM offers WHERE NOT wanted AND rowid <= (SELECT "
                f"max(rowid) FROM offers) - {MAX_LISTED}"
            )
            if listed_up_to is not None:
                database.execute("REPLACE INTO listed VALUES (?, ?)", (self.bbs, listed_up_to))

    def wanted_bulletins(self, topics: Sequence[str]) -> list[tuple[bytes, Row]]:
        """Return the key and row of each unfetched bulletin that is marked as wanted or has one of the
        topics.
        """
        with transaction(self.path) as database:
            database.create_function("upper", 1, str.upper, deterministic=True)  # SQLite's knows only ASCII.
            rows = database.execute(
                f"SELECT key, {_ROW} FROM offers WHERE box = ? AND NOT fetched "
                f"""AND (wanted OR upper("to") IN ({", ".join("?" * len(topics))})) ORDER BY rowid""",
                [self.bbs, *topics],
            )
            return [(key, Row(*row)) for key, *row in rows]

    def set_wanted(self, key: bytes, wanted: bool) -> None:
        """Mark a bulletin to be fetched by the next run, or take the mark off."""
        self._execute("UPDATE offers SET wanted = ? WHERE (box, key) = (?, ?)", wanted, self.bbs, key)

    def forget(self, key: bytes) -> None:
        """Drop a bulletin until the BBS lists it again."""
        self._execute("DELETE FROM offers WHERE (box, key) = (?, ?)", self.bbs, key)

    def mark_fetched(self, key: bytes) -> None:
        self._execute("UPDATE offers SET wanted = 0, fetched = 1 WHERE (box, key) = (?, ?)", self.bbs, key)

    def _execute(self, statement: str, *values: object) -> None:
        with transaction(self.path) as database:
            database.execute(statement, values)
