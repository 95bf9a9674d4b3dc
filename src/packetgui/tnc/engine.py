"""The TNC's core: its ports, its hosts, and the links between them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Ended, Output, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import Link, State
from packetgui.ax25.modulo import ModuloTracker
from packetgui.ax25.settings import AS_KNOWN, TRY_2_2
from packetgui.hostmode.monitor import Monitored
from packetgui.ports.radio import Radio, Reception
from packetgui.tnc import routing
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.client import DEFAULT_CHANNELS, Client
from packetgui.tnc.firmware import TURBO, Emulation
from packetgui.tnc.heard import TncHeardList, remember
from packetgui.tnc.loopback import LOCAL_PORT, Loopback
from packetgui.tnc.outbox import Outgoing
from packetgui.tnc.port import Port

DAMA_TIMEOUT = 255

LinkKey = tuple[int, Callsign, Callsign]
"""Port, own call, peer."""
Tap = Callable[[int, bytes, Frame | None, bool], None]
"""Gets the port, the bytes, the frame if they are one, and whether it is our own."""


def _is_of(link: Link, frame: Frame) -> bool:
    return frame.source == link.local and frame.destination == link.peer


class Tnc:
    def __init__(self, radios: Sequence[Radio], epoch: datetime, firmware: Emulation = TURBO) -> None:
        """`epoch` is the date and time at which `now` was zero."""
        self.firmware = firmware
        self._loopback = Loopback()
        self.radios = dict(enumerate([self._loopback, *radios]))
        self.ports = {
            number: Port(number, radio, self.may_transmit, self._on_sent)
            for number, radio in self.radios.items()
        }
        self.clients: list[Client] = []
        self.links: dict[LinkKey, tuple[Client, TncChannel]] = {}
        self.foreign_links: dict[LinkKey, Client] = {}
        """Those that a program runs with its own AX.25, through us."""
        self.heard = TncHeardList()
        self._tracker = ModuloTracker()
        self.taps: list[Tap] = []
        self.observers: list[Callable[[], None]] = []
        """Told after each input, since it may have left something to read."""
        self.alarms: list[Callable[[], float | None]] = []
        """When an observer wants to be told at the latest."""
        self.on_settled: Callable[[], None] = lambda: None
        self.on_setting: Callable[[], None] = lambda: None
        """Something has changed that should outlast a restart."""
        self.now = 0.0
        self.is_locked = False
        """The operator's switch, which no host can turn."""
        self.dama_timeout = DAMA_TIMEOUT
        self.wall_clock: Callable[[], datetime] = lambda: epoch + timedelta(seconds=self.now)
        self._dirty = False
        for port in self.ports.values():
            port.access, port.radio.access = replace(firmware.access), replace(firmware.access)
            port.radio.on_room = partial(self._on_room, port)
            port.radio.on_frame = partial(self._on_frame, port)
            port.radio.on_busy = partial(self._on_busy, port)

    @property
    def radio_ports(self) -> list[Port]:
        return list(self.ports.values())[1:]

    def may_transmit(self, client: Client, port: int = 1) -> bool:
        switches = (
            each.transmit_switch and port not in each.silent_ports
            for each in (client, client.master or client)
        )
        return port == LOCAL_PORT or (all(switches) and not self.is_locked)

    def enforce_switches(self, thrown_by: Client) -> None:
        """Take back every frame and tone that is not allowed now that this seat has turned its switch."""
        for port in self.radio_ports:
            port.enforce_switches(thrown_by, self.now)
            if not any(self.may_transmit(client, port.number) for client in self.clients if client.is_taken):
                port.radio.discard_queue()

    def add_client(self, channels: int = DEFAULT_CHANNELS, call: Callsign | None = None) -> Client:
        self.clients.append(Client(self.firmware, channels, call, len(self.radio_ports)))
        return self.clients[-1]

    @property
    def deadline(self) -> float | None:
        if self._loopback.frames:
            return self.now
        times = [*(port.deadline for port in self.ports.values()), *(alarm() for alarm in self.alarms)]
        return min((time for time in times if time is not None), default=None)

    def expire(self, now: float) -> None:
        self.now = now
        for port in self.ports.values():
            if port.dama_until is not None and now >= port.dama_until - 1e-6:
                self._set_dama(port, None)
            for channel in port.expired(now):
                self.drive(channel, Link.expire)
        self._loopback.deliver(now)
        self.settle()

    def hang_up(self, client: Client | None = None) -> None:
        """Tell every peer of this seat, or of all, at once that its link is over."""
        for holder, channel in list(self.links.values()):
            if client in (None, holder):
                self.cut(channel)

    def cut(self, channel: TncChannel) -> None:
        while channel.link:
            self.drive(channel, Link.close)

    def settle(self) -> None:
        self._dirty = True
        # What one observer sends, another may have to show.
        while self._dirty:
            self._dirty = False
            for observer in list(self.observers):
                observer()
        self.on_settled()

    def clock(self, client: Client | None = None) -> datetime:
        return self.wall_clock() + (client.clock.offset if client else timedelta())

    def port_for(self, route: Route, default: int) -> int:
        """Intelligent connect: where the first station on the way was heard last."""
        known = route.port if route.port is not None else self.heard.port_of((*route.path, route.peer)[0])
        return known if known is not None and (known in self.ports or known == route.port) else default

    def call(self, client: Client, channel: TncChannel, route: Route) -> None:
        version = channel.settings.version
        tries_2_2 = version == TRY_2_2 or (version == AS_KNOWN and route.peer in self.heard.speak_2_2)
        self.open_link(client, channel, route, tries_2_2)
        self.drive(channel, partial(Link.connect, version_2_2=tries_2_2))

    def open_link(self, client: Client, channel: TncChannel, route: Route, version_2_2: bool) -> None:
        assert channel.call
        port, settings = self.ports[route.radio_port], channel.settings
        if port.number == LOCAL_PORT:
            settings.ack_delay, settings.window, settings.auto = 0, 7, 0
        link_type = self.firmware.link_type(version_2_2)
        channel.link = link_type(channel.call, route.peer, route.path, settings, port.medium)
        channel.link.is_slave, channel.port, port.channels[channel] = port.is_dama, port.number, None
        self.links[port.number, channel.call, route.peer] = client, channel
        self.foreign_links.pop((port.number, channel.call, route.peer), None)

    def send(self, channel: TncChannel, data: bytes, pid: int | None = None) -> None:
        self.drive(channel, lambda link, now: link.send(data, now, channel.pid if pid is None else pid))

    def drive(self, channel: TncChannel, step: Callable[[Link, float], list[Output]]) -> None:
        """Let a channel's link take a step, and carry out what it asks for."""
        link, port = channel.link, self.ports[channel.port]
        assert link
        key = port.number, link.local, link.peer
        client, before = self.links[key][0], replace(link.tally)
        output = step(link, port.medium.quiet_time(self.now))
        port.counters["confirmed"] += link.tally.confirmed - before.confirmed
        port.counters["accepted"] += link.tally.accepted - before.accepted
        for item in output:
            if isinstance(item, Frame):
                self._queue(port, Outgoing(item.encode(), item, client, is_of_link=True))
                port.note_link_frame(channel)
            elif isinstance(item, Payload):
                client.deliver(channel, item)
            else:
                self._note_version(link)
                client.deliver(channel, StatusItem.of(item, channel.route, self.clock(client)))
        has_ended = any(isinstance(item, Ended) for item in output)
        queued = 0 if has_ended else link.unsent + link.unacknowledged
        client.queued, channel.queued = client.queued + queued - channel.queued, queued
        if has_ended:
            del self.links[key], port.channels[channel]
            channel.link, channel.due, channel.is_held = None, None, False
            channel.follow(client.channels[0])
            port.drop_held(lambda held: held.kind is Kind.I and _is_of(link, held))
            if port.is_dama and not port.channels:
                self._set_dama(port, None)
        port.schedule(channel)
        self.pace(channel)

    def pace(self, channel: TncChannel) -> None:
        """Tell the peer to wait while the host does not read, and to go on when it has."""
        if channel.link and channel.link.own_busy != channel.is_full:
            self.drive(channel, lambda link, now: link.set_own_busy(channel.is_full, now))

    def transmit(self, client: Client, port: int, data: bytes) -> None:
        """Send a frame that belongs to no link of ours."""
        self._queue(self.ports[port], Outgoing(data, Frame.parse(data), client, is_of_link=False))

    def _queue(self, port: Port, item: Outgoing) -> None:
        if self.may_transmit(item.client, port.number):
            port.send(item, self.now)

    def transmit_raw(self, client: Client, port: int, data: bytes) -> None:
        """For a program with an AX.25 of its own. We must not answer the peers of its links."""
        if (frame := Frame.parse(data)) and not frame.repeated:
            key = port, frame.source, frame.destination
            if frame.kind.is_numbered or frame.kind in (Kind.SABM, Kind.SABME):
                remember(self.foreign_links, key, client)
            elif frame.kind in (Kind.DISC, Kind.DM):
                self.foreign_links.pop(key, None)
        self.transmit(client, port, data)

    def receive(self, channel: TncChannel, frame: Frame) -> None:
        link, port = channel.link, self.ports[channel.port]
        assert link
        if len(port.channels) > 1:
            # A link reckons with its own frames. For the others, this one has held the channel.
            port.medium.note_heard(port.medium.airtime(len(frame.info)), self.now)
        if frame.dama and self.dama_timeout:
            self._set_dama(port, self.now + self.dama_timeout)
        if not (port.is_dama and frame.dama and frame.poll and frame.role is Role.COMMAND):
            self.drive(channel, lambda link, now: link.receive(frame, now))
            return
        # A slave does not call out DISC to the master: it answers the poll with DM.
        is_leaving = link.state is State.DISCONNECTING and frame.kind.is_numbered
        if is_leaving:
            port.drop_held(partial(_is_of, link))
        had_sent_all, sent = not channel.is_held, link.tally.sent + link.tally.resent
        port.answer_dama_poll(self.now)  # What has waited goes first, and the answer ends our turn.
        self.drive(channel, lambda link, now: link.receive(frame, now))
        if is_leaving:
            self.drive(channel, Link.close)
        elif channel.link and had_sent_all and link.tally.sent + link.tally.resent == sent:
            self.drive(channel, Link.repeat_oldest)
        port.answer_dama_poll(self.now)

    def _set_dama(self, port: Port, until: float | None) -> None:
        was_dama = port.is_dama
        port.set_dama(until, self.now)
        for channel in list(port.channels) if port.is_dama != was_dama else ():
            self.drive(channel, lambda link, now: link.set_slave(port.is_dama, now))

    def _note_version(self, link: Link) -> None:
        known, speaks_2_2 = self.heard.speak_2_2, link.terms.modulo == 128
        if link.state is State.CONNECTED and (speaks_2_2 or link.has_fallen_back):
            if speaks_2_2 != (link.peer in known):
                self.on_setting()
            if speaks_2_2:
                remember(known, link.peer, None)
            else:
                known.pop(link.peer, None)

    def _on_busy(self, port: Port, busy: bool, now: float) -> None:
        self.now = now
        port.set_carrier(busy, now)
        self.settle()

    def _on_room(self, port: Port, now: float) -> None:
        if port.held:
            self.now = now
            port.release(now)
            self.settle()

    def _on_sent(self, port: Port, data: bytes) -> Frame | None:
        frame = self._tracker.read(data)
        self._show(port, data, frame, own=True)
        return frame

    def _on_frame(self, port: Port, data: bytes, now: float, reception: Reception | None = None) -> None:
        self.now = now
        is_repaired = bool(reception and reception.repaired)
        frame = self._tracker.read(data, is_repaired)
        self._show(port, data, frame, own=False, reception=reception)
        port.note_heard(data, None if is_repaired else frame, now)
        if frame and not is_repaired:
            if port.number != LOCAL_PORT:
                self.heard.hear(frame, port.number, self.clock())
            routing.route(self, port.number, frame, data)
        self.settle()

    def _show(
        self, port: Port, data: bytes, frame: Frame | None, own: bool, reception: Reception | None = None
    ) -> None:
        self._dirty = True
        if port.number == LOCAL_PORT:
            return
        quality, is_repaired = (reception.quality, reception.repaired) if reception else (None, False)
        if not is_repaired:
            way = "sent" if own else "heard"
            port.counters.update([way, f"{way} {frame.monitor_letter}" if frame else "bad"])
            for tap in self.taps:
                tap(port.number, data, frame, own)
        for client in self.clients if frame else ():
            assert frame
            is_ignored = frame.kind is Kind.UI and not (own or client.ignored.admits(frame.source))
            # Only a raw item can carry the mark that a frame was repaired.
            if (
                client.is_a_station
                and client.monitor.wants(frame)
                and not is_ignored
                and (client.monitor.raw or not is_repaired)
            ):
                client.monitor.unread.append(
                    Monitored(frame, port.number, data, own, self.clock(client), quality, is_repaired)
                )
