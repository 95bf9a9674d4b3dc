"""One channel as the operator sees it. Channel 0 is unproto."""

import re
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Protocol

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame
from packetgui.errors import DeviceError, InputError
from packetgui.host.driver import Host
from packetgui.hostmode.framing import MAX_DATA, cut
from packetgui.i18n import tr
from packetgui.session.events import (
    ChannelEvent,
    Closed,
    Data,
    DisconnectReason,
    Dropped,
    LinkFault,
    Opened,
    Phase,
    Progress,
    TncMessage,
)
from packetgui.station import event_text
from packetgui.station.contacts import Contacts
from packetgui.station.position import NodePosition
from packetgui.station.routes import Routes
from packetgui.station.settings import Settings
from packetgui.station.signal import Signal
from packetgui.station.transcript import Entry, EntryKind, Transcript
from packetgui.text.stream import END_OF_TEXT
from packetgui.transfer.compression import LONGEST_PLAIN, compress, expand

_RATE_WINDOW = 20.0
_REPEAT_WINDOW = 20.0
_ORDINARY_ENDINGS = (
    DisconnectReason.CLOSED_BY_US,
    DisconnectReason.CLOSED_BY_PEER,
    DisconnectReason.CANCELLED,
)


class Owner(Protocol):
    settings: Settings
    channel_count: int
    contacts: Contacts
    routes: Routes

    def host(self) -> Host:
        """Raises an error that says why, if there is none."""

    def transmitter(self, port: int | None = None) -> Host:
        """Likewise, unless it is ready and may transmit."""


class Channel:
    def __init__(self, number: int, owner: Owner) -> None:
        self.number = number
        self._owner = owner
        self.partner: Callsign | None = None
        """Whom the latest link has reached: its peer, or a station beyond that node."""
        self.transcript = Transcript(self.charset)
        self.progress = Progress(number)
        self.position = NodePosition(lambda: self.open_frames > 0)
        self.position.moved.connect(self._on_moved)
        self.changed: Signal[[]] = Signal()
        self.opened: Signal[Opened] = Signal()
        self.closed: Signal[Closed] = Signal()
        self.damaged: Signal[[]] = Signal()
        self.typed: Signal[str] = Signal()
        """The operator has sent this text."""
        self.sending: Signal[list[bytes], list[bytes]] = Signal()
        """These frames are about to be sent: as they were written, and as they are after compression."""
        self.intercept: Callable[[bytes], None] = self.show
        """Takes each frame that arrives, and shows what of it is text."""
        self.link_number = 0
        """It counts the links, so that slow work can tell whether its own is still there."""
        self.may_be_damaged = self.is_transferring = self.compresses = False
        self.is_leaving_compression = False
        """We have sent //COMP OFF. What comes in is packed until that is answered."""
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
        settings, theirs = self._owner.settings, self._owner.contacts.of(self.partner or "").charset
        return settings.of_channel(self.number).charset or theirs or settings.charset

    @property
    def packet_length(self) -> int:
        return (
            self._owner.settings.of_channel(self.number).packet_length or self._owner.settings.packet_length
        )

    @property
    def frame_length(self) -> int:
        return min(
            self.packet_length, self.progress.frame_length, LONGEST_PLAIN if self.compresses else MAX_DATA
        )

    @property
    def open_frames(self) -> int:
        return self.progress.unsent + self.progress.unacknowledged

    @property
    def seconds_connected(self) -> float:
        return time.monotonic() - self._connected_at

    @property
    def bytes_per_second(self) -> float:
        """Both ways together, over the last few seconds."""
        since = time.monotonic() - _RATE_WINDOW
        moved = sum(size for when, size in self._traffic if when > since)
        return moved / max(1.0, min(_RATE_WINDOW, self.seconds_connected))

    def connect(self, route: Route, steps: Sequence[str] = ()) -> None:
        """Place a call. The caller sends the node steps itself, and names them here to have them followed."""
        if not (self.number and self.is_idle):
            raise InputError(tr("This channel is in use. Choose a free one."))
        if self.number > self._owner.channel_count:
            raise InputError(tr("The TNC has no channel {number}.", number=self.number))
        if not route.is_plain:
            raise InputError(tr("“{route}” holds characters that a TNC cannot call.", route=route))
        host = self._owner.transmitter(route.port)
        self.is_ours = True
        self.position.plan(steps)
        self.note(tr("Calling {route}…", route=route))
        host.connect(self.number, route)

    def disconnect(self) -> None:
        if not self.is_idle:
            self._owner.host().disconnect(self.number)

    def check_free(self) -> None:
        if self.is_reserved:
            raise InputError(tr("Mail is being fetched on this channel. Wait for that, or cancel it."))
        if self.is_transferring:
            raise InputError(tr("A file is being transferred on this channel. Wait for that, or cancel it."))

    def send_text(self, text: str) -> None:
        """Lines end in CR on the air."""
        self.check_free()
        data = self.transcript.encode(re.sub(r"\r?\n", "\r", text).replace(END_OF_TEXT, "\x1a"))
        self._send(cut(data, self.frame_length))
        self.show_own(text)
        self.typed.emit(text)
        self.position.typed(text)

    def send(self, data: bytes) -> None:
        self._send(cut(data, self.frame_length))
        self.position.sent(data)

    def send_frame(self, frame: bytes) -> None:
        """Whatever the packet length."""
        self._send([frame])

    def send_abort(self, frame: bytes) -> None:
        """While transmitting is off it waits in the TNC, behind the frames that it calls off."""
        if self.progress.phase is Phase.CONNECTED:
            self._owner.host().send(self.number, self._packed([frame]))

    def withdraw(self, frames: int) -> None:
        if not self.is_idle:
            self._owner.host().withdraw(self.number, frames)

    def set_compression(self, is_on: bool) -> None:
        self.compresses, self.is_leaving_compression = is_on, False
        self.note(tr("Compression is on") if is_on else tr("Compression is off"))
        self.changed.emit()

    def set_partner(self, call: Callsign) -> None:
        if self.compresses:  # It was agreed with the last partner.
            self.set_compression(False)
        self.partner = call
        self.transcript.set_charset(self.charset)
        self.changed.emit()

    def show(self, data: bytes) -> None:
        if data:
            self.transcript.add(Entry(EntryKind.REMOTE, data))
            self.position.received(data)

    def show_own(self, text: str) -> None:
        self.transcript.add(Entry(EntryKind.OWN, text))

    def _on_moved(self) -> None:
        self.set_partner(Callsign.from_shown(self.position.hops[-1].call))
        if self.position.first:
            self._owner.routes.learn(self.position.first, self.position.hops)

    def _packed(self, frames: list[bytes]) -> list[bytes]:
        return list(map(compress, frames)) if self.compresses and not self.is_leaving_compression else frames

    def _send(self, frames: list[bytes]) -> None:
        plain = frames
        frames = self._packed(plain)
        self.sending.emit(plain, frames)
        if self.number == 0:
            route = Route.parse(self._owner.settings.unproto)
            self._owner.transmitter(route.port).send_unproto(route, frames)
        elif self.progress.route and self.progress.phase in (Phase.CALLING, Phase.CONNECTED):
            # The link outlives a device that is away. If it does not, its end tells what was not sent.
            with suppress(DeviceError):
                self._owner.transmitter(self.progress.route.port)
            self._owner.host().send(self.number, frames)
        else:
            raise InputError(tr("This channel is not connected, so nothing was sent. Connect first."))

    def note(
        self, text: str, warning: bool = False, when: datetime | None = None, boundary: bool = False
    ) -> None:
        self.transcript.add(
            Entry(EntryKind.WARNING if warning else EntryKind.NOTE, text, when or datetime.now(), boundary)
        )

    def warn_of_damage(self, text: str) -> None:
        self.may_be_damaged = True
        self.note(text, warning=True)
        self.damaged.emit()

    def overhear(self, frame: Frame) -> None:
        """Show an unproto text once, though digipeaters repeat it."""
        line = f"{frame.source}: ".encode() + frame.info.rstrip(b"\r\n") + b"\r"
        if line != self._overheard[0] or time.monotonic() - self._overheard[1] > _REPEAT_WINDOW:
            self._overheard = line, time.monotonic()
            self.transcript.add(Entry(EntryKind.REMOTE, line, is_boundary=True))

    def handle(self, event: ChannelEvent) -> None:
        match event:
            case Data(data=data):
                self.bytes_received += len(data)
                self._traffic.append((time.monotonic(), len(data)))
                # A frame that was on its way when compression began is plain.
                plain = expand(data) if self.compresses else None
                (self.show if self.is_reserved else self.intercept)(data if plain is None else plain)
            case Progress():
                if (delivered := event.delivered - self.progress.delivered) > 0:
                    self.bytes_delivered += delivered
                    self._traffic.append((time.monotonic(), delivered))
                    self.position.restart_timer()
                if self.progress.phase in (Phase.IDLE, Phase.CALLING):
                    self._connected_at = time.monotonic()
                self.progress = event
                self.changed.emit()
            case Opened():
                self._traffic.clear()
                self.bytes_received = self.bytes_delivered = 0
                self.may_be_damaged = False
                self.link_number += 1
                self.position.open(event)
                self.transcript.begin_link()
                self.set_partner(event.route.peer)
                contact = self._owner.contacts.of(event.route.peer)
                self.note(event_text.opened(event, contact), when=event.when, boundary=True)
                self.opened.emit(event)
            case Closed():
                self.note(
                    event_text.closed(event), event.ending not in _ORDINARY_ENDINGS, event.when, boundary=True
                )
                for line in event_text.undelivered(event):
                    self.note(line, warning=True)
                self.is_ours = self.compresses = False
                self.position.close()
                self.left_data_behind = bool(event.unconfirmed or event.unsent)
                self.closed.emit(event)
            case Dropped(data=data):
                self.note(event_text.not_sent(data), warning=True)
            case LinkFault(status=status):
                self.warn_of_damage(event_text.disturbed(status))
            case TncMessage(text=text, refused=refused):
                self.note(tr("TNC: {answer}", answer=text or tr("done")), warning=refused)
