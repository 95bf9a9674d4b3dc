"""The TNC as an AGWPE server. The links are ours, and the other program names them by their callsigns."""

import struct
from collections import deque

from packetgui.ax25.address import MAX_DIGIPEATERS, Callsign, Route
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.ax25.link import Link
from packetgui.errors import InputError
from packetgui.hostmode.status import LinkStatusKind
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.frontends import agwpe_texts
from packetgui.tnc.frontends.base import LineProtocol
from packetgui.tnc.port import Port
from packetgui.wire.agwpe import AgwpeDecoder, AgwpeMessage

CHANNELS = 64
_VERSION = struct.pack("<HxxHxx", 2005, 127)
_CALL_FIELD = 10
_MOST_CALLS = 100
_SHORTEST_FRAME, _LONGEST_UI = 15, 2048
DATA_SPACING = 0.03
"""Seconds between two messages of received data.

Pat queues one message, and drops those that come while it is waiting there. The frames behind a gap all
become ready at once. They cannot be joined, as Pat ends if a message is longer than it wants to read.
"""
_MOST_WAITING = 200
"""Messages in the outbox. Further ones stay in their channels, which in the end tell the peer to wait."""


class AgwpeProtocol(LineProtocol):
    def start(self) -> None:
        self._decoder = AgwpeDecoder()
        self._monitors = {"m": False, "k": False}
        self._names: dict[TncChannel, tuple[int, Callsign, Callsign]] = {}
        """A link's port and calls, for as long as anything of it is unread."""
        self._called: set[TncChannel] = set()
        self._outbox: deque[bytes] = deque()
        """Received data that waits for its turn, and the news of links that must not overtake it."""
        self._next_turn = 0.0
        self._client.caller_limit = len(self._client.channels) - 1
        self._client.on_status = self._on_status
        self._tnc.taps.append(self._on_frame)

    def stop(self) -> None:
        self._tnc.taps.remove(self._on_frame)
        self._client.on_status = lambda channel, item: None
        for channel in self._client.channels:
            channel.is_orphaned = True
            if channel.link:
                self._tnc.drive(channel, Link.close)

    @property
    def wants_input(self) -> bool:
        return bool(self._client.free_buffers) and self._has_room() and len(self._outbox) <= 2 * _MOST_WAITING

    @property
    def deadline(self) -> float | None:
        return self._next_turn if self._outbox and self._has_room() else None

    def take(self, data: bytearray) -> None:
        messages = self._decoder.feed(bytes(data))
        data.clear()
        for message in messages:
            try:
                self._obey(message)
            except InputError:
                self._refuse(message)

    def _refuse(self, message: AgwpeMessage) -> None:
        """The protocol has no error message. Only these two have an answer that says no."""
        if message.kind == "X":
            self._reply(message, b"\0")
        elif message.kind in "Cvc":
            self._tell(
                AgwpeMessage("d", message.port, 0, message.destination, message.source),
                LinkStatusKind.FAILURE,
            )

    def _obey(self, message: AgwpeMessage) -> None:
        tnc = self._tnc
        if message.kind == "R":
            self._reply(AgwpeMessage("R"), _VERSION)
        elif message.kind == "G":
            self._reply(AgwpeMessage("G"), agwpe_texts.port_list(tnc.radio_ports))
        elif message.kind in self._monitors:
            self._monitors[message.kind] ^= True
        elif message.kind == "x":
            self._client.registered.discard(Callsign.parse(message.source))
        elif message.kind == "X":
            call = Callsign.parse(message.source)
            is_free = not any(
                call in client.registered for client in tnc.clients if client is not self._client
            )
            if is_free := is_free and len(self._client.registered) < _MOST_CALLS:
                self._client.registered.add(call)
            self._reply(message, bytes([is_free]))
        elif port := tnc.ports.get(message.port + 1):
            self._on_port(message, port)
        else:
            self._refuse(message)

    def _on_port(self, message: AgwpeMessage, port: Port) -> None:
        tnc, client = self._tnc, self._client
        match message.kind:
            case "g":
                self._reply(message, agwpe_texts.port_settings(port, client.channels[0].settings.window))
            case "y":
                self._reply(message, struct.pack("<I", len(port.held) or port.is_sending(tnc.now)))
            case "H":
                for entry in agwpe_texts.heard_list(tnc.heard, port.number):
                    self._reply(message, entry)
            case "K" if len(message.payload) > _SHORTEST_FRAME:
                tnc.transmit_raw(client, port.number, message.payload[1:])
            case "M" | "V" | "C" | "c" | "v" | "D" | "d" | "Y":
                self._between(
                    message, port.number, Callsign.parse(message.source), Callsign.parse(message.destination)
                )

    def _between(self, message: AgwpeMessage, port: int, own: Callsign, peer: Callsign) -> None:
        tnc, client, pid = self._tnc, self._client, message.pid or PID_TEXT
        path, data = _split_path(message.payload) if message.kind in "Vv" else ((), message.payload)
        channel = self._channel_of(port, own, peer)
        match message.kind:
            case "M" | "V" if len(data) <= _LONGEST_UI:
                tnc.transmit(client, port, Frame(peer, own, Kind.UI, path=path, pid=pid, info=data).encode())
            case "C" | "c" | "v" if not channel:
                is_taken = (port, own, peer) in tnc.links
                if (
                    is_taken
                    or not tnc.may_transmit(client, port)
                    or not (channel := client.spare_channel(own))
                ):
                    self._refuse(message)
                    return
                self._names[channel] = port, own, peer
                self._called.add(channel)
                tnc.call(client, channel, Route(peer, path, port))
            case "D" if channel and data:
                tnc.send(channel, data, pid)
            case "d" if channel:
                tnc.drive(channel, Link.close)
            case "d":
                self._tell(AgwpeMessage("d", port - 1, 0, str(peer), str(own)), LinkStatusKind.DISCONNECTED)
            case "Y":
                # By the AGWPE manual the caller comes first, but Dire Wolf wants the own callsign there.
                channel = channel or self._channel_of(port, peer, own)
                self._reply(message, struct.pack("<I", channel.queued if channel else 0))

    def _channel_of(self, port: int, own: Callsign, peer: Callsign) -> TncChannel | None:
        """Return the channel of this link, if the link belongs to this program."""
        holder, channel = self._tnc.links.get((port, own, peer), (None, None))
        return channel if holder is self._client else None

    def _on_status(self, channel: TncChannel, item: StatusItem) -> None:
        if channel.link:
            self._names[channel] = channel.port, channel.link.local, channel.link.peer

    def push(self) -> None:
        for channel in (self._client.channels[number] for number in self._client.waiting()):
            port, own, peer = self._names[channel]
            while self._has_room() and len(self._outbox) < _MOST_WAITING and (item := channel.take()):
                if isinstance(item, Payload):
                    self._outbox.append(
                        AgwpeMessage("D", port - 1, item.pid or 0, str(peer), str(own), item.data).encode()
                    )
                elif item.is_reset:
                    self._tnc.cut(channel)
                elif item.ended or item.status.what is LinkStatusKind.CONNECTED:
                    about = AgwpeMessage("d" if item.ended else "C", port - 1, 0, str(peer), str(own))
                    self._tell(about, item.status.what, channel in self._called)
                    self._called.discard(channel)
            self._tnc.pace(channel)
        if self.deadline is not None and self._tnc.now >= self.deadline:
            self._write(self._outbox.popleft())
            self._next_turn = self._tnc.now + DATA_SPACING

    def _on_frame(self, port: int, data: bytes, frame: Frame | None, own: bool) -> None:
        if not self._has_room():
            return
        calls = (str(frame.source), str(frame.destination)) if frame else ("", "")
        if self._monitors["k"] and not own:
            self._write(AgwpeMessage("K", port - 1, 0, *calls, bytes([port - 1 << 4]) + data).encode())
        if self._monitors["m"] and frame:
            text = agwpe_texts.monitor_text(frame, port, self._tnc.clock())
            self._write(
                AgwpeMessage("T" if own else frame.monitor_letter, port - 1, 0, *calls, text).encode()
            )

    def _tell(self, about: AgwpeMessage, what: LinkStatusKind, we_called: bool = False) -> None:
        text = agwpe_texts.link_text(what, about.source, we_called)
        news = AgwpeMessage(about.kind, about.port, 0, about.source, about.destination, text).encode()
        if self._outbox:
            self._outbox.append(news)
        else:
            self._write(news)

    def _reply(self, request: AgwpeMessage, payload: bytes) -> None:
        self._write(
            AgwpeMessage(request.kind, request.port, 0, request.source, request.destination, payload).encode()
        )


def _split_path(payload: bytes) -> tuple[tuple[Callsign, ...], bytes]:
    end = 1 + _CALL_FIELD * payload[0] if payload else 1
    if len(payload) < end or payload[0] > MAX_DIGIPEATERS:
        raise InputError
    fields = (payload[at : at + _CALL_FIELD].partition(b"\0")[0] for at in range(1, end, _CALL_FIELD))
    return tuple(Callsign.parse(field.decode("latin-1")) for field in fields), payload[end:]
