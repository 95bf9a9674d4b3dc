"""This module makes a node or a mailbox on a TCP port a transport."""

import asyncio
from collections.abc import Callable, Iterable, Mapping

from packetgui.ax25.address import Route
from packetgui.ax25.frame import Frame
from packetgui.errors import InputError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.ports.radio import PortStatus
from packetgui.ports.url import DeviceUrl
from packetgui.session.events import (
    Caution,
    ChannelEvent,
    Closed,
    Dropped,
    Opened,
    Phase,
    StatusChanged,
    TransportEvent,
)
from packetgui.session.setup import StationSetup
from packetgui.session.transport import NO_RADIO_PORT, Transport, TransportContext
from packetgui.transports.telnet.connection import Connector, connect_to
from packetgui.transports.telnet.link import TelnetLink
from packetgui.transports.telnet.monitor import run_monitor
from packetgui.wire.telnet import HostKind


def make_transports(devices: Mapping[int, DeviceUrl], context: TransportContext) -> list[Transport]:
    """Return a transport for each host."""
    return [TelnetTransport(port, url, context) for port, url in devices.items()]


async def probe_host(url: DeviceUrl) -> str:
    """Connect to the host without logging in. Return a text for the operator, or raise DeviceError."""
    (await connect_to(url)).close()
    return tr("{name} takes a connection. The login was not tried.", name=url.name)


class TelnetTransport(Transport):
    """A TelnetTransport opens a connection to its host for each call, so it is ready from the start.

    A BPQ node's monitor has a connection of its own. That of a device is kept open. That of any other host
    is open only while a link is.
    """

    name = "Telnet"
    keeps_frames = False

    def __init__(self, port: int, url: DeviceUrl, context: TransportContext) -> None:
        super().__init__({port: url})
        self._port = port
        self._url = url
        self._connector = Connector(url, context.profile.secrets, asyncio.Event())
        self._links: dict[int, TelnetLink] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._monitor: asyncio.Task[None] | None = None
        self._monitor_fault: str | None = None
        """This is None until the monitor has begun to run or has failed."""
        if url.host_kind is HostKind.TELNET:
            self.binary_obstacle = tr(
                "A port of kind=telnet changes line ends and other bytes, so it cannot carry binary data. "
                "Use a port of kind=fbb, bpq or raw, or send the file as 7plus."
            )

    def start(self, setup: StationSetup, emit: Callable[[TransportEvent], None]) -> None:
        self._emit = emit
        self.configure(setup)
        if self._port != NO_RADIO_PORT:
            self._start_monitor()

    def configure(self, setup: StationSetup) -> None:
        self._setup = setup
        # A station that only listens places no call, and the monitor's login is what it was started for.
        if setup.may_transmit or setup.only_listens:
            self._connector.may_send.set()
        else:
            self._connector.may_send.clear()
        for link in self._links.values():
            link.wake()

    def port_status(self, port: int) -> PortStatus:
        if not self._setup.only_listens:
            return PortStatus(is_open=True)
        if self._url.host_kind is not HostKind.BPQ:
            return PortStatus(fault=tr("{name} has no monitor. Only kind=bpq has one.", name=self._url.name))
        if not self._has_user():
            return PortStatus(fault=tr("{name} needs a user in its URL, or a callsign.", name=self._url.name))
        return PortStatus(is_open=self._monitor_fault == "", fault=self._monitor_fault or "")

    def check_ready(self, route: Route) -> None:
        if route.path:
            raise InputError(
                tr("{name} is not a radio, so a call cannot name digipeaters.", name=self._url.name)
            )

    def connect(self, slot: int, route: Route) -> None:
        if slot in self._links:
            raise InputError(tr("This channel is in use. Choose a free one."))
        link = TelnetLink(slot, route, self._connector, self._on_link_event)
        self._links[slot] = link
        self._keep(link.start(str(self._setup.channel_calls.get(slot) or self._setup.call)))

    def send(self, slot: int, frames: Iterable[bytes]) -> None:
        if link := self._links.get(slot):
            link.send(frames)
        else:
            self._emit(Dropped(slot, b"".join(frames)))

    def withdraw(self, slot: int, limit: int) -> None:
        if link := self._links.get(slot):
            link.withdraw(limit)

    def disconnect(self, slot: int) -> None:
        if link := self._links.get(slot):
            link.disconnect()

    async def stop(self) -> None:
        for link in list(self._links.values()):
            link.abort()
        self._stop_monitor()
        if self._tasks:
            await asyncio.wait(self._tasks)

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _on_link_event(self, event: ChannelEvent) -> None:
        self._links = {slot: link for slot, link in self._links.items() if link.phase is not Phase.IDLE}
        if isinstance(event, Opened):
            self._start_monitor()  # If its login was refused before, there is a good password now.
        elif isinstance(event, Closed) and self._port == NO_RADIO_PORT and not self._links:
            self._stop_monitor()
        self._emit(event)

    def _start_monitor(self) -> None:
        is_wanted = self._url.host_kind is HostKind.BPQ and self._setup.shows_monitor
        is_nameless = self._setup.only_listens and not self._has_user()
        if is_wanted and not is_nameless and (self._monitor is None or self._monitor.done()):
            work = run_monitor(self._connector, self._monitor_call, self._on_frame, self._on_monitor_fault)
            self._monitor = asyncio.create_task(work)
            self._keep(self._monitor)

    def _stop_monitor(self) -> None:
        if self._monitor:
            self._monitor.cancel()
        self._monitor = None
        self._monitor_fault = None

    def _has_user(self) -> bool:
        return bool(self._url.user or self._setup.login_call)

    def _monitor_call(self) -> str:
        return str(self._setup.call or self._setup.login_call)

    def _on_frame(self, frame: Frame) -> None:
        self._emit(Monitored(frame, self._port))

    def _on_monitor_fault(self, fault: str) -> None:
        is_new_outage = bool(fault) and not self._monitor_fault
        self._monitor_fault = fault
        if self._setup.only_listens:
            self._emit(StatusChanged())
        elif is_new_outage:
            self._emit(Caution(tr("The node’s monitor is not shown. {cause}", cause=fault)))
