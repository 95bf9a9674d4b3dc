"""This module holds the station's open transports, and chooses the one for a route."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import DeviceError, InputError
from packetgui.i18n import tr
from packetgui.ports.radio import PortStatus
from packetgui.ports.url import HOSTS, DeviceUrl
from packetgui.session.events import TransportEvent
from packetgui.session.setup import StationSetup
from packetgui.session.transport import NO_RADIO_PORT, Transport, TransportContext, TransportFactory


class TransportSet:
    """A TransportSet holds the transports of the devices, and of the hosts that have been called since."""

    def __init__(self, factory: TransportFactory, emit: Callable[[Transport, TransportEvent], None]) -> None:
        self._factory = factory
        self._emit = emit
        self._of_devices: list[Transport] = []
        self._of_hosts: dict[str, Transport] = {}
        self._context: TransportContext | None = None
        self._setup = StationSetup()

    @property
    def all(self) -> list[Transport]:
        return [*self._of_devices, *self._of_hosts.values()]

    @property
    def ports(self) -> dict[int, PortStatus]:
        """Return the status of each device by its port number."""
        return {port: each.port_status(port) for each in self._of_devices for port in each.devices}

    @property
    def fault(self) -> str:
        """Return what is wrong with the devices now, or an empty text."""
        return " ".join(dict.fromkeys(each.fault for each in self.ports.values() if each.fault))

    @property
    def activity(self) -> str:
        """Return what is being done to open a device, such as the search for a TNC's speed."""
        return next((each.activity for each in self.ports.values() if each.activity), "")

    @property
    def name(self) -> str:
        """Return the names of the devices that answer."""
        return " + ".join(dict.fromkeys(each.name for each in self._of_devices if each.name))

    @property
    def port_choices(self) -> dict[int | None, str]:
        """Return the ports on which a call can go out, with their names. One port alone is no choice."""
        names = [item for each in self._of_devices for item in each.port_names().items()]
        return dict(sorted(names, key=lambda item: item[0] or 0)) if len(names) > 1 else {}

    def channel_count(self, usual: int) -> int:
        """Return how many channels the operator has. A TNC that is the only device sets the number."""
        counts = [each.slot_count or usual for each in self._of_devices]
        return counts[0] if len(counts) == 1 else max([usual, *counts])

    def open(self, devices: Sequence[DeviceUrl], context: TransportContext, setup: StationSetup) -> None:
        self._context = context
        self._setup = setup
        self._of_devices = self._factory(dict(enumerate(devices, 1)), context)
        for transport in self._of_devices:
            transport.start(setup, partial(self._emit, transport))

    def configure(self, setup: StationSetup) -> None:
        self._setup = setup
        for transport in self.all:
            transport.configure(setup)

    async def stop(self) -> None:
        """Stop all transports side by side, so that a dead device holds up no other."""
        self._context = None
        results = await asyncio.gather(*(each.stop() for each in self.all), return_exceptions=True)
        self._of_devices = []
        self._of_hosts = {}
        for result in results:
            if result:
                raise result

    def for_route(self, route: Route) -> Transport:
        """Return the transport that the route's port or host chooses. Raise a PacketError if none does."""
        if isinstance(route, HostRoute) and self._context:
            return self._for_host(DeviceUrl.parse(route.host, HOSTS), self._context)
        if isinstance(route, HostRoute) or not self._of_devices:
            raise _no_device()
        for transport in self._of_devices:
            if transport.carries(route.radio_port):
                return transport
        raise InputError(tr("There is no radio port {port}.", port=route.port))

    def status_of(self, route: Route) -> PortStatus:
        """Return the status of the device that this route leads through."""
        transport = self.for_route(route)
        port = route.radio_port if route.radio_port in transport.devices else min(transport.devices)
        return transport.port_status(port)

    def tnc(self, port: int | None = None) -> Transport:
        """Return the TNC with this port, or else the first TNC. Raise DeviceError if there is no device."""
        if not self._of_devices:
            raise _no_device()
        return max(self._of_devices, key=lambda each: (port in each.devices, each.is_tnc))

    def _for_host(self, host: DeviceUrl, context: TransportContext) -> Transport:
        for transport in self._of_devices:
            if host in transport.devices.values():
                return transport
        if str(host) not in self._of_hosts:
            [transport] = self._factory({NO_RADIO_PORT: host}, context)
            self._of_hosts[str(host)] = transport
            transport.start(self._setup, partial(self._emit, transport))
        return self._of_hosts[str(host)]


def _no_device() -> DeviceError:
    return DeviceError(tr("No device is chosen. Choose one in the settings."))
