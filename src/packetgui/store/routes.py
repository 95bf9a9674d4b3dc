"""This module stores the autorouter's paths to other stations."""

from collections.abc import Iterable
from enum import Enum
from pathlib import Path

from msgspec import Struct

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import load_route
from packetgui.store.database import reader, transaction


class Source(Enum):
    """A Source says where a path comes from, the most trusted first. MADE is a connection that worked."""

    EDITED = "edited"
    MADE = "made"
    HEARD = "heard"


class NodePath(Struct, frozen=True):
    """A NodePath says how to reach a station: the first connection, and then commands for the nodes."""

    destination: str
    first: Route
    steps: tuple[str, ...] = ()
    """These are the commands for the nodes on the way. A tab and a text to expect may follow each."""
    source: Source = Source.EDITED
    last: float = 0.0

    def __str__(self) -> str:
        return " → ".join([str(self.first), *self.steps])


def load(path: Path) -> list[NodePath]:
    """Return all paths, oldest first."""
    with reader(path) as database:
        rows = database.execute("SELECT * FROM routes ORDER BY last")
        return [
            NodePath(name, load_route(first), tuple(steps.splitlines()), Source(source), last)
            for name, first, steps, source, last in rows
        ]


def save(path: Path, node_paths: Iterable[NodePath], removed: Iterable[str]) -> None:
    """Delete the paths to the `removed` destinations, and then add or replace the given ones."""
    with transaction(path) as database:
        database.executemany("DELETE FROM routes WHERE destination = ?", [[name] for name in removed])
        database.executemany(
            "REPLACE INTO routes VALUES (?, ?, ?, ?, ?)",
            [
                (each.destination, str(each.first), "\n".join(each.steps), each.source.value, each.last)
                for each in node_paths
            ],
        )
