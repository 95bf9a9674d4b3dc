"""Writes every link into the log: when it opens, now and then while it lasts, and when it ends."""

import asyncio
import time
from datetime import datetime
from functools import partial
from pathlib import Path

from packetgui.errors import PacketError
from packetgui.host.events import Closed, Opened
from packetgui.i18n import tr
from packetgui.station.backlog import Backlog
from packetgui.station.channel import Channel
from packetgui.station.signal import Signal
from packetgui.station.station import Station
from packetgui.store import log
from packetgui.store.log import LogEntry

_CHECKPOINT = 10.0
_Filed = tuple[Path, LogEntry]


class Logbook:
    def __init__(self, station: Station) -> None:
        self.changed: Signal[[]] = Signal()
        self._station = station
        self._links: dict[Channel, _Filed] = {}
        self._backlog = Backlog(_write, self._on_written)
        self._last_id = 0
        self._has_failed = False
        station.for_each_channel(self._follow)

    def is_open(self, entry: LogEntry) -> bool:
        return any(entry.id == each.id for _, each in tuple(self._links.values()))

    async def search(self, text: str = "", limit: int = -1) -> tuple[list[LogEntry], int]:
        """The newest entries with all those words in callsign, name, path, date or note, and their number."""
        contacts = self._station.contacts.known.values()
        words = {
            word: [each.call for each in contacts if word in each.name.casefold()]
            for word in text.casefold().split()[:20]
        }
        await self._backlog.drain()
        entries, count = await asyncio.to_thread(log.search, self._station.database, words, limit)
        live = {entry.id: channel for channel, (_, entry) in self._links.items()}
        return [_so_far(each, live[each.id]) if each.id in live else each for each in entries], count

    async def set_note(self, entry: LogEntry, note: str) -> None:
        await asyncio.to_thread(log.set_note, self._station.database, entry.id, note.strip())
        self.changed.emit()

    async def close(self) -> None:
        """After the station. A link that it could not end is left without an ending."""
        for channel in list(self._links):
            self._update(channel)
        self._links.clear()
        self._backlog.add()
        await self._backlog.drain()

    def _follow(self, channel: Channel) -> None:
        channel.opened.connect(partial(self._on_opened, channel))
        channel.closed.connect(partial(self._on_closed, channel))
        channel.changed.connect(partial(self._checkpoint, channel))
        channel.transcript.shown.connect(lambda _: self._checkpoint(channel))

    def _on_opened(self, channel: Channel, event: Opened) -> None:
        # From the clock, since the window and the command line may write to one log.
        self._last_id = max(self._last_id + 1, time.time_ns())
        start, route = _seconds(event.when), event.route
        entry = LogEntry(
            self._last_id,
            start,
            start,
            str(route.peer),
            " ".join(map(str, route.path)),
            route.radio_port,
            channel.call,
            event.origin.name.lower(),
        )
        self._links[channel] = self._station.database, entry
        self._backlog.add(self._links[channel])

    def _on_closed(self, channel: Channel, event: Closed) -> None:
        if channel in self._links:
            self._update(channel, event.ending.name.lower(), event.when)
            del self._links[channel]

    def _checkpoint(self, channel: Channel) -> None:
        if channel in self._links and time.time() - self._links[channel][1].end > _CHECKPOINT:
            self._update(channel)

    def _update(self, channel: Channel, ending: str = "", when: datetime | None = None) -> None:
        file, entry = self._links[channel]
        self._links[channel] = file, _so_far(entry, channel, when)._replace(ending=ending)
        self._backlog.add(self._links[channel])

    def _on_written(self, error: PacketError | None) -> None:
        if not error:
            self.changed.emit()
        elif not self._has_failed:
            self._station.warn(tr("The log is not being saved. {cause}", cause=error))
        self._has_failed = error is not None


def _so_far(entry: LogEntry, channel: Channel, when: datetime | None = None) -> LogEntry:
    end = max(entry.start, _seconds(when))
    return entry._replace(end=end, received=channel.bytes_received, sent=channel.bytes_delivered)


def _seconds(when: datetime | None) -> float:
    return when.timestamp() if when else time.time()


def _write(batch: list[_Filed]) -> None:
    for file in {file for file, _ in batch}:
        log.save(file, [entry for place, entry in batch if place == file])
