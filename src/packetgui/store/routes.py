"""The ways to other stations, as stored."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from packetgui.ax25.address import Route
from packetgui.store.database import reader, transaction


class Source(Enum):
    """The most trusted first."""

    EDITED = "edited"
    MADE = "made"
    HEARD = "heard"


@dataclass(frozen=True, slots=True)
class NodePath:
    destination: str
    first: Route
    steps: tuple[str, ...] = ()
    """Commands for the nodes on the way. A tab and a text to expect may follow each."""
    source: Source = Source.EDITED
    last: float = 0.0

    def __str__(self) -> str:
        return " → ".join([str(self.first), *self.steps])


def load(path: Path) -> list[NodePath]:
    with reader(path) as database:
        rows = database.execute("SELECT * FROM routes ORDER BY last")
        return [
            NodePath(name, Route.from_shown(first), tuple(steps.splitlines()), Source(source), last)
            for name, first, steps, source, last in rows
        ]


def save(path: Path, itineraries: Iterable[NodePath], removed: Iterable[str]) -> None:
    with transaction(path) as database:
        database.executemany("DELETE FROM routes WHERE destination = ?", [[name] for name in removed])
        database.executemany(
            "REPLACE INTO routes VALUES (?, ?, ?, ?, ?)",
            [(e.destination, str(e.first), "\n".join(e.steps), e.source.value, e.last) for e in itineraries],
        )
