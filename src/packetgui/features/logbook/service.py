"""This module writes every link into the log: when it opens, now and then while it lasts, and when it ends.

The entry of a link through nodes names the farthest station reached. If the operator comes back to a node
and goes out to another station, that visit gets an entry of its own.
"""

import asyncio
import time
from datetime import datetime
from functools import partial
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from packetgui.ax25.address import without_zero_ssid
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import PacketError
from packetgui.features.logbook import store as log
from packetgui.features.logbook.store import LogEntry
from packetgui.i18n import tr
from packetgui.mail.nodes.hops import Hop
from packetgui.session.events import Closed, Opened, Origin
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.signal import Signal
from packetgui.station.station import Station
from packetgui.station.write_queue import WriteQueue

_CHECKPOINT_INTERVAL = 10.0
_MAX_WAITING = 10_000
"""So many entries wait while the disk fails. Beyond that, only the operator's own links are queued."""


class _OpenLink(Struct, frozen=True):
    """An _OpenLink holds the log entry of a link that is still up, and what is needed to update it."""

    file: Path
    entry: LogEntry
    is_unattended: bool
    clock_offset: float
    """This was the wall clock minus the monotonic one at the start, so a clock jump adds no duration."""
    digipeaters: str = ""
    hops: tuple[Hop, ...] = ()
    """This is the path that the entry names."""
    returned: LogEntry | None = None
    """This is the entry as it stood when the link came back to a node."""
    received_before: int = 0
    sent_before: int = 0
    """Earlier entries of this link count so many of its bytes."""

    @property
    def now(self) -> float:
        return time.monotonic() + self.clock_offset

    def so_far(self, channel: Channel, when: datetime | None = None) -> LogEntry:
        """Return the entry with its end and its byte counts brought up to now, or up to `when`."""
        end = max(self.entry.start, when.timestamp() if when else self.now)
        return self.entry._replace(
            end=end,
            received=channel.bytes_received - self.received_before,
            sent=channel.bytes_delivered - self.sent_before,
        )


class Logbook(Service):
    """A Logbook records the links of all channels, and searches the log."""

    def __init__(self, station: Station) -> None:
        self.changed: Signal[[]] = Signal()
        self._station = station
        self._links: dict[Channel, _OpenLink] = {}
        self._write_queue = WriteQueue(_write, self._on_written)
        self._last_id = 0
        self._has_failed = False
        station.channels.for_each(self._watch)

    def is_open(self, entry: LogEntry) -> bool:
        return any(entry.id == each.entry.id for each in tuple(self._links.values()))

    async def search(self, text: str = "", limit: int = -1) -> tuple[list[LogEntry], int]:
        """Return the newest entries that match, and the number of all that do.

        An entry matches if each word is in its callsign, name, path, date or note.
        """
        contacts = self._station.contacts.known.values()
        words = {
            word: [each.call for each in contacts if word in each.name.casefold()]
            for word in without_zero_ssid(text).casefold().split()[:20]
        }
        await self._write_queue.drain()
        entries, count = await asyncio.to_thread(log.search, self._station.database, words, limit)
        live = {link.entry.id: link.so_far(channel) for channel, link in self._links.items()}
        return [live.get(each.id, each)._replace(note=each.note) for each in entries], count

    async def set_note(self, entry: LogEntry, note: str) -> None:
        await asyncio.to_thread(log.set_note, self._station.database, entry.id, note.strip())
        self.changed.emit()

    async def close(self) -> None:
        """Save the links that the station could not end. Their entries are left without an ending."""
        for channel in list(self._links):
            self._update(channel)
        self._links.clear()
        self._write_queue.add()
        await self._write_queue.drain()

    def _watch(self, channel: Channel) -> None:
        channel.opened.connect(partial(self._on_opened, channel))
        channel.closed.connect(partial(self._on_closed, channel))
        channel.position.moved.connect(partial(self._on_moved, channel))
        channel.typed.connect(lambda _: self._on_typed(channel))
        channel.changed.connect(partial(self._checkpoint, channel))
        channel.received.connect(lambda _: self._checkpoint(channel))

    def _on_opened(self, channel: Channel, event: Opened) -> None:
        start = event.when.timestamp() if event.when else time.time()
        route = event.route
        entry = LogEntry(
            self._new_id(),
            start,
            start,
            str(route.peer),
            route.host if isinstance(route, HostRoute) else " ".join(map(str, route.path)),
            route.radio_port,
            channel.call,
            event.origin.name.lower(),
        )
        is_caller = event.origin is Origin.INCOMING
        clock_offset = time.time() - time.monotonic()
        hops = tuple(channel.position.hops)
        self._record(
            channel, _OpenLink(self._station.database, entry, is_caller, clock_offset, entry.path, hops)
        )

    def _new_id(self) -> int:
        # It comes from the clock, since the window and the command line may write to one log.
        self._last_id = max(self._last_id + 1, time.time_ns())
        return self._last_id

    def _on_moved(self, channel: Channel) -> None:
        if not (link := self._links.get(channel)):
            return
        hops = tuple(channel.position.hops)
        call = hops[-1].call
        path = _path(link.digipeaters, hops)
        is_further = hops[: len(link.hops)] == link.hops
        if is_further or (call, path) == (link.entry.call, link.entry.path):
            entry = link.so_far(channel)._replace(call=call, path=path)
            self._record(channel, replace(link, entry=entry, hops=hops, returned=None))
        elif not hops[-1].steps or hops[-1] in link.hops:
            self._links[channel] = replace(link, returned=link.returned or link.so_far(channel))
        else:
            left = (link.returned or link.so_far(channel))._replace(ending="returned")
            self._record(channel, replace(link, entry=left))
            entry = left._replace(id=self._new_id(), start=left.end, call=call, path=path, ending="")
            self._links[channel] = replace(
                link,
                entry=entry,
                hops=hops,
                returned=None,
                received_before=link.received_before + left.received,
                sent_before=link.sent_before + left.sent,
            )
            self._update(channel)

    def _on_typed(self, channel: Channel) -> None:
        if (link := self._links.get(channel)) and link.is_unattended:
            self._record(channel, replace(link, is_unattended=False))

    def _on_closed(self, channel: Channel, event: Closed) -> None:
        if channel in self._links:
            self._update(channel, event.ending.name.lower(), event.when)
            del self._links[channel]

    def _checkpoint(self, channel: Channel) -> None:
        if (link := self._links.get(channel)) and link.now - link.entry.end > _CHECKPOINT_INTERVAL:
            self._update(channel)

    def _update(self, channel: Channel, ending: str = "", when: datetime | None = None) -> None:
        link = self._links[channel]
        self._record(channel, replace(link, entry=link.so_far(channel, when)._replace(ending=ending)))

    def _record(self, channel: Channel, link: _OpenLink) -> None:
        self._links[channel] = link
        if link.is_unattended and self._write_queue.waiting >= _MAX_WAITING:
            self._write_queue.add()
        else:
            self._write_queue.add(link)

    def _on_written(self, error: PacketError | None) -> None:
        if not error:
            self.changed.emit()
        elif not self._has_failed:
            self._station.warn(tr("The log is not being saved. {cause}", cause=error))
        self._has_failed = error is not None


def _path(digipeaters: str, hops: tuple[Hop, ...]) -> str:
    """Return the logged path. An application is logged under its node's callsign, so its name comes last."""
    passed = hops if hops[-1].application else hops[:-1]
    nodes = " > ".join(hop.application or hop.call for hop in passed)
    return f"{digipeaters} {nodes}".strip()


def _write(batch: list[_OpenLink]) -> None:
    for file in {each.file for each in batch}:
        latest = {each.entry.id: each for each in batch if each.file == file}
        unattended = {id for id, each in latest.items() if each.is_unattended}
        log.save(file, [each.entry for each in latest.values()], unattended)
