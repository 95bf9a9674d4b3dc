"""Joins a service, such as the mailbox, to the calls that no channel of its owner takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.link import Link
from packetgui.ax25.service import Connection, ConnectionHandler, Service, Sighting
from packetgui.hostmode.framing import MAX_DATA
from packetgui.hostmode.status import LinkStatusKind
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.engine import Tnc
from packetgui.tnc.loopback import LOCAL_PORT

CALLERS, ONWARD_LINKS = 10, 5
IDLE_LIMIT = 3600.0
_LAST_WORDS = 60.0
_AHEAD = 7
_CONGESTED = 4096


@dataclass(eq=False)
class _Line:
    local: Callsign
    peer: Callsign
    port: int
    last_input: float
    packet_length: int = MAX_DATA
    window: int = 0
    waiting: bytearray = field(default_factory=bytearray)
    is_leaving: bool = False
    has_hung_up: bool = False

    @property
    def is_congested(self) -> bool:
        return len(self.waiting) > _CONGESTED

    def send(self, data: bytes) -> None:
        if not self.is_leaving:
            self.waiting += data

    def hang_up(self) -> None:
        self.is_leaving = True


class ServiceHost:
    def __init__(self, tnc: Tnc, owner: Client, service: Service) -> None:
        self._tnc, self._owner, self._service = tnc, owner, service
        self._client = tnc.add_client(CALLERS + ONWARD_LINKS)
        self._client.owner, self._client.master, self._client.caller_limit = owner, owner, CALLERS
        self._lines: dict[TncChannel, tuple[_Line, ConnectionHandler]] = {}
        tnc.observers.insert(0, self._work)

    @property
    def now(self) -> datetime:
        return self._tnc.clock(self._owner)

    @property
    def heard(self) -> Mapping[Callsign, Sighting]:
        return self._tnc.heard.stations

    @property
    def deadline(self) -> float | None:
        return min((line.last_input + IDLE_LIMIT for line, _ in self._lines.values()), default=None)

    def expire(self, now: float) -> None:
        self._tnc.now = now
        for channel, (line, _) in list(self._lines.items()):
            if now < line.last_input + IDLE_LIMIT - 1e-6 or not channel.link:
                continue
            if not line.is_leaving:
                line.send(b"TIMEOUT\r")
                line.hang_up()
                self._feed(channel, line)
                line.last_input = now - IDLE_LIMIT + _LAST_WORDS
            else:
                # Twice, for a peer that keeps the link up but takes no data.
                line.last_input, line.is_leaving, line.has_hung_up = now, True, True
                self._tnc.drive(channel, Link.close)
                if channel.link and channel.link.unsent + channel.link.unacknowledged:
                    self._tnc.drive(channel, Link.close)

    def dial(self, call: Callsign, route: Route, party: ConnectionHandler) -> Connection | None:
        tnc = self._tnc
        port = tnc.port_for(route, 1)
        free = [each for each in self._client.channels[CALLERS + 1 :] if each not in self._lines]
        usable = port in tnc.radios and port != LOCAL_PORT and (port, call, route.peer) not in tnc.links
        if not (free and usable and self._owner.digipeat and tnc.may_transmit(self._client)):
            return None
        channel, line = free[0], _Line(call, route.peer, port, tnc.now)
        channel.call, self._lines[channel] = call, (line, party)
        tnc.call(self._client, channel, Route(route.peer, route.path, port))
        return line

    def _work(self) -> None:
        # Round again, since what one party says may be for another's line.
        while sum(
            self._serve(channel)
            for channel in self._client.channels[1:]
            if channel.unread or channel in self._lines
        ):
            pass

    def _serve(self, channel: TncChannel) -> bool:
        """Whether anything was read."""
        line, party = self._lines.get(channel, (None, None))
        may_read = not (party and channel.link and not channel.unread_status) or party.wants_data
        item = channel.take() if may_read else None
        if isinstance(item, StatusItem):
            self._on_status(channel, item)
        elif item and line and party and not line.is_leaving:
            line.last_input = self._tnc.now
            party.received(item.data)
        self._tnc.pace(channel)
        if item is None and line:
            return self._feed(channel, line)
        return item is not None

    def _on_status(self, channel: TncChannel, item: StatusItem) -> None:
        if item.ended and channel in self._lines:
            self._lines.pop(channel)[1].ended()
        elif item.status.what is LinkStatusKind.CONNECTED and channel.link:
            if channel not in self._lines:
                line = _Line(channel.link.local, channel.link.peer, channel.port, self._tnc.now)
                self._lines[channel] = line, self._service.answer(line, self)
            self._lines[channel][1].connected()

    def _feed(self, channel: TncChannel, line: _Line) -> bool:
        """Whether that has relieved a congestion."""
        tnc, was_congested = self._tnc, line.is_congested
        while (
            channel.link
            and line.waiting
            and channel.link.unsent < max(_AHEAD, channel.link.window)
            and not 0 < line.window <= channel.link.unsent + channel.link.unacknowledged
            and not line.has_hung_up
        ):
            length = min(line.packet_length, channel.link.frame_length)
            frame, line.waiting[:length] = bytes(line.waiting[:length]), b""
            line.last_input = tnc.now  # A long message on a slow link is not idleness.
            tnc.send(channel, frame)
        if channel.link and line.is_leaving and not (line.waiting or line.has_hung_up):
            line.has_hung_up = True
            tnc.drive(channel, Link.close)
        return (was_congested and not line.is_congested) or not (channel.link or not channel.unread)
