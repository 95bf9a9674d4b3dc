"""What is known of other mailboxes: the accounts, what was seen there, and their bulletin lists."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

from packetgui.ax25.address import Route
from packetgui.mail.records import Account, Row
from packetgui.store.database import reader, transaction

MAX_OFFERS = 20_000
_ROW = 'number, board, is_bulletin, "to", sender, date, size, subject'


@dataclass(frozen=True, slots=True)
class ListedBulletin:
    """A bulletin that a box has, and we have not."""

    box: str
    key: bytes
    wanted: bool
    row: Row


def load_accounts(path: Path) -> list[Account]:
    with reader(path) as database:
        return [
            Account(
                box,
                Route.parse(route),
                tuple(steps.splitlines()),
                dialect,
                scheme,
                bool(erase),
                bool(lists),
                tuple(topics.split()),
            )
            for box, route, steps, dialect, scheme, erase, lists, topics in database.execute(
                "SELECT * FROM accounts ORDER BY rowid"
            )
        ]


def save_account(path: Path, old_box: str, account: Account | None) -> None:
    with transaction(path) as database:
        database.execute("DELETE FROM accounts WHERE box = ?", [old_box])
        if a := account:
            values = (
                a.box,
                str(a.route),
                "\n".join(a.steps),
                a.dialect,
                a.scheme,
                a.erase,
                a.lists_bulletins,
                " ".join(a.topics),
            )
            database.execute("REPLACE INTO accounts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)


def load_offers(path: Path) -> list[ListedBulletin]:
    with reader(path) as database:
        rows = database.execute(
            f"SELECT box, key, wanted, {_ROW} FROM offers WHERE NOT fetched ORDER BY rowid DESC"
        )
        return [ListedBulletin(box, key, bool(wanted), Row(*row)) for box, key, wanted, *row in rows]


@dataclass(frozen=True, slots=True)
class BbsLists:
    path: Path
    box: str

    def keep_seen(self, listed: set[bytes]) -> set[bytes]:
        """Those of the listed that are stored. What the box no longer lists is forgotten."""
        with transaction(self.path) as database:
            seen = {key for (key,) in database.execute("SELECT key FROM seen WHERE box = ?", [self.box])}
            database.executemany(
                "DELETE FROM seen WHERE (box, key) = (?, ?)", [(self.box, key) for key in seen - listed]
            )
            return seen & listed

    def add_seen(self, key: bytes) -> None:
        with transaction(self.path) as database:
            database.execute("REPLACE INTO seen VALUES (?, ?)", (self.box, key))

    def listed_up_to(self) -> int:
        with transaction(self.path) as database:
            return int(
                database.execute(
                    "SELECT coalesce(max(number), 0) FROM listed WHERE box = ?", [self.box]
                ).fetchone()[0]
            )

    def add_bulletins(self, rows: Iterable[Row], by_number: bool, listed_up_to: int | None = None) -> None:
        with transaction(self.path) as database:
            database.executemany(
                f"INSERT INTO offers (box, key, {_ROW}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT DO UPDATE SET number = excluded.number, subject = excluded.subject",
                [
                    (self.box, row.key(by_number), *astuple(row))
                    for row in sorted(rows, key=lambda row: row.number)
                    if row.is_bulletin
                ],
            )
            database.execute(
                "DELETE FROM offers WHERE NOT wanted AND rowid <= (SELECT "
                f"max(rowid) FROM offers) - {MAX_OFFERS}"
            )
            if listed_up_to is not None:
                database.execute("REPLACE INTO listed VALUES (?, ?)", (self.box, listed_up_to))

    def wanted_bulletins(self, topics: Sequence[str]) -> list[tuple[bytes, Row]]:
        with transaction(self.path) as database:
            database.create_function("upper", 1, str.upper, deterministic=True)  # SQLite's knows only ASCII.
            rows = database.execute(
                f"SELECT key, {_ROW} FROM offers WHERE box = ? AND NOT fetched "
                f"""AND (wanted OR upper("to") IN ({", ".join("?" * len(topics))})) ORDER BY rowid""",
                [self.box, *topics],
            )
            return [(key, Row(*row)) for key, *row in rows]

    def set_wanted(self, key: bytes, wanted: bool) -> None:
        with transaction(self.path) as database:
            database.execute(
                "UPDATE offers SET wanted = ? WHERE (box, key) = (?, ?)", (wanted, self.box, key)
            )

    def forget(self, key: bytes) -> None:
        """Until the box lists it again."""
        with transaction(self.path) as database:
            database.execute("DELETE FROM offers WHERE (box, key) = (?, ?)", (self.box, key))

    def mark_fetched(self, key: bytes) -> None:
        with transaction(self.path) as database:
            database.execute(
                "UPDATE offers SET wanted = 0, fetched = 1 WHERE (box, key) = (?, ?)", (self.box, key)
            )
