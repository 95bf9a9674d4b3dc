"""This module stores the heard list and the stations last called. Times are seconds since 1970."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

from msgspec import Struct

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import load_route
from packetgui.store.database import reader, transaction

MAX_HEARD = 20_000
MAX_CALLED = 200


class Heard(Struct, frozen=True, dict=True):
    """A Heard is one entry of the heard list: a station on one radio port."""

    route: Route
    """This is the route back to the station."""
    first: float
    last: float
    frames: int
    is_digipeater: bool = False
    quality: float | None = None
    """This is the quality of the last frame that was heard from the station directly."""

    @cached_property
    def key(self) -> tuple[str, int]:
        """Return the callsign and the port, under which the heard list keeps the station."""
        return (str(self.route.peer), self.route.radio_port)


def load(path: Path) -> tuple[list[Heard], dict[Route, float]]:
    """Return the heard stations, and the called routes with their times, both oldest first."""
    with reader(path) as database:
        rows = database.execute(
            "SELECT route, first, last, frames, is_digipeater, quality FROM heard ORDER BY rowid"
        )
        heard = [
            Heard(Route.from_shown(row[0]), row[1], row[2], row[3], bool(row[4]), row[5]) for row in rows
        ]
        called = database.execute("SELECT route, last FROM called ORDER BY rowid")
        return heard, {load_route(route): last for route, last in called}


def save(path: Path, heard: Iterable[Heard], called: Mapping[Route, float]) -> None:
    """Add or replace these entries, and drop the oldest beyond the limits.

    Pass both oldest first. The order of writing tells the age, since the clock may have been set back.
    """
    with transaction(path) as database:
        database.executemany(
            "REPLACE INTO heard VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [(*h.key, str(h.route), h.first, h.last, h.frames, h.is_digipeater, h.quality) for h in heard],
        )
        database.executemany("REPLACE INTO called VALUES (?, ?)", [(str(r), t) for r, t in called.items()])
        for table, limit in (("heard", MAX_HEARD), ("called", MAX_CALLED)):
            oldest = f"SELECT rowid FROM {table} ORDER BY rowid DESC LIMIT -1 OFFSET {limit}"
            database.execute(f"DELETE FROM {table} WHERE rowid IN ({oldest})")
