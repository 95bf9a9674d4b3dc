"""This module keeps the autorouter's table, which says how each destination is reached."""

import asyncio
import re
import time
from pathlib import Path

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.host_route import HostRoute, parse_route
from packetgui.explain.netrom import node_entries
from packetgui.hostmode.monitor import Monitored
from packetgui.mail.nodes.hops import Hop
from packetgui.mail.nodes.steps import check_steps, show_steps
from packetgui.ports.url import MAX_RADIO_PORTS
from packetgui.station.heard import HeardList
from packetgui.station.signal import Signal
from packetgui.store import routes as route_store
from packetgui.store.routes import NodePath, Source

MAX_LEARNED = 2000
_MAX_UNSAVED = 10_000
"""While the disk takes nothing, even a route that is forgotten again must be remembered as such."""
_HEARD_LIFETIME = 24 * 3600.0
_ALIASES = ("WIDE", "TRACE", "RELAY", "TCPIP")
_NAME = re.compile(r"[A-Z0-9]{1,6}(-\d+)?")
_LONGEST_NAME = 6
_TRUST = list(Source)


def show_path(way: NodePath) -> str:
    """Return the first call and the node steps as one line."""
    return " → ".join([str(way.first), *(show_steps([step]) for step in way.steps)])


def check_path(destination: str, first: str, steps: str) -> NodePath:
    """Return the path that the operator has typed. Raise InputError if a part of it is wrong."""
    return NodePath(str(Callsign.parse(destination)), parse_route(first), check_steps(steps))


class Routes:
    """A Routes table holds the paths that were edited, used, or heard in NET/ROM broadcasts."""

    def __init__(self, heard: HeardList) -> None:
        self._heard = heard
        self.known: dict[str, NodePath] = {}
        """The oldest comes first."""
        self.host_ports: set[int] = set()
        """The devices with these port numbers are hosts on the network, and not radios."""
        self.changed: Signal[[]] = Signal()
        self._unsaved: set[str] = set()
        self._file: Path | None = None

    def resolve(self, route: Route) -> NodePath:
        """Return the best known path. A route that names a port, a digipeater or a host is taken as it is."""
        name = str(route.peer)
        as_given = NodePath(name, route)
        stored = self.known.get(name)
        if route.path or route.port is not None or isinstance(route, HostRoute):
            return as_given
        if stored and stored.source is Source.HEARD and stored.last < time.time() - _HEARD_LIFETIME:
            stored = None
        if stored and not self._is_usable(stored):
            stored = None
        heard = self._heard_lately(name)
        if stored and (stored.source is Source.EDITED or not heard or heard.path):
            return stored
        return replace(as_given, first=heard, source=Source.HEARD) if heard and heard.path else as_given

    def _is_usable(self, path: NodePath) -> bool:
        """Return false for a path that was learned on the air, on a port that a host has now."""
        return path.source is Source.EDITED or path.first.radio_port not in self.host_ports

    def _heard_lately(self, name: str) -> Route | None:
        """Return the route on which the station was heard lately, unless it holds an APRS alias."""
        ports = (port for port in range(MAX_RADIO_PORTS + 1) if port not in self.host_ports)
        sightings = filter(None, (self._heard.stations.get((name, port)) for port in ports))
        latest = max(sightings, key=lambda each: each.last, default=None)
        if not latest or latest.last < time.time() - _HEARD_LIFETIME or not latest.route.is_plain:
            return None
        return None if any(digi.base.startswith(_ALIASES) for digi in latest.route.path) else latest.route

    def hear(self, heard: Monitored) -> None:
        """Learn the destinations that a NET/ROM node names in its broadcast."""
        entries = [] if heard.own or len(self._unsaved) >= _MAX_UNSAVED else node_entries(heard.frame)
        if not (entries and (node := self._heard_lately(str(heard.frame.source)))):
            return
        for entry in entries:
            if entry.quality and entry.call.is_plain:
                names = {str(entry.call), entry.alias.upper()}
                for name in filter(_NAME.fullmatch, sorted(names)):
                    self.put(NodePath(name, node, (f"C {entry.call}",), Source.HEARD))

    def learn(self, first: Route, hops: list[Hop]) -> None:
        """Keep the way to the last of the hops, by its callsign and by the name that was asked for."""
        *earlier, last = hops
        if not last.steps or any(hop.steps is None for hop in earlier):
            return
        steps = tuple(step.stored for hop in hops for step in hop.steps or ())
        # A name has to fit where a callsign is typed.
        names = {last.application[:_LONGEST_NAME] or last.call, last.steps[-1].target or ""}
        for name in sorted(filter(_NAME.fullmatch, names)):
            if not any(name in hop.names for hop in earlier):  # That would be a way round in a circle.
                self.put(NodePath(name, first, steps, Source.MADE))

    def put(self, path: NodePath) -> None:
        """Store the path, unless the table has one from a more trusted source.

        A path that has worked by radio is not replaced by one through a host, nor the reverse.
        """
        name = path.destination
        if (old := self.known.get(name)) and _TRUST.index(old.source) < _TRUST.index(path.source):
            return
        were_both_made = old and old.source is path.source is Source.MADE and self._is_usable(old)
        if old and were_both_made and isinstance(old.first, HostRoute) != isinstance(path.first, HostRoute):
            return
        self.known.pop(name, None)
        self.known[name] = replace(path, last=time.time())
        self._unsaved.add(name)
        if len(self.known) > MAX_LEARNED:
            heard = (key for key, each in self.known.items() if each.source is Source.HEARD)
            self.remove(next(heard, ""))
        self.changed.emit()

    def remove(self, name: str) -> None:
        if self.known.pop(name, None):
            self._unsaved.add(name)
            self.changed.emit()

    async def open(self, file: Path) -> None:
        self._file = None
        self.known = {}
        self._unsaved = set()
        self.known = {each.destination: each for each in await asyncio.to_thread(route_store.load, file)}
        self._file = file
        self.changed.emit()

    async def save(self) -> None:
        if self._file and (changed := {name: self.known.get(name) for name in self._unsaved}):
            removed = [name for name, each in changed.items() if each is None]
            await asyncio.to_thread(
                route_store.save, self._file, list(filter(None, changed.values())), removed
            )
            self._unsaved -= {name for name, each in changed.items() if self.known.get(name) is each}
