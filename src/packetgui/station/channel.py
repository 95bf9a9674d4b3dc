"""This module holds one channel as the operator sees it. Channel 0 is unproto.

A frame that arrives goes first to the watchers of `Channel.received`. Then it goes to the channel's claim if
there is one, and otherwise it is shown as text.
"""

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
    Origin,
    Phase,
    Progress,
    TncMessage,
)
from packetgui.session.transport import Transport
from packetgui.station import event_text
from packetgui.station.claim import Claim
from packetgui.station.contacts import Contacts
from packetgui.station.incoming_lines import IncomingLines
from packetgui.station.position import NodePosition
from packetgui.station.routes import Routes
from packetgui.station.settings import Settings
from packetgui.station.signal import Signal
from packetgui.station.transcript import Entry, EntryKind, Transcript
from packetgui.text.stream import END_OF_TEXT
from packetgui.transfer.compression import LONGEST_PLAIN, compress, expand

_RATE_WINDOW = 20.0
_REPEAT_WINDOW = 20.0
_ASKS_FOR_COMPRESSION = re.compile(r"^//COMP +ON\s*$", re.IGNORECASE | re.MULTILINE)
_ORDINARY_ENDINGS = (
    DisconnectReason.CLOSED_BY_US,
    DisconnectReason.CLOSED_BY_PEER,
    DisconnectReason.CANCELLED,
)


class ChannelOwner(Protocol):
    """This is the part of the Station that a channel uses."""

    settings: Settings
    contacts: Contacts
    routes: Routes

    @property
    def unproto_route(self) -> Route: ...
    def ready_transport(self, route: Route) -> Transport: ...
    def assign_slot(self, channel: "Channel", route: Route) -> Transport: ...
    async def wait_until(self, condition: Callable[[], object], timeout: float | None = None) -> bool: ...


class Channel:
    """A Channel carries one link at a time, through any transport, and keeps the text of all its links."""

    def __init__(self, number: int, owner: ChannelOwner) -> None:
        self.number = number
        self._owner = owner
        self.transport: Transport | None = None
        """This transport carries the latest link, in `slot`."""
        self.slot = number
        self.partner: Callsign | None = None
        """The latest link has reached this station: its peer, or a station beyond that node."""
        self.transcript = Transcript(self.charset)
        self.progress = Progress(number)
        self.position = NodePosition(lambda: self.open_frames > 0)
        self.position.moved.connect(self._on_moved)
        self.lines = IncomingLines()
        self.changed: Signal[[]] = Signal()
        self.opened: Signal[Opened] = Signal()
        self.closed: Signal[Closed] = Signal()
        self.damaged: Signal[[]] = Signal()
        """Data on the link may have been lost or doubled."""
        self.received: Signal[bytes] = Signal()
        """A frame has arrived. A watcher that claims the channel now gets this frame too."""
        self.text_received: Signal[bytes] = Signal()
        """These received bytes are text, and no part of a file."""
        self.typed: Signal[str] = Signal()
        """The operator has sent this text."""
        self.sending: Signal[list[bytes], list[bytes]] = Signal()
        """These frames are about to be sent: as they were written, and as they are after compression."""
        self.link_number = 0
        """This counts the links, so that slow work can tell whether its own is still there."""
        self.may_be_damaged = False
        self.compresses = False
        self.is_leaving_compression = False
        """We have sent //COMP OFF. What comes in is compressed until that is answered."""
        self.is_ours = False
        """We placed the call, and it has not ended."""
        self.has_caller = False
        """The other station began the latest link, while the program was running."""
        self.left_data_behind = False
        """The latest link ended with something undelivered."""
        self.bytes_received = 0
        self.bytes_delivered = 0
        self._claim: Claim | None = None
        self._overheard_line = b""
        self._overheard_at = 0.0
        self._connected_at = 0.0
        self._traffic: deque[tuple[float, int]] = deque(maxlen=2000)

    @property
    def is_idle(self) -> bool:
        return self.progress.phase is Phase.IDLE

    @property
    def is_in_use(self) -> bool:
        """Tell whether it has a link, or a call of ours that has not been reported as Closed."""
        return self.is_ours or not self.is_idle

    @property
    def is_online(self) -> bool:
        """Tell whether the device that carries the latest link answers."""
        return self.transport is not None and self.transport.is_online

    @property
    def binary_obstacle(self) -> str:
        """Return why the latest link cannot carry binary data, or an empty text if it can."""
        return self.transport.binary_obstacle if self.transport else ""

    @property
    def compression_obstacle(self) -> str:
        """Return why //COMP, which packs each frame by itself, cannot work on the latest link."""
        if self.transport and not self.transport.keeps_frames:
            return tr("Compression needs the frames of a radio link, and a telnet link has none.")
        return self.binary_obstacle

    @property
    def active_claim(self) -> Claim | None:
        return self._claim if self._claim and self._claim.is_active else None

    @property
    def is_in_dialogue(self) -> bool:
        """Tell whether the program itself talks to the other station, as in a mail run."""
        return self.active_claim is not None and self.active_claim.is_stream

    @property
    def is_service(self) -> bool:
        """Tell whether the other end is a mailbox or a node, by its words or by the operator's notes."""
        peers = (self.partner, self.progress.route.peer if self.progress.route else None)
        is_noted = any(self._owner.contacts.of(peer).is_service for peer in peers if peer)
        return is_noted or self.lines.names_a_service

    @property
    def call(self) -> str:
        """Return our own callsign on this channel."""
        return self._owner.settings.call_of_channel(self.number if self.is_idle else self.slot)

    @property
    def charset(self) -> str:
        settings = self._owner.settings
        contact = self._owner.contacts.of(self.partner or "")
        return settings.of_channel(self.number).charset or contact.charset or settings.charset

    @property
    def packet_length(self) -> int:
        settings = self._owner.settings
        return settings.of_channel(self.number).packet_length or settings.packet_length

    @property
    def frame_length(self) -> int:
        longest = LONGEST_PLAIN if self.compresses else MAX_DATA
        return min(self.packet_length, self.progress.frame_length, longest)

    @property
    def open_frames(self) -> int:
        return self.progress.unsent + self.progress.unacknowledged

    @property
    def seconds_connected(self) -> float:
        return time.monotonic() - self._connected_at

    @property
    def bytes_per_second(self) -> float:
        """Return the rate of both directions together, over the last few seconds."""
        since = time.monotonic() - _RATE_WINDOW
        moved = sum(size for when, size in self._traffic if when > since)
        return moved / max(1.0, min(_RATE_WINDOW, self.seconds_connected))

    def connect(self, route: Route, steps: Sequence[str] = ()) -> None:
        """Place a call. The caller sends the node steps itself, and names them here to have them followed."""
        if not (self.number and self.is_idle):
            raise InputError(tr("This channel is in use. Choose a free one."))
        if not route.is_plain:
            raise InputError(tr("“{route}” holds characters that a TNC cannot call.", route=route))
        transport = self._owner.assign_slot(self, route)
        self.is_ours = True
        self.position.plan(steps)
        self.note(tr("Calling {route}…", route=route))
        transport.connect(self.slot, route)

    def disconnect(self) -> None:
        """Deliver what is queued, and then hang up. Called again, hang up at once."""
        if self.transport and not self.is_idle:
            self.transport.disconnect(self.slot)

    def abort(self) -> None:
        """Drop what is queued, and hang up at once."""
        self.withdraw(self.open_frames)
        # Only the second request makes a TNC drop the frames that it holds.
        self.disconnect()
        self.disconnect()

    def claim(self, refusal: str, on_frame: Callable[[bytes], None] | None = None) -> Claim:
        """Give the present link, or the next one, to one owner. Raise InputError if another has it.

        Whoever tries to type meanwhile is told `refusal`. An earlier claim that refuses nothing is replaced.
        """
        self.check_free()
        if self._claim:
            self._claim.release()
        self._claim = Claim(self, refusal, on_frame)
        return self._claim

    def check_free(self) -> None:
        """Raise InputError with the reason if a claim keeps the operator from sending."""
        if self.active_claim and self.active_claim.refusal:
            raise InputError(self.active_claim.refusal)

    async def wait_until(self, condition: Callable[[], object], timeout: float | None = None) -> bool:
        """Wait as `Station.wait_until` does."""
        return await self._owner.wait_until(condition, timeout)

    def send_text(self, text: str) -> None:
        """Send what the operator has typed. On the air its lines end in CR."""
        self.check_free()
        if self.compression_obstacle and _ASKS_FOR_COMPRESSION.search(text):
            raise InputError(self.compression_obstacle)
        data = self.transcript.encode(re.sub(r"\r?\n", "\r", text).replace(END_OF_TEXT, "\x1a"))
        self._send(cut(data, self.frame_length))
        self.show_own(text)
        self.typed.emit(text)
        self.position.typed(text)

    def send(self, data: bytes) -> None:
        """Send bytes, cut into frames, without showing them."""
        self._send(cut(data, self.frame_length))
        self.position.sent(data)

    def send_frame(self, frame: bytes) -> None:
        """Send one frame uncut, whatever the packet length is."""
        self._send([frame])

    def send_abort(self, frame: bytes) -> None:
        """Send the frame that calls a transfer off. While transmitting is off, it waits in the queue."""
        if self.transport and self.progress.phase is Phase.CONNECTED:
            self.transport.send(self.slot, self._compressed([frame]))

    def withdraw(self, frames: int) -> None:
        """Drop up to so many of the newest frames, as far as the device does not have them yet."""
        if self.transport and not self.is_idle:
            self.transport.withdraw(self.slot, frames)

    def set_compression(self, is_on: bool) -> None:
        self.compresses = is_on
        self.is_leaving_compression = False
        self.note(tr("Compression is on") if is_on else tr("Compression is off"))
        self.changed.emit()

    def set_partner(self, call: Callsign) -> None:
        if self.compresses:  # It was agreed with the last partner.
            self.set_compression(False)
        self.partner = call
        self.transcript.set_charset(self.charset)
        self.changed.emit()

    def dispatch(self, data: bytes) -> None:
        """Give received data to the claim, or show it. Each line may start a claim, which gets the rest."""
        lines = data.splitlines(keepends=True)
        for index, line in enumerate(lines):
            if self.active_claim:
                self.active_claim.on_data(b"".join(lines[index:]))
                return
            self.show(line)

    def show(self, data: bytes) -> None:
        """Treat received bytes as text: show them, and tell those who watch the text."""
        if data:
            self.transcript.add(Entry(EntryKind.REMOTE, data))
            self.text_received.emit(data)
            self.position.received(data)
            self.lines.feed(data)

    def show_own(self, text: str) -> None:
        self.transcript.add(Entry(EntryKind.OWN, text))

    def note(
        self, text: str, warning: bool = False, when: datetime | None = None, boundary: bool = False
    ) -> None:
        """Show a line of the program's own. A boundary marks the start or the end of a link."""
        kind = EntryKind.WARNING if warning else EntryKind.NOTE
        self.transcript.add(Entry(kind, text, when or datetime.now(), boundary))

    def warn_of_damage(self, text: str) -> None:
        self.may_be_damaged = True
        self.note(text, warning=True)
        if self.active_claim:
            self.active_claim.on_damaged()
        self.damaged.emit()

    def overhear(self, frame: Frame) -> None:
        """Show an unproto text once, though digipeaters repeat it."""
        line = f"{frame.source}: ".encode() + frame.info.rstrip(b"\r\n") + b"\r"
        if line != self._overheard_line or time.monotonic() - self._overheard_at > _REPEAT_WINDOW:
            self._overheard_line = line
            self._overheard_at = time.monotonic()
            self.transcript.add(Entry(EntryKind.REMOTE, line, is_boundary=True))

    def handle(self, event: ChannelEvent) -> None:
        """Act on an event from the transport."""
        match event:
            case Data(data=data):
                self._on_data(data)
            case Progress():
                self._on_progress(event)
            case Opened():
                self._on_opened(event)
            case Closed():
                self._on_closed(event)
            case Dropped(data=data):
                self.note(event_text.not_sent(data), warning=True)
            case LinkFault(status=status):
                self.warn_of_damage(event_text.disturbed(status))
            case TncMessage(text=text, refused=refused):
                self.note(tr("TNC: {answer}", answer=text or tr("done")), warning=refused)

    def _on_data(self, data: bytes) -> None:
        self.bytes_received += len(data)
        self._traffic.append((time.monotonic(), len(data)))
        # A frame that was on its way when compression began is plain, and does not expand.
        expanded = expand(data) if self.compresses else None
        frame = data if expanded is None else expanded
        self.received.emit(frame)
        self.dispatch(frame)

    def _on_progress(self, event: Progress) -> None:
        delivered = event.delivered - self.progress.delivered
        if delivered > 0:
            self.bytes_delivered += delivered
            self._traffic.append((time.monotonic(), delivered))
            self.position.restart_timer()
        if self.progress.phase in (Phase.IDLE, Phase.CALLING):
            self._connected_at = time.monotonic()
        self.progress = event
        self.changed.emit()

    def _on_opened(self, event: Opened) -> None:
        self._traffic.clear()
        self.bytes_received = 0
        self.bytes_delivered = 0
        self.may_be_damaged = False
        # A call that a TNC has stored is not answered hours later.
        self.has_caller = event.origin is Origin.INCOMING and event.when is None
        self.link_number += 1
        self.position.open(event)
        self.lines.begin_link()
        self.transcript.begin_link()
        self.set_partner(event.route.peer)
        contact = self._owner.contacts.of(event.route.peer)
        self.note(event_text.opened(event, contact), when=event.when, boundary=True)
        self.opened.emit(event)

    def _on_closed(self, event: Closed) -> None:
        self.note(event_text.closed(event), event.ending not in _ORDINARY_ENDINGS, event.when, boundary=True)
        for line in event_text.undelivered(event):
            self.note(line, warning=True)
        self.is_ours = False
        self.compresses = False
        self.position.close()
        self.left_data_behind = bool(event.unconfirmed or event.unsent)
        if self.active_claim:
            self.active_claim.on_closed(event)
        self.closed.emit(event)

    def _on_moved(self) -> None:
        self.set_partner(Callsign.from_shown(self.position.hops[-1].call))
        if self.position.first:
            self._owner.routes.learn(self.position.first, self.position.hops)

    def _compressed(self, frames: list[bytes]) -> list[bytes]:
        return list(map(compress, frames)) if self.compresses and not self.is_leaving_compression else frames

    def _send(self, plain_frames: list[bytes]) -> None:
        frames = self._compressed(plain_frames)
        self.sending.emit(plain_frames, frames)
        if self.number == 0:
            route = self._owner.unproto_route
            self._owner.ready_transport(route).send_unproto(route, frames)
        elif (
            self.transport and self.progress.route and self.progress.phase in (Phase.CALLING, Phase.CONNECTED)
        ):
            # The link outlives a device that is away. If it does not, its end tells what was not sent.
            with suppress(DeviceError):
                self._owner.ready_transport(self.progress.route)
            self.transport.send(self.slot, frames)
        else:
            raise InputError(tr("This channel is not connected, so nothing was sent. Connect first."))
