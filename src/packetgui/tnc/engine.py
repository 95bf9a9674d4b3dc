"""The TNC's core: takes frames from the radio ports to links, monitors and the digipeater, and back."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Ended, Output, Received
from packetgui.ax25.frame import PID_TEXT, Frame, FrameError, Kind, Role, mark_repeated
from packetgui.ax25.link import Link
from packetgui.hostmode.framing import cut
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import Happening, Status
from packetgui.ports.radio import Radio, Reception
from packetgui.tnc.channel import Channel, StatusItem
from packetgui.tnc.loopback import LOCAL_PORT, Loopback
from packetgui.tnc.seat import DEFAULT_CHANNELS, Seat

_log = logging.getLogger(__name__)

_SERVICE_SSID = 8

LinkKey = tuple[int, Callsign, Callsign]
"""Port, own call, peer."""


class Tnc:
    def __init__(self, radios: Sequence[Radio], epoch: datetime) -> None:
        """`epoch` is the date and time at which `now` was zero."""
        self._loopback = Loopback()
        self.radios = dict(enumerate([self._loopback, *radios]))
        self.seats: list[Seat] = []
        self.links: dict[LinkKey, tuple[Seat, Channel]] = {}
        self.observers: list[Callable[[], None]] = []
        """Told after each input, since it may have left something to read or moved the deadline."""
        self.now = 0.0
        self.is_locked = False
        """The operator's switch, which no host can turn."""
        self._epoch = epoch
        self._busy_ports: dict[int, bool] = {}
        for port, radio in self.radios.items():
            radio.on_frame = partial(self._on_frame, port)
            radio.on_busy = partial(self._on_busy, port)

    def may_transmit(self, seat: Seat, port: int = 1) -> bool:
        return port == LOCAL_PORT or (bool((seat.owner or seat).transmit_switch) and not self.is_locked)

    def add_seat(self, channels: int = DEFAULT_CHANNELS, call: Callsign | None = None) -> Seat:
        self.seats.append(Seat(channels, call))
        return self.seats[-1]

    @property
    def deadline(self) -> float | None:
        if self._loopback.frames:
            return self.now
        return min(
            (due for _, link in self._live_links() if (due := link.deadline) is not None), default=None
        )

    def expire(self, now: float) -> None:
        self.now = now
        for channel, link in self._live_links():
            self.act(channel, link.expire(now))
        self._loopback.deliver(now)
        self.settle()

    def hang_up(self) -> None:
        """Tell every peer at once that its link is over."""
        for channel, link in self._live_links():
            while channel.link:
                self.act(channel, link.close(self.now))

    def settle(self) -> None:
        for observer in self.observers:
            observer()

    def clock(self, seat: Seat) -> datetime:
        return self._epoch + timedelta(seconds=self.now) + seat.clock_offset

    def route_of(self, channel: Channel) -> Route:
        assert channel.link
        return Route(channel.link.peer, channel.link.path, self._shown_port(channel.port))

    def open_link(self, seat: Seat, channel: Channel, route: Route) -> Link:
        assert channel.call
        channel.port = route.radio_port
        if channel.port == LOCAL_PORT:
            channel.settings.ack_delay, channel.settings.window = 0, 7
        byte_time = self.radios[channel.port].byte_time
        channel.link = Link(channel.call, route.peer, route.path, channel.settings, byte_time)
        channel.link.set_carrier(self._busy_ports.get(channel.port, False), self.now)
        self.links[channel.port, channel.call, route.peer] = seat, channel
        return channel.link

    def act(self, channel: Channel, output: list[Output]) -> None:
        """Carry out what a channel's link asks for."""
        assert channel.link
        key = channel.port, channel.link.local, channel.link.peer
        seat = self.links[key][0]
        for item in output:
            match item:
                case Frame():
                    self.transmit(seat, channel.port, item.encode())
                case Received(data, pid):
                    channel.unread += cut(data) if pid == PID_TEXT else []
                case _:
                    channel.put_event(item, self.route_of(channel), self.clock(seat))
        if any(isinstance(item, Ended) for item in output):
            del self.links[key]
            channel.link = None
            channel.follow(seat.channels[0])
        self.pace(channel)

    def pace(self, channel: Channel) -> None:
        """Tell the peer to wait while the host does not read, and to go on when it has."""
        if channel.link and channel.link.own_busy != channel.is_full:
            self.act(channel, channel.link.set_own_busy(channel.is_full, self.now))

    def transmit(self, seat: Seat, port: int, data: bytes) -> None:
        """The only way to the air."""
        if self.may_transmit(seat, port):
            self.radios[port].transmit(data, self.now)
            self._show(Monitored(Frame.decode(data), self._shown_port(port), data, own=True))

    def _live_links(self) -> Iterator[tuple[Channel, Link]]:
        return ((channel, channel.link) for _, channel in list(self.links.values()) if channel.link)

    def _shown_port(self, port: int) -> int | None:
        return port if port == LOCAL_PORT or len(self.radios) > 2 else None

    def _show(self, heard: Monitored) -> None:
        for seat in self.seats if heard.port != LOCAL_PORT else ():
            # Only a raw item can carry the mark that a frame was repaired.
            if seat.monitor.wants(heard.frame) and (seat.monitor.raw or not heard.repaired):
                seat.monitor.unread.append(replace(heard, when=self.clock(seat)))

    def _on_busy(self, port: int, busy: bool, now: float) -> None:
        self.now = now
        self._busy_ports[port] = busy
        for channel, link in self._live_links():
            if channel.port == port:
                link.set_carrier(busy, now)
        self.settle()

    def _on_frame(self, port: int, data: bytes, now: float, reception: Reception | None = None) -> None:
        self.now = now
        try:
            frame = Frame.decode(data)
        except FrameError as error:
            _log.info("port %d heard %s: %s", port, data.hex(), error)
            return
        heard = Monitored(frame, self._shown_port(port), data)
        self._show(
            replace(heard, quality=reception.quality, repaired=reception.repaired) if reception else heard
        )
        if not (reception and reception.repaired):
            self._route(port, frame, data)
        self.settle()

    def _route(self, port: int, frame: Frame, data: bytes) -> None:
        if digi := frame.next_digipeater:
            named = (seat for seat in self.seats if seat.digipeat and seat.channels[0].call == digi)
            if repeater := next(filter(self.may_transmit, named), None):
                self.transmit(repeater, port, mark_repeated(data, frame.repeated))
        elif linked := self.links.get((port, frame.destination, frame.source)):
            channel = linked[1]
            assert channel.link
            self.act(channel, channel.link.receive(frame, self.now))
        elif frame.role is not Role.RESPONSE:
            self._without_link(port, frame)

    def _without_link(self, port: int, frame: Frame) -> None:
        called, is_call = frame.destination, frame.kind in (Kind.SABM, Kind.SABME)
        hosts = (seat for seat in self.seats if port != LOCAL_PORT and not seat.owner)
        seats = [seat for seat in hosts if any(each.call == called for each in seat.channels)]
        seats.sort(key=lambda seat: not seat.is_taken)
        # Under other SSIDs the operator may have other stations, whose links a DM would end.
        if is_call or called.ssid == _SERVICE_SSID:
            seats += (seat for seat in self.seats if seat.serves(called))
        if not seats:
            return
        if frame.kind is Kind.SABM:
            if frame.role is Role.COMMAND and any(self._accept(seat, port, frame) for seat in seats):
                return
            self._note_refusal(
                seats[0].owner or seats[0], Route(frame.source, frame.path[::-1], self._shown_port(port))
            )
        # The DM for a SABME makes a 2.2 station fall back at once. TF 2.7b stays silent.
        polled = frame.poll and frame.role is Role.COMMAND
        if polled or frame.kind in (Kind.SABM, Kind.SABME, Kind.DISC):
            dm = Frame(
                frame.source, frame.destination, Kind.DM, Role.RESPONSE, frame.path[::-1], poll=frame.poll
            )
            self.transmit(seats[0], port, dm.encode())

    def _accept(self, seat: Seat, port: int, sabm: Frame) -> bool:
        channel = seat.channel_for_caller(sabm.destination)
        if not (channel and self.may_transmit(seat, port)):
            return False
        link = self.open_link(seat, channel, Route(sabm.source, sabm.path[::-1], port))
        self.act(channel, link.receive(sabm, self.now))
        if seat.greet:
            self.act(channel, link.send(seat.greeting + b"\r", self.now))
        return True

    def _note_refusal(self, seat: Seat, caller: Route) -> None:
        if not seat.channels[0].is_full:
            seat.channels[0].put_status(
                StatusItem(Status(Happening.REFUSED_CALLER, caller), self.clock(seat))
            )
