"""The spy: other people's QSOs as text."""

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
_LOOK_BACK = 1000
PATIENCE = 60.0
"""For so long text waits behind a missing frame."""

Key = tuple[frozenset[Callsign], bool]


class Spy:
    """Each line of its transcript begins with the sender's callsign."""

    def __init__(self, station: Station, one: Callsign, other: Callsign, is_recorded: bool) -> None:
        self.ends, self.is_recorded = (one, other), is_recorded
        self.key: Key = frozenset(self.ends), is_recorded
        self.transcript = Transcript(station.settings.charset)
        self._station = station
        self._link = PassiveLink(one, other)
        self._decoders: dict[Callsign, TextDecoder] = {}
        self._in_mid_line: Callsign | None = None
        self._told_pids: set[int | None] = set()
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
                case OverheardData(_, payload) if payload.pid not in self._told_pids:
                    self._told_pids.add(payload.pid)
                    pid = f"{payload.pid or 0:02X}"
                    self._note(tr("Frames with PID {pid} are no text: see the monitor.", pid=pid))
                case Gap(sender):
                    self._note(tr("Text from {call} is missing here.", call=sender), EntryKind.WARNING)
                    self._break_off(sender)
                case LinkChange.RESET:
                    self._note(tr("The link was reset. Text may be missing or doubled."), EntryKind.WARNING)
                    self._break_off(*self.ends)
                case LinkChange.CONNECTED | LinkChange.ENDED:
                    self._note(tr("Connected") if event is LinkChange.CONNECTED else tr("Disconnected"))
                    self._decoders.clear()
        if self._timer and (events or not self._link.is_holding):
            self._timer.cancel()
            self._timer = None
        if self._link.is_holding and not self._timer:
            self._timer = asyncio.get_running_loop().call_later(PATIENCE, self.flush)

    def _write(self, sender: Callsign, data: bytes) -> None:
        if sender not in self._decoders:
            charset = self._station.contacts.of(sender).charset or self._station.settings.charset
            self._decoders[sender] = TextDecoder(charset)
        if not (text := "".join(span.text for span in self._decoders[sender].feed(data))):
            return
        name = f"{sender!s:{max(len(str(call)) for call in self.ends)}} │ "
        start = "" if self._in_mid_line == sender else "\n" * bool(self._in_mid_line) + name
        ends_line = text.endswith("\n")
        text = start + text.removesuffix("\n").replace("\n", "\n" + name) + "\n" * ends_line
        self._in_mid_line = None if ends_line else sender
        self.transcript.add(
            Entry(EntryKind.OWN if sender == self.ends[0] else EntryKind.REMOTE, text, self._when)
        )

    def _note(self, text: str, voice: EntryKind = EntryKind.NOTE) -> None:
        self._in_mid_line = None
        self.transcript.add(Entry(voice, text, self._when))

    def _break_off(self, *senders: Callsign) -> None:
        for sender in senders:
            self._decoders.pop(sender, None)
            self._pass_on(sender, b"")

    def _pass_on(self, sender: Callsign, data: bytes) -> None:
        self._station.spied.emit(f"{sender}>{self.ends[sender == self.ends[0]]}", data)


class Spies:
    def __init__(self, station: Station) -> None:
        self.following: dict[Key, Spy] = {}
        self.started: Signal[Spy] = Signal()
        self._station = station
        station.monitored.connect(self._hear)

    def follow(
        self, one: Callsign, other: Callsign, earlier: Iterable[Monitored] = (), is_recorded: bool = False
    ) -> Spy:
        """It begins with what `earlier` holds of their QSO. A spy follows the air or files, never both."""
        if one == other:
            raise InputError(tr("A QSO takes two different stations."))
        spy = Spy(self._station, one, other, is_recorded)
        if spy.key in self.following:
            return self.following[spy.key]
        if len(self.following) >= MAX_SPIES:
            raise InputError(tr("The spy follows at most {n} QSOs. Close one first.", n=MAX_SPIES))
        self.following[spy.key] = spy
        bases = one.base, other.base  # Cheap to compare, and the monitor is long.
        theirs = (each for each in earlier if each.frame.source.base in bases)
        theirs = (each for each in theirs if each.frame.destination.base in bases)
        for heard in deque(theirs, _LOOK_BACK):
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
