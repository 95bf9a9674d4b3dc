"""This module holds the TNC's ports and clients, and runs the AX.25 links between them."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Ended, Output, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import Link, State
from packetgui.ax25.settings import AS_KNOWN, TRY_2_2
from packetgui.ax25.tf27_link import Tf27Link
from packetgui.ports.radio import Radio
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.firmware import DEFAULT_CHANNELS, Emulation
from packetgui.tnc.heard import TncHeardList, remember
from packetgui.tnc.loopback import LOCAL_PORT
from packetgui.tnc.outbox import Outgoing
from packetgui.tnc.port import Port

DAMA_TIMEOUT = 255

LinkKey = tuple[int, Callsign, Callsign]
"""A link is identified by its port, our callsign and the peer's."""


def _is_of(link: Link, frame: Frame) -> bool:
    return frame.source == link.local and frame.destination == link.peer


class LinkManager:
    """A LinkManager opens links, queues their frames at the ports, and delivers their data to the clients.

    It is the part of the TNC that `routing` acts on. `engine.Tnc` adds the timers and the input from radios.
    """

    def __init__(self, radios: Sequence[Radio], epoch: datetime, firmware: Emulation) -> None:
        """Make a port for each radio, counting from 0. `epoch` is the date and time at which `now` was 0."""
        self.firmware = firmware
        self.radios = dict(enumerate(radios))
        self.ports = {number: Port(number, radio, self.may_transmit) for number, radio in self.radios.items()}
        self.clients: list[Client] = []
        self.links: dict[LinkKey, tuple[Client, TncChannel]] = {}
        self.foreign_links: dict[LinkKey, Client] = {}
        """These links pass through the TNC, but a program runs them with its own AX.25 stack."""
        self.heard = TncHeardList()
        self.on_setting: Callable[[], None] = lambda: None
        """This is called when something has changed that belongs in NVRAM."""
        self.now = 0.0
        self.is_locked = False
        """The operator has forbidden all transmitting. No host command can undo that."""
        self.dama_timeout = DAMA_TIMEOUT
        self.wall_clock: Callable[[], datetime] = lambda: epoch + timedelta(seconds=self.now)

    @property
    def radio_ports(self) -> list[Port]:
        """Return all ports but the loopback."""
        return list(self.ports.values())[1:]

    def may_transmit(self, client: Client, port: int = 1) -> bool:
        """Return whether every transmit switch that holds for this client and port is on."""
        switches = (
            each.transmit_switch and port not in each.silent_ports
            for each in (client, client.tx_gate or client)
        )
        return port == LOCAL_PORT or (all(switches) and not self.is_locked)

    def enforce_switches(self, changed_by: Client) -> None:
        """Withdraw every frame and test tone that is forbidden now that this client has set its switch."""
        for port in self.radio_ports:
            port.enforce_switches(changed_by, self.now)
            if not any(self.may_transmit(client, port.number) for client in self.clients if client.is_in_use):
                port.radio.discard_queue()

    def add_client(self, channels: int = DEFAULT_CHANNELS, call: Callsign | None = None) -> Client:
        """Add a client with this many channels besides channel 0, and return it."""
        self.clients.append(Client(self.firmware, channels, call, len(self.radio_ports)))
        return self.clients[-1]

    def hang_up(self, client: Client | None = None) -> None:
        """End all links of this client, or of all clients, at once. Each peer is told."""
        for holder, channel in list(self.links.values()):
            if client in (None, holder):
                self.abort_link(channel)

    def abort_link(self, channel: TncChannel) -> None:
        """End the channel's link at once, without waiting for queued data or for the peer's answer."""
        while channel.link:
            self.step_link(channel, Link.close)

    def clock(self, client: Client | None = None) -> datetime:
        """Return the date and time, as this client has set them if one is given."""
        return self.wall_clock() + (client.clock.offset if client else timedelta())

    def port_for(self, route: Route, default: int) -> int:
        """Return the route's own port, or else the one where its first station was heard last, or `default`.

        This is known as intelligent connect.
        """
        known = route.port if route.port is not None else self.heard.port_of((*route.path, route.peer)[0])
        return known if known is not None and (known in self.ports or known == route.port) else default

    def call(self, client: Client, channel: TncChannel, route: Route) -> None:
        """Open a link on the channel and send the connect request."""
        version = channel.settings.version
        tries_2_2 = version == TRY_2_2 or (version == AS_KNOWN and route.peer in self.heard.speak_2_2)
        self.open_link(client, channel, route, tries_2_2)
        self.step_link(channel, partial(Link.connect, version_2_2=tries_2_2))

    def open_link(self, client: Client, channel: TncChannel, route: Route, version_2_2: bool) -> None:
        """Put a new link on the channel, still disconnected, for an outgoing or an incoming call."""
        assert channel.call
        port = self.ports[route.radio_port]
        settings = channel.settings
        if port.number == LOCAL_PORT:
            settings.ack_delay = 0
            settings.window = 7
            settings.auto = 0
        link_type = Tf27Link if self.firmware.is_classic and not version_2_2 else Link
        channel.link = link_type(channel.call, route.peer, route.path, settings, port.medium)
        channel.link.is_slave = port.is_dama
        channel.port = port.number
        port.channels[channel] = None
        self.links[port.number, channel.call, route.peer] = client, channel
        self.foreign_links.pop((port.number, channel.call, route.peer), None)

    def send(self, channel: TncChannel, data: bytes, pid: int | None = None) -> None:
        """Queue data on the channel's link, with the channel's PID unless one is given."""
        self.step_link(channel, lambda link, now: link.send(data, now, channel.pid if pid is None else pid))

    def step_link(self, channel: TncChannel, step: Callable[[Link, float], list[Output]]) -> None:
        """Call `step` on the channel's link, then queue the frames and deliver the events that it returns."""
        link = channel.link
        port = self.ports[channel.port]
        assert link
        key = port.number, link.local, link.peer
        client = self.links[key][0]
        before = replace(link.stats)
        output = step(link, port.medium.quiet_time(self.now))
        port.counters["confirmed"] += link.stats.confirmed - before.confirmed
        port.counters["accepted"] += link.stats.accepted - before.accepted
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
        client.queued += queued - channel.queued
        channel.queued = queued
        if has_ended:
            del self.links[key], port.channels[channel]
            channel.link = None
            channel.due = None
            channel.is_held = False
            channel.follow(client.channels[0])
            port.drop_held(lambda held: held.kind is Kind.I and _is_of(link, held))
            if port.is_dama and not port.channels:
                self._set_dama(port, None)
        port.schedule(channel)
        self.update_flow_control(channel)

    def update_flow_control(self, channel: TncChannel) -> None:
        """Send the peer RNR while the host does not read the channel, and let it go on when it has."""
        if channel.link and channel.link.own_busy != channel.is_full:
            self.step_link(channel, lambda link, now: link.set_own_busy(channel.is_full, now))

    def transmit(self, client: Client, port: int, data: bytes) -> None:
        """Send a frame that belongs to no link of ours."""
        self._queue(self.ports[port], Outgoing(data, Frame.parse(data), client, is_of_link=False))

    def _queue(self, port: Port, item: Outgoing) -> None:
        if self.may_transmit(item.client, port.number):
            port.send(item, self.now)

    def transmit_raw(self, client: Client, port: int, data: bytes) -> None:
        """Send a frame from a program with its own AX.25 stack.

        Its links are noted in `foreign_links`, since we must not answer their peers.
        """
        if (frame := Frame.parse(data)) and not frame.repeated:
            key = port, frame.source, frame.destination
            if frame.kind.is_numbered or frame.kind in (Kind.SABM, Kind.SABME):
                remember(self.foreign_links, key, client)
            elif frame.kind in (Kind.DISC, Kind.DM):
                self.foreign_links.pop(key, None)
        self.transmit(client, port, data)

    def receive(self, channel: TncChannel, frame: Frame) -> None:
        """Pass a heard frame to the channel's link, and answer it if it is a DAMA master's poll."""
        link = channel.link
        port = self.ports[channel.port]
        assert link
        if len(port.channels) > 1:
            # A link allows for its own frames. The other links must learn that this one took airtime.
            port.medium.note_heard(port.medium.airtime(len(frame.info)), self.now)
        if frame.dama and self.dama_timeout:
            self._set_dama(port, self.now + self.dama_timeout)
        if not (port.is_dama and frame.dama and frame.poll and frame.role is Role.COMMAND):
            self.step_link(channel, lambda link, now: link.receive(frame, now))
            return
        # A DAMA slave sends no DISC of its own accord: it answers the poll with DM.
        is_leaving = link.state is State.DISCONNECTING and frame.kind.is_numbered
        if is_leaving:
            port.drop_held(partial(_is_of, link))
        had_sent_all = not channel.is_held
        sent = link.stats.sent + link.stats.resent
        port.answer_dama_poll(self.now)  # What has waited goes first, and the answer ends our turn.
        self.step_link(channel, lambda link, now: link.receive(frame, now))
        if is_leaving:
            self.step_link(channel, Link.close)
        elif channel.link and had_sent_all and link.stats.sent + link.stats.resent == sent:
            self.step_link(channel, Link.repeat_oldest)
        port.answer_dama_poll(self.now)

    def _set_dama(self, port: Port, until: float | None) -> None:
        was_dama = port.is_dama
        port.set_dama(until, self.now)
        if port.is_dama != was_dama:
            for channel in list(port.channels):
                self.step_link(channel, lambda link, now: link.set_slave(port.is_dama, now))

    def _note_version(self, link: Link) -> None:
        known = self.heard.speak_2_2
        speaks_2_2 = link.params.modulo == 128
        if link.state is State.CONNECTED and (speaks_2_2 or link.has_fallen_back):
            if speaks_2_2 != (link.peer in known):
                self.on_setting()
            if speaks_2_2:
                remember(known, link.peer, None)
            else:
                known.pop(link.peer, None)
