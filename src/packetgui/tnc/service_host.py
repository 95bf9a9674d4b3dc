"""This module joins a service, such as the PMS, to the calls that no channel of its owner takes."""

from collections.abc import Mapping
from datetime import datetime

from msgspec import Struct, field

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.link import Link
from packetgui.ax25.service import Connection, ConnectionHandler, TncHeardEntry, TncService
from packetgui.hostmode.framing import MAX_DATA
from packetgui.hostmode.status import LinkStatusKind
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.engine import Tnc
from packetgui.tnc.loopback import LOCAL_PORT

CALLERS = 10
ONWARD_LINKS = 5
IDLE_LIMIT = 3600.0
_CLOSE_TIMEOUT = 60.0
_FRAMES_AHEAD = 7
_CONGESTED_BYTES = 4096


class _ServiceConnection(Struct, eq=False):
    local: Callsign
    peer: Callsign
    port: int
    last_input: float
    packet_length: int = MAX_DATA
    window: int = 0
    waiting: bytearray = field(default_factory=bytearray)
    is_closing: bool = False
    has_hung_up: bool = False

    @property
    def is_congested(self) -> bool:
        return len(self.waiting) > _CONGESTED_BYTES

    def send(self, data: bytes) -> None:
        if not self.is_closing:
            self.waiting += data

    def hang_up(self) -> None:
        self.is_closing = True


class ServiceHost:
    """A ServiceHost runs a Service on a client of its own, and is that service's ServiceContext."""

    def __init__(self, tnc: Tnc, owner: Client, service: TncService) -> None:
        self._tnc = tnc
        self._owner = owner
        self._service = service
        self._client = tnc.add_client(CALLERS + ONWARD_LINKS)
        self._client.service_owner = owner
        self._client.tx_gate = owner
        self._client.caller_limit = CALLERS
        self._connections: dict[TncChannel, tuple[_ServiceConnection, ConnectionHandler]] = {}
        tnc.observers.insert(0, self._serve_all)

    @property
    def now(self) -> datetime:
        return self._tnc.clock(self._owner)

    @property
    def heard(self) -> Mapping[Callsign, TncHeardEntry]:
        return self._tnc.heard.stations

    @property
    def deadline(self) -> float | None:
        return min(
            (connection.last_input + IDLE_LIMIT for connection, _ in self._connections.values()), default=None
        )

    def expire(self, now: float) -> None:
        """Disconnect the callers that have been idle for too long."""
        self._tnc.now = now
        for channel, (connection, _) in list(self._connections.items()):
            if now < connection.last_input + IDLE_LIMIT - 1e-6 or not channel.link:
                continue
            if not connection.is_closing:
                connection.send(b"TIMEOUT\r")
                connection.hang_up()
                self._send_waiting(channel, connection)
                connection.last_input = now - IDLE_LIMIT + _CLOSE_TIMEOUT
            else:
                # Close twice if the peer keeps the link up but takes no data.
                connection.last_input = now
                connection.has_hung_up = True
                self._tnc.step_link(channel, Link.close)
                if channel.link and channel.link.unsent + channel.link.unacknowledged:
                    self._tnc.step_link(channel, Link.close)

    def dial(self, call: Callsign, route: Route, handler: ConnectionHandler) -> Connection | None:
        """Start an onward link from `call`. Return None if no channel is free or the operator forbids it."""
        tnc = self._tnc
        port = tnc.port_for(route, 1)
        free = [each for each in self._client.channels[CALLERS + 1 :] if each not in self._connections]
        usable = port in tnc.radios and port != LOCAL_PORT and (port, call, route.peer) not in tnc.links
        if not (free and usable and self._owner.digipeat and tnc.may_transmit(self._client)):
            return None
        channel = free[0]
        connection = _ServiceConnection(call, route.peer, port, tnc.now)
        channel.call = call
        self._connections[channel] = connection, handler
        tnc.call(self._client, channel, Route(route.peer, route.path, port))
        return connection

    def _serve_all(self) -> None:
        # Repeat until nothing happens, since one handler may send on another's connection.
        while sum(
            self._serve(channel)
            for channel in self._client.channels[1:]
            if channel.unread or channel in self._connections
        ):
            pass

    def _serve(self, channel: TncChannel) -> bool:
        """Pass one item to the handler, or else send what waits. Return whether another round is needed."""
        connection, handler = self._connections.get(channel, (None, None))
        may_read = not handler or not channel.link or channel.unread_status or handler.wants_data
        item = channel.take() if may_read else None
        if isinstance(item, StatusItem):
            self._on_status(channel, item)
        elif item and connection and handler and not connection.is_closing:
            connection.last_input = self._tnc.now
            handler.received(item.data)
        self._tnc.update_flow_control(channel)
        if item is None and connection:
            return self._send_waiting(channel, connection)
        return item is not None

    def _on_status(self, channel: TncChannel, item: StatusItem) -> None:
        if item.ended and channel in self._connections:
            self._connections.pop(channel)[1].ended()
        elif item.status.what is LinkStatusKind.CONNECTED and channel.link:
            if channel not in self._connections:
                link = channel.link
                connection = _ServiceConnection(link.local, link.peer, channel.port, self._tnc.now)
                self._connections[channel] = connection, self._service.answer(connection, self)
            self._connections[channel][1].connected()

    def _send_waiting(self, channel: TncChannel, connection: _ServiceConnection) -> bool:
        """Give the link what it can take.

        Return whether that ended a congestion or left something to read.
        """
        tnc = self._tnc
        was_congested = connection.is_congested
        while (
            channel.link
            and connection.waiting
            and channel.link.unsent < max(_FRAMES_AHEAD, channel.link.window)
            and not 0 < connection.window <= channel.link.unsent + channel.link.unacknowledged
            and not connection.has_hung_up
        ):
            length = min(connection.packet_length, channel.link.frame_length)
            frame = bytes(connection.waiting[:length])
            del connection.waiting[:length]
            connection.last_input = tnc.now  # A long message on a slow link is not idleness.
            tnc.send(channel, frame)
        if channel.link and connection.is_closing and not (connection.waiting or connection.has_hung_up):
            connection.has_hung_up = True
            tnc.step_link(channel, Link.close)
        return (was_congested and not connection.is_congested) or bool(channel.unread and not channel.link)
