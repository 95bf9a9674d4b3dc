"""This module makes the TNC an AGWPE server.

The TNC runs the links, and the program names each by its callsigns.
"""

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
_MAX_REGISTERED = 100
_SHORTEST_FRAME = 15
_LONGEST_UI = 2048
DATA_SPACING = 0.03
"""Two messages of received data are this many seconds apart.

Pat queues one message, and drops those that come while it is waiting there. The frames behind a gap all
become ready at once. They cannot be joined, as Pat ends if a message is longer than it wants to read.
"""
_MAX_OUTBOX = 200
"""This many messages wait in the outbox. Further ones stay in their channels, which in the end send RNR."""


class AgwpeProtocol(LineProtocol):
    def start(self) -> None:
        self._decoder = AgwpeDecoder()
        self._monitors = {"m": False, "k": False}
        self._link_keys: dict[TncChannel, tuple[int, Callsign, Callsign]] = {}
        """A link's port and callsigns are kept here for as long as anything of it is unread."""
        self._called: set[TncChannel] = set()
        self._outbox: deque[bytes] = deque()
        """Received data waits here for its turn, as do status messages that must not overtake it."""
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
                self._tnc.step_link(channel, Link.close)

    @property
    def wants_input(self) -> bool:
        return bool(self._client.free_buffers) and self._has_room() and len(self._outbox) <= 2 * _MAX_OUTBOX

    @property
    def deadline(self) -> float | None:
        return self._next_turn if self._outbox and self._has_room() else None

    def take(self, data: bytearray) -> None:
        messages = self._decoder.feed(bytes(data))
        data.clear()
        for message in messages:
            try:
                self._handle(message)
            except InputError:
                self._refuse(message)

    def _refuse(self, message: AgwpeMessage) -> None:
        """Refuse a registration or a connect. AGWPE has no error message, so other requests get no answer."""
        if message.kind == "X":
            self._reply(message, b"\0")
        elif message.kind in "Cvc":
            about = AgwpeMessage("d", message.port, 0, message.destination, message.source)
            self._report_status(about, LinkStatusKind.FAILURE)

    def _handle(self, message: AgwpeMessage) -> None:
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
            others = (client for client in tnc.clients if client is not self._client)
            is_free = not any(call in client.registered for client in others)
            is_accepted = is_free and len(self._client.registered) < _MAX_REGISTERED
            if is_accepted:
                self._client.registered.add(call)
            self._reply(message, bytes([is_accepted]))
        elif port := tnc.ports.get(message.port + 1):
            self._handle_for_port(message, port)
        else:
            self._refuse(message)

    def _handle_for_port(self, message: AgwpeMessage, port: Port) -> None:
        tnc = self._tnc
        client = self._client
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
                self._handle_for_peer(
                    message, port.number, Callsign.parse(message.source), Callsign.parse(message.destination)
                )

    def _handle_for_peer(self, message: AgwpeMessage, port: int, own: Callsign, peer: Callsign) -> None:
        tnc = self._tnc
        client = self._client
        pid = message.pid or PID_TEXT
        path, data = _split_path(message.payload) if message.kind in "Vv" else ((), message.payload)
        channel = self._channel_of(port, own, peer)
        match message.kind:
            case "M" | "V" if len(data) <= _LONGEST_UI:
                tnc.transmit(client, port, Frame(peer, own, Kind.UI, path=path, pid=pid, info=data).encode())
            case "C" | "c" | "v" if not channel:
                may_call = (port, own, peer) not in tnc.links and tnc.may_transmit(client, port)
                channel = client.spare_channel(own) if may_call else None
                if not channel:
                    self._refuse(message)
                    return
                self._link_keys[channel] = port, own, peer
                self._called.add(channel)
                tnc.call(client, channel, Route(peer, path, port))
            case "D" if channel and data:
                tnc.send(channel, data, pid)
            case "d" if channel:
                tnc.step_link(channel, Link.close)
            case "d":
                self._report_status(
                    AgwpeMessage("d", port - 1, 0, str(peer), str(own)), LinkStatusKind.DISCONNECTED
                )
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
            self._link_keys[channel] = channel.port, channel.link.local, channel.link.peer

    def push(self) -> None:
        for channel in (self._client.channels[number] for number in self._client.waiting()):
            port, own, peer = self._link_keys[channel]
            while self._has_room() and len(self._outbox) < _MAX_OUTBOX and (item := channel.take()):
                if isinstance(item, Payload):
                    self._outbox.append(
                        AgwpeMessage("D", port - 1, item.pid or 0, str(peer), str(own), item.data).encode()
                    )
                elif item.is_reset:
                    self._tnc.abort_link(channel)
                elif item.ended or item.status.what is LinkStatusKind.CONNECTED:
                    about = AgwpeMessage("d" if item.ended else "C", port - 1, 0, str(peer), str(own))
                    self._report_status(about, item.status.what, channel in self._called)
                    self._called.discard(channel)
            self._tnc.update_flow_control(channel)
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

    def _report_status(self, about: AgwpeMessage, what: LinkStatusKind, we_called: bool = False) -> None:
        text = agwpe_texts.link_text(what, about.source, we_called)
        encoded = AgwpeMessage(about.kind, about.port, 0, about.source, about.destination, text).encode()
        if self._outbox:
            self._outbox.append(encoded)
        else:
            self._write(encoded)

    def _reply(self, request: AgwpeMessage, payload: bytes) -> None:
        self._write(
            AgwpeMessage(request.kind, request.port, 0, request.source, request.destination, payload).encode()
        )


def _split_path(payload: bytes) -> tuple[tuple[Callsign, ...], bytes]:
    """Return the digipeaters at the start of the payload, and the rest. Raise InputError if they are bad."""
    end = 1 + _CALL_FIELD * payload[0] if payload else 1
    if len(payload) < end or payload[0] > MAX_DIGIPEATERS:
        raise InputError
    fields = (payload[at : at + _CALL_FIELD].partition(b"\0")[0] for at in range(1, end, _CALL_FIELD))
    return tuple(Callsign.parse(field.decode("latin-1")) for field in fields), payload[end:]
