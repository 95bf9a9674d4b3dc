"""Names, places and notes for each station."""

import asyncio
from dataclasses import replace
from pathlib import Path
from typing import Any

from packetgui.ax25.address import Callsign
from packetgui.station.signal import Signal
from packetgui.store import contacts as contact_store
from packetgui.store.contacts import Contact


def _base(call: Callsign | str) -> str:
    return str(call).upper().partition("-")[0]


class Contacts:
    def __init__(self) -> None:
        self.known: dict[str, Contact] = {}
        self.changed: Signal[[]] = Signal()
        self._unsaved: set[str] = set()
        self._file: Path | None = None

    def of(self, call: Callsign | str) -> Contact:
        """All SSIDs are one station."""
        return self.known.get(_base(call)) or Contact(_base(call))

    def label(self, call: Callsign | str) -> str:
        name = self.of(call).name
        return f"{call} ({name})" if name else str(call)

    def update(self, call: Callsign | str, **values: Any) -> None:
        if (new := replace(old := self.of(call), **values)) != old:
            self.known[new.call] = new
            if new == Contact(new.call):
                del self.known[new.call]
            self._unsaved.add(new.call)
            self.changed.emit()

    async def open(self, file: Path) -> None:
        """If it cannot be read, the list starts empty and the file is left alone."""
        self._file, self.known, self._unsaved = None, {}, set()
        self.known = {each.call: each for each in await asyncio.to_thread(contact_store.load, file)}
        self._file = file
        self.changed.emit()

    async def save(self) -> None:
        if self._file and (changed := [self.of(call) for call in self._unsaved]):
            await asyncio.to_thread(contact_store.save, self._file, changed)
            self._unsaved -= {each.call for each in changed if self.of(each.call) == each}
