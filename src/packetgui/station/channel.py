"""One channel as the operator sees it. Channel 0 is unproto."""

import re
import time
from collections import deque
from datetime import datetime
from typing import Protocol

from packetgui.ax25.address import Route
from packetgui.ax25.frame import Frame
from packetgui.errors import InputError
from packetgui.host.driver import Host
from packetgui.host.events import (
    ChannelEvent,
    Closed,
    Data,
    Disturbed,
    Dropped,
    Ending,
    Opened,
    Phase,
    Progress,
    Said,
)
from packetgui.hostmode.framing import cut
from packetgui.i18n import tr
from packetgui.station import wording
from packetgui.station.settings import Settings
from packetgui.station.signal import Signal
from packetgui.station.transcript import Entry, Transcript, Voice
from packetgui.text.stream import END_OF_TEXT

_RATE_WINDOW = 20.0
_REPEAT_WINDOW = 20.0
_ORDINARY_ENDINGS = (Ending.CLOSED_BY_US, Ending.CLOSED_BY_PEER, Ending.CANCELLED)


class Owner(Protocol):
    settings: Settings
    channel_count: int

    def host(self) -> Host:
        """Raises an error that says why, if there is none."""

    def transmitter(self, port: int | None = None) -> Host:
        """Likewise, unless it is ready and may transmit."""


class Channel:
    def __init__(self, number: int, owner: Owner) -> None:
        self.number = number
        self._owner = owner
        self.transcript = Transcript(self.charset)
        self.progress = Progress(number)
        self.changed: Signal[[]] = Signal()
        self.opened: Signal[Opened] = Signal()
        self.closed: Signal[Closed] = Signal()
        self.may_be_damaged = False
        self.is_reserved = False
        """A mail run is using it."""
        self.is_ours = False
        """We placed its call, and it has not ended."""
        self.left_data_behind = False
        """Its last link ended with something undelivered."""
        self.bytes_received = self.bytes_delivered = 0
        """On its latest link."""
        self._overheard = b"", 0.0
        self._connected_at = 0.0
        self._traffic: deque[tuple[float, int]] = deque(maxlen=2000)

    @property
    def is_idle(self) -> bool:
        return self.progress.phase is Phase.IDLE

    @property
    def call(self) -> str:
        return self._owner.settings.of_channel(self.number).call or self._owner.settings.call

    @property
    def charset(self) -> str:
        return self._owner.settings.of_channel(self.number).charset or self._owner.settings.charset

    @property
    def packet_length(self) -> int:
        return (
            self._owner.settings.of_channel(self.number).packet_length or self._owner.settings.packet_length
        )

    @property
    def seconds_connected(self) -> float:
        return time.monotonic() - self._connected_at

    @property
    def bytes_per_second(self) -> float:
        """Both ways together, over the last few seconds."""
        since = time.monotonic() - _RATE_WINDOW
        moved = sum(size for when, size in self._traffic if when > since)
        return moved / max(1.0, min(_RATE_WINDOW, self.seconds_connected))

    def connect(self, route: Route) -> None:
        if not (self.number and self.is_idle):
            raise InputError(tr("This channel is in use. Choose a free one."))
        if self.number > self._owner.channel_count:
            raise InputError(tr("The TNC has no channel {number}.", number=self.number))
        if not route.is_plain:
            raise InputError(tr("“{route}” holds characters that a TNC cannot call.", route=route))
        host = self._owner.transmitter(route.port)
        self.is_ours = True
        self.note(tr("Calling {route}…", route=route))
        host.connect(self.number, route)

    def disconnect(self) -> None:
        if not self.is_idle:
            self._owner.host().disconnect(self.number)

    def send_text(self, text: str) -> None:
        """Lines end in CR on the air."""
        if self.is_reserved:
            raise InputError(tr("Mail is being fetched on this channel. Wait for that, or cancel it."))
        self.send(self.transcript.encode(re.sub(r"\r?\n", "\r", text).replace(END_OF_TEXT, "\x1a")))
        self.transcript.add(Entry(Voice.OWN, text))

    def send(self, data: bytes) -> None:
        frames = cut(data, min(self.packet_length, self.progress.frame_length))
        if self.number == 0:
            route = Route.parse(self._owner.settings.unproto)
            self._owner.transmitter(route.port).send_unproto(route, frames)
        elif self.progress.route and self.progress.phase in (Phase.CALLING, Phase.CONNECTED):
            self._owner.transmitter(self.progress.route.port).send(self.number, frames)
        else:
            raise InputError(tr("This channel is not connected, so nothing was sent. Connect first."))

    def note(
        self, text: str, warning: bool = False, when: datetime | None = None, boundary: bool = False
    ) -> None:
        self.transcript.add(
            Entry(Voice.WARNING if warning else Voice.NOTE, text, when or datetime.now(), boundary)
        )

    def warn_of_damage(self, text: str) -> None:
        self.may_be_damaged = True
        self.note(text, warning=True)

    def overhear(self, frame: Frame) -> None:
        """Show an unproto text once, though digipeaters repeat it."""
        line = f"{frame.source}: ".encode() + frame.info.rstrip(b"\r\n") + b"\r"
        if line != self._overheard[0] or time.monotonic() - self._overheard[1] > _REPEAT_WINDOW:
            self._overheard = line, time.monotonic()
            self.transcript.add(Entry(Voice.REMOTE, line, is_boundary=True))

    def handle(self, event: ChannelEvent) -> None:
        match event:
            case Data(data=data):
                self.bytes_received += len(data)
                self._traffic.append((time.monotonic(), len(data)))
                self.transcript.add(Entry(Voice.REMOTE, data))
            case Progress():
                if (delivered := event.delivered - self.progress.delivered) > 0:
                    self.bytes_delivered += delivered
                    self._traffic.append((time.monotonic(), delivered))
                if self.progress.phase in (Phase.IDLE, Phase.CALLING):
                    self._connected_at = time.monotonic()
                self.progress = event
                self.changed.emit()
            case Opened():
                self._traffic.clear()
                self.bytes_received = self.bytes_delivered = 0
                self.may_be_damaged = False
                self.note(wording.opened(event), when=event.when, boundary=True)
                self.opened.emit(event)
            case Closed():
                self.note(
                    wording.closed(event), event.ending not in _ORDINARY_ENDINGS, event.when, boundary=True
                )
                for line in wording.undelivered(event):
                    self.note(line, warning=True)
                self.is_ours = False
                self.left_data_behind = bool(event.unconfirmed or event.unsent)
                self.closed.emit(event)
            case Dropped(data=data):
                self.note(wording.not_sent(data), warning=True)
            case Disturbed(status=status):
                self.warn_of_damage(wording.disturbed(status))
            case Said(text=text, refused=refused):
                self.note(tr("TNC: {answer}", answer=text or tr("done")), warning=refused)
