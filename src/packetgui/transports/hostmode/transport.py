"""This module makes a hostmode TNC a transport. The TNC is an external one, or the bundled one."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.errors import DeviceError, InputError
from packetgui.host.autobaud import Autobaud, speeds_to_try
from packetgui.host.driver import HostDriver
from packetgui.host.events import CaughtUp, HostEvent, Offline, Online, Searching, SetupRefused
from packetgui.host.firmware import BUNDLED, TncInfo
from packetgui.hostmode.commands import command_for_port, port_of_command
from packetgui.hostmode.framing import Reply
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.ports.driver import air_rate_of
from packetgui.ports.open_stream import open_stream
from packetgui.ports.radio import Audio, MailLamp, OnPortEvent, PortEvent, PortStatus
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.streams.releasing import released
from packetgui.ports.url import DeviceUrl, whole_line
from packetgui.session.events import (
    AudioHeard,
    CallerRefused,
    Caution,
    Closed,
    Opened,
    Progress,
    StatusChanged,
    TransportEvent,
)
from packetgui.session.setup import StationSetup
from packetgui.session.transport import NO_RADIO_PORT, Transport, TransportContext
from packetgui.store.tnc_originals import OriginalsFile
from packetgui.transports.hostmode.port_map import PortMap

Wiring = Callable[[Sequence[DeviceUrl], TransportContext, OnPortEvent], Autobaud]
"""It returns what opens the line to the TNC for these devices."""


def wire(devices: Sequence[DeviceUrl], context: TransportContext, on_port_event: OnPortEvent) -> Autobaud:
    """Return what opens the line to an external TNC, or starts the bundled one with these radio ports."""
    if devices[0].protocol == "hostmode":
        line = whole_line(devices[0], devices)
        return Autobaud(partial(open_stream, line), speeds_to_try(line), wants_crc=line.number("jhost") == 4)
    from packetgui.transports.hostmode.build import start_bundled_tnc

    return Autobaud(lambda speed: start_bundled_tnc(devices, context, on_port_event), opens_in_sync=True)


def make_transports(
    devices: Mapping[int, DeviceUrl], context: TransportContext, wiring: Wiring = wire
) -> list[Transport]:
    """Return a transport for each external TNC, and one for the bundled TNC with all the other devices."""
    tncs: dict[str, dict[int, DeviceUrl]] = {}
    for port, device in devices.items():
        address = device.address if device.protocol == "hostmode" else ""
        tncs.setdefault(address, {})[port] = device
    # Only the bundled TNC can be shared. Without it, the first external one says so.
    shared = "" if "" in tncs else next(iter(tncs))
    unshared = replace(context, listeners=())
    return [
        HostmodeTransport(each, context if address == shared else unshared, wiring)
        for address, each in tncs.items()
    ]


class HostmodeTransport(Transport):
    """A HostmodeTransport drives one TNC, and keeps track of whether its ports are ready."""

    is_tnc = True
    host: HostDriver
    """The driver exists from `start` on."""

    def __init__(self, devices: Mapping[int, DeviceUrl], context: TransportContext, wiring: Wiring) -> None:
        super().__init__(devices)
        self.info: TncInfo | None = None
        """This is None while the TNC does not answer."""
        self._context = context
        self._wiring = wiring
        self._ports = PortMap(devices, is_only_transport=len(devices) == context.device_count)
        self._first_device = devices[min(devices)]
        self._is_external = self._first_device.protocol == "hostmode"
        self._radio_status: dict[int, PortStatus] = {}
        self._offline_cause = ""
        self._search_status = ""
        self._has_caught_up = False

    def start(self, setup: StationSetup, emit: Callable[[TransportEvent], None]) -> None:
        self._emit = emit
        devices = list(self.devices.values())
        autobaud = self._wiring(devices, self._context, self._on_port_event)
        allow_events = all(device.options.get("jhost") != 1 for device in devices)
        originals = None
        if self._is_external:
            originals = OriginalsFile(self._context.profile.tnc_originals, self._first_device.address)
        if self._is_external and self._context.listeners:
            emit(Caution(tr("A hostmode TNC cannot be shared with other programs.")))
        self.host = HostDriver(autobaud, setup, self._on_host_event, allow_events, originals)

    def configure(self, setup: StationSetup) -> None:
        self.host.configure(setup)

    def connect(self, slot: int, route: Route) -> None:
        self.host.connect(slot, self._ports.route_to_tnc(route))

    def send(self, slot: int, frames: Iterable[bytes]) -> None:
        self.host.send(slot, frames)

    def withdraw(self, slot: int, limit: int) -> None:
        self.host.withdraw(slot, limit)

    def disconnect(self, slot: int) -> None:
        self.host.disconnect(slot)

    async def stop(self) -> None:
        await self.host.stop()
        await released()

    def renew_clock(self) -> None:
        self.host.renew_clock()

    def send_unproto(self, route: Route, frames: Iterable[bytes]) -> None:
        self.host.send_unproto(self._ports.route_to_tnc(route), frames)

    def command(self, slot: int, text: str) -> None:
        self.host.command(slot, self._prepare_command(text))

    def ask(self, text: str) -> asyncio.Future[Reply]:
        return self.host.ask(self._prepare_command(text))

    def port_status(self, port: int) -> PortStatus:
        radio = self._radio_status.get(port, PortStatus(is_open=not self._first_device.kind.driver))
        return replace(
            radio,
            is_open=radio.is_open and self._has_caught_up,
            fault=self._offline_cause or radio.fault,
            activity=radio.activity or self._search_status,
        )

    def carries(self, port: int) -> bool:
        # Of several TNCs, the bundled one has the personal mailbox.
        has_mailbox = port == NO_RADIO_PORT and not self._is_external
        return self._ports.is_identity or has_mailbox or port in self.devices

    def is_local(self, route: Route) -> bool:
        return route.port == NO_RADIO_PORT and self.info is not None and self.info.firmware is BUNDLED

    def check_ready(self, route: Route) -> None:
        status = self.port_status(route.port or min(self.devices))
        if status.fault and not self.is_local(route):
            raise DeviceError(status.fault)
        tnc = self._ready_tnc()
        if self.is_local(route):
            return
        tnc_port = self._ports.to_tnc(route.port)
        # Not every TNC that has ports tells them. Port 0 of a TNC3 is its mailbox.
        may_exist = tnc.firmware.has_ports and (not tnc.ports or tnc_port == NO_RADIO_PORT)
        if tnc_port not in (None, 1, *tnc.ports) and not may_exist:
            raise InputError(tr("There is no radio port {port}.", port=route.port))
        if status.activity or not status.is_open:
            raise DeviceError(status.activity or _still_starting())

    def port_names(self) -> dict[int | None, str]:
        if not (self._is_external and self._ports.is_identity):
            return super().port_names()
        if not self.info or len(self.info.ports) < 2:
            return {}
        names: dict[int | None, str] = {}
        if self.info.firmware is not BUNDLED:
            names[None] = tr("Where the station was heard last")
        for port, speed in self.info.ports.items():
            name = tr("{n} Bd", n=speed) if speed else tr("Port {number}", number=port)
            names[port] = f"{port}: {name}"
        return names

    def air_rate(self, port: int) -> int:
        device = self.devices.get(port, self._first_device)
        if port == NO_RADIO_PORT or device.protocol == "axudp":
            return 0
        if device.protocol == "sound":
            return SoundOptions.parse(device.options).bauds[0]
        told = self.info.ports.get(self._ports.to_tnc(port) or 1) if self.info else None
        return told or air_rate_of(device)

    def _ready_tnc(self) -> TncInfo:
        """Return what is known of the TNC. Raise DeviceError with the cause if it is not ready."""
        if self.info and self._has_caught_up:
            return self.info
        if self._is_external and not (self.info or self._offline_cause):
            raise DeviceError(
                tr("No TNC has answered yet. The search for its speed can take more than a minute.")
            )
        raise DeviceError(self._offline_cause or _still_starting())

    def _prepare_command(self, text: str) -> str:
        """Return the command with the TNC's own port number. Raise DeviceError if the TNC is not ready."""
        tnc = self._ready_tnc()
        port = port_of_command(text)
        if port not in self.devices:
            return text
        return command_for_port(text, self._ports.to_tnc(port) if tnc.firmware.has_ports else None)

    def _on_port_event(self, tnc_port: int, event: PortEvent) -> None:
        port = self._ports.to_station(tnc_port) or NO_RADIO_PORT
        match event:
            case str():
                self._emit(Caution(event))
            case MailLamp():
                self._emit(event)
            case Audio():
                self._emit(AudioHeard(port, event))
            case PortStatus(warning=warning):
                if warning and all(warning != each.warning for each in self._radio_status.values()):
                    self._emit(Caution(warning))
                self._radio_status[port] = event
                self._emit(StatusChanged())

    def _on_host_event(self, event: HostEvent) -> None:
        match event:
            case Online() | Offline() | CaughtUp() | Searching():
                self._update_status(event)
                self._emit(StatusChanged())
            case SetupRefused(command, answer):
                self._emit(
                    Caution(tr("The TNC refused “{command}”: {answer}", command=command, answer=answer))
                )
            case _ if self._ports.is_identity:
                self._emit(event)
            case Monitored():
                self._emit(replace(event, port=self._ports.to_station(event.port)))
            case Opened() | Closed() | Progress() | CallerRefused() if event.route:
                self._emit(replace(event, route=self._ports.route_to_station(event.route)))
            case _:
                self._emit(event)

    def _update_status(self, event: Online | Offline | CaughtUp | Searching) -> None:
        match event:
            case Online(tnc, channels):
                self.info = tnc
                self.name = f"{tnc.name}, {tnc.mode}"
                self.time_unit = tnc.firmware.time_unit
                self.slot_count = channels
                self._offline_cause = ""
                self._has_caught_up = False
            case Offline(cause):
                self.info = None
                self.name = ""
                self._offline_cause = cause
                self._has_caught_up = False
            case CaughtUp():
                self._has_caught_up = True
            case Searching(text):
                self._search_status = text


def _still_starting() -> str:
    return tr("The TNC is still starting. Try again in a moment.")
