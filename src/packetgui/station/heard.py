"""This module keeps the heard list, and the routes that were called before."""

import asyncio
import re
import time
from math import inf
from pathlib import Path

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.explain.aprs.reports import place_of_sender
from packetgui.explain.places import Place
from packetgui.hostmode.monitor import Monitored
from packetgui.station.signal import Signal
from packetgui.store import heard as heard_store
from packetgui.store.heard import MAX_HEARD, Heard

Key = tuple[str, int]
_ALIAS = re.compile(r"(WIDE|TRACE)\d?|RELAY|TCPIP")
_PREFER_SHORTER_PATH = 600.0
"""For so long a station stays direct, though we also hear a digipeater repeat it."""


def is_alias(call: Callsign) -> bool:
    """Tell whether any digipeater may answer to this callsign."""
    return bool(_ALIAS.fullmatch(call.base))


class HeardList:
    """A HeardList holds each station that was heard on each port, with the route back to it."""

    def __init__(self) -> None:
        self.stations: dict[Key, Heard] = {}
        """The oldest comes first."""
        self.places: dict[Key, Place] = {}
        """These come from each station's last APRS position, and are not stored."""
        self.changed: Signal[Key] = Signal()
        self.reloaded: Signal[[]] = Signal()
        self._called: dict[Route, float] = {}
        self._path_time: dict[Key, float] = {}
        self._unsaved: dict[Key, None] = {}
        """The oldest comes first."""
        self._called_unsaved = False
        self._file: Path | None = None

    async def open(self, file: Path) -> None:
        """Load the list. If the file cannot be read, start empty and never write to it."""
        self._file = None
        self._called = {}
        for each in (self.stations, self.places, self._path_time, self._unsaved):
            each.clear()
        self.reloaded.emit()
        heard, self._called = await asyncio.to_thread(heard_store.load, file)
        self.stations.update((each.key, each) for each in heard)
        self._file = file
        self.reloaded.emit()

    async def save(self) -> None:
        if self._file and (self._unsaved or self._called_unsaved):
            changed = [self.stations[key] for key in self._unsaved if key in self.stations]
            called = dict(self._called)
            await asyncio.to_thread(heard_store.save, self._file, changed, called)
            for each in changed:
                if self.stations.get(each.key) is each:
                    self._unsaved.pop(each.key, None)
            self._called_unsaved = called != self._called

    def hear(self, heard: Monitored) -> None:
        frame = heard.frame
        when = heard.when.timestamp() if heard.when else time.time()
        back = tuple(reversed(frame.path[: frame.repeated]))
        if not heard.own:
            route = Route(frame.source, back, heard.port)
            sender = Heard(route, when, when, 1, quality=None if back else heard.quality)
            if place := place_of_sender(frame):
                self.places[sender.key] = place
            self._add_sighting(sender)
        if back and not is_alias(back[0]):
            self._add_sighting(
                Heard(
                    Route(back[0], (), heard.port), when, when, 1, is_digipeater=True, quality=heard.quality
                )
            )

    def remember_call(self, route: Route) -> None:
        self._called.pop(route, None)
        self._called[route] = time.time()
        self._called_unsaved = True

    def suggestions(self) -> list[Route]:
        """Return the routes that were called, and then those that were heard, the newest first."""
        heard = (each.route for each in reversed(self.stations.values()) if each.route.is_plain)
        return list(dict.fromkeys([*reversed(self._called), *heard]))

    def _add_sighting(self, new: Heard) -> None:
        key = new.key
        old = self.stations.pop(key, None)
        is_recent = abs(new.last - self._path_time.get(key, -inf)) < _PREFER_SHORTER_PATH
        if old and is_recent and len(old.route.path) < len(new.route.path):
            new = replace(new, route=old.route)
        else:
            self._path_time[key] = new.last
        if old:
            is_digipeater = old.is_digipeater or new.is_digipeater
            new = replace(new, first=old.first, frames=old.frames + 1, is_digipeater=is_digipeater)
            new = replace(new, quality=old.quality) if new.quality is None else new
        self.stations[key] = new
        self._unsaved.pop(key, None)
        self._unsaved[key] = None
        self.changed.emit(key)
        if len(self.stations) > MAX_HEARD:
            oldest = next(iter(self.stations))
            del self.stations[oldest]
            self._path_time.pop(oldest, None)
            self.places.pop(oldest, None)
            self._unsaved.pop(oldest, None)
            self.changed.emit(oldest)
