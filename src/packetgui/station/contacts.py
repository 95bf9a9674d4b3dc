"""This module keeps the operator's names, places and notes for other stations."""

import asyncio
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.station.signal import Signal
from packetgui.store import contacts as contact_store
from packetgui.store.contacts import Contact


def _base(call: Callsign | str) -> str:
    return str(call).upper().partition("-")[0]


class Contacts:
    """A Contacts holds what is known of each station in memory, and saves what has changed."""

    def __init__(self) -> None:
        self.known: dict[str, Contact] = {}
        self.changed: Signal[[]] = Signal()
        self._unsaved: set[str] = set()
        self._file: Path | None = None

    def of(self, call: Callsign | str) -> Contact:
        """Return the contact for this callsign, whatever its SSID, or an empty one."""
        return self.known.get(_base(call)) or Contact(_base(call))

    def label(self, call: Callsign | str) -> str:
        name = self.of(call).name
        return f"{call} ({name})" if name else str(call)

    def update(self, call: Callsign | str, **values: Any) -> None:
        old = self.of(call)
        new = replace(old, **values)
        if new != old:
            self.known[new.call] = new
            if new == Contact(new.call):
                del self.known[new.call]
            self._unsaved.add(new.call)
            self.changed.emit()

    async def open(self, file: Path) -> None:
        """Load the contacts. If the file cannot be read, start empty and never write to it."""
        self._file = None
        self.known = {}
        self._unsaved = set()
        self.known = {each.call: each for each in await asyncio.to_thread(contact_store.load, file)}
        self._file = file
        self.changed.emit()

    async def save(self) -> None:
        if self._file and (changed := [self.of(call) for call in self._unsaved]):
            await asyncio.to_thread(contact_store.save, self._file, changed)
            self._unsaved -= {each.call for each in changed if self.of(each.call) == each}
