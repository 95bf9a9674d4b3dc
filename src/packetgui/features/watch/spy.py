"""This module holds the spy, which shows other stations' QSOs as text."""

import asyncio
from collections import deque
from collections.abc import Iterable
from datetime import datetime

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import PID_TEXT
from packetgui.ax25.passive_link import Gap, LinkChange, Overheard, OverheardData, PassiveLink
from packetgui.errors import InputError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.station.monitor_text import time_of
from packetgui.station.signal import Signal
from packetgui.station.station import Station
from packetgui.station.transcript import Entry, EntryKind, Transcript
from packetgui.text.stream import TextDecoder

MAX_SPIES = 10
_MAX_EARLIER_FRAMES = 1000
GAP_TIMEOUT = 60.0
"""For so many seconds, text waits behind a missing frame."""

Key = tuple[frozenset[Callsign], bool]


class Spy:
    """A Spy follows the QSO of two stations. Each line of its transcript begins with the sender."""

    def __init__(self, station: Station, one: Callsign, other: Callsign, is_recorded: bool) -> None:
        self.ends = (one, other)
        self.is_recorded = is_recorded
        self.key: Key = frozenset(self.ends), is_recorded
        self.transcript = Transcript(station.settings.charset)
        self._station = station
        self._link = PassiveLink(one, other)
        self._decoders: dict[Callsign, TextDecoder] = {}
        self._unfinished_sender: Callsign | None = None
        self._reported_pids: set[int | None] = set()
        self._when = datetime.now()
        self._timer: asyncio.TimerHandle | None = None

    def hear(self, heard: Monitored) -> None:
        self._when = time_of(heard)
        self._show(self._link.hear(heard.raw or heard.frame.encode()))

    def flush(self) -> None:
        self._show(self._link.flush())

    def as_text(self) -> str:
        parts = [""]
        for entry in self.transcript.entries:
            if entry.voice in (EntryKind.NOTE, EntryKind.WARNING):
                start = "" if parts[-1][-1:] in "\n" else "\n"
                parts.append(f"{start}*** {entry.content!s}  {entry.when:%Y-%m-%d %H:%M}\n")
            else:
                parts.append(str(entry.content))
        return "".join(parts)

    def _show(self, events: list[Overheard]) -> None:
        for event in events:
            match event:
                case OverheardData(sender, payload) if payload.pid == PID_TEXT:
                    self._write(sender, payload.data)
                    self._pass_on(sender, payload.data)
                case OverheardData(_, payload) if payload.pid not in self._reported_pids:
                    self._reported_pids.add(payload.pid)
                    pid = f"{payload.pid or 0:02X}"
                    self._note(tr("Frames with PID {pid} are no text: see the monitor.", pid=pid))
                case Gap(sender):
                    self._note(tr("Text from {call} is missing here.", call=sender), EntryKind.WARNING)
                    self._mark_gap(sender)
                case LinkChange.RESET:
                    self._note(tr("The link was reset. Text may be missing or doubled."), EntryKind.WARNING)
                    self._mark_gap(*self.ends)
                case LinkChange.CONNECTED | LinkChange.ENDED:
                    self._note(tr("Connected") if event is LinkChange.CONNECTED else tr("Disconnected"))
                    self._decoders.clear()
        if self._timer and (events or not self._link.is_holding):
            self._timer.cancel()
            self._timer = None
        if self._link.is_holding and not self._timer:
            self._timer = asyncio.get_running_loop().call_later(GAP_TIMEOUT, self.flush)

    def _write(self, sender: Callsign, data: bytes) -> None:
        if sender not in self._decoders:
            charset = self._station.contacts.of(sender).charset or self._station.settings.charset
            self._decoders[sender] = TextDecoder(charset)
        if not (text := "".join(span.text for span in self._decoders[sender].feed(data))):
            return
        name = f"{sender!s:{max(len(str(call)) for call in self.ends)}} │ "
        if self._unfinished_sender == sender:
            start = ""
        elif self._unfinished_sender:
            start = "\n" + name
        else:
            start = name
        end = "\n" if text.endswith("\n") else ""
        text = start + text.removesuffix("\n").replace("\n", "\n" + name) + end
        self._unfinished_sender = None if end else sender
        self.transcript.add(
            Entry(EntryKind.OWN if sender == self.ends[0] else EntryKind.REMOTE, text, self._when)
        )

    def _note(self, text: str, voice: EntryKind = EntryKind.NOTE) -> None:
        self._unfinished_sender = None
        self.transcript.add(Entry(voice, text, self._when))

    def _mark_gap(self, *senders: Callsign) -> None:
        for sender in senders:
            self._decoders.pop(sender, None)
            self._pass_on(sender, b"")

    def _pass_on(self, sender: Callsign, data: bytes) -> None:
        one, other = self.ends
        self._station.spied.emit(f"{sender}>{other if sender == one else one}", data)


class Spies:
    """A Spies starts and stops the spies, and gives each monitored frame to the one that follows its QSO."""

    def __init__(self, station: Station) -> None:
        self.following: dict[Key, Spy] = {}
        self.started: Signal[Spy] = Signal()
        self._station = station
        station.monitored.connect(self._hear)

    def follow(
        self, one: Callsign, other: Callsign, earlier: Iterable[Monitored] = (), is_recorded: bool = False
    ) -> Spy:
        """Return the spy for this QSO. A new one begins with the frames in `earlier`.

        A spy follows either the air or recordings, never both.
        """
        if one == other:
            raise InputError(tr("A QSO takes two different stations."))
        spy = Spy(self._station, one, other, is_recorded)
        if spy.key in self.following:
            return self.following[spy.key]
        if len(self.following) >= MAX_SPIES:
            raise InputError(tr("The spy follows at most {n} QSOs. Close one first.", n=MAX_SPIES))
        self.following[spy.key] = spy
        bases = one.base, other.base  # These are cheap to compare, and the monitor is long.
        theirs = (each for each in earlier if each.frame.source.base in bases)
        theirs = (each for each in theirs if each.frame.destination.base in bases)
        for heard in deque(theirs, _MAX_EARLIER_FRAMES):
            if self._spy_for(heard) is spy:
                spy.hear(heard)
        self.started.emit(spy)
        return spy

    def stop(self, spy: Spy) -> None:
        del self.following[spy.key]
        spy.flush()

    def _spy_for(self, heard: Monitored) -> Spy | None:
        key = frozenset((heard.frame.source, heard.frame.destination)), heard.recorded
        return None if heard.repaired else self.following.get(key)

    def _hear(self, heard: Monitored) -> None:
        if spy := self._spy_for(heard):
            spy.hear(heard)
