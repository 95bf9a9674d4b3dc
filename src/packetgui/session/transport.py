"""This module defines the interface between the station and a device that carries links.

tests/transports/test_contract.py holds every transport to the rules that are stated here.
"""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence

from msgspec import Struct

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.hostmode.framing import Reply
from packetgui.i18n import tr
from packetgui.ports.radio import PortStatus
from packetgui.ports.url import DeviceUrl
from packetgui.session.events import TransportEvent
from packetgui.session.setup import StationSetup
from packetgui.store.profile import Profile

NO_RADIO_PORT = 0
"""This is the port number of the personal mailbox, and of a host that is not among the devices."""


class Transport(ABC):
    """A Transport carries links, each in a slot that is numbered from 1, and reports what happens as events.

    No method waits for the device, and a transport reopens a device that has vanished by itself. While
    `StationSetup.may_transmit` is false it sends nothing, and keeps what is queued on its links. All port
    numbers are the station's.
    """

    is_tnc = False
    """A TNC has a radio of its own. It sends unproto, takes commands, and hears stations that we can call."""
    time_unit = 0.01
    """The times in a TNC's commands count in this part of a second."""
    slot_count: int | None = None
    """The device has so many slots. None means that it has no limit, or has not told it yet."""
    name = ""
    """This names the device's firmware or protocol for the operator. It is empty while nothing answers."""
    binary_obstacle = ""
    """This says why the links cannot carry every byte value. It is empty if they can."""
    keeps_frames = True
    """Each frame arrives as one frame. If not, a link is only a stream of bytes."""

    def __init__(self, devices: Mapping[int, DeviceUrl]) -> None:
        self.devices = devices
        """The transport serves these devices, each under its port number."""

    @abstractmethod
    def start(self, setup: StationSetup, emit: Callable[[TransportEvent], None]) -> None:
        """Begin to open the device, and report every event to `emit` from now on."""

    @abstractmethod
    def configure(self, setup: StationSetup) -> None:
        """Apply new settings, among them the transmit switch."""

    @abstractmethod
    def port_status(self, port: int) -> PortStatus:
        """Return whether one of the ports in `devices` is ready, what is wrong with it, and its lamps."""

    @abstractmethod
    def connect(self, slot: int, route: Route) -> None:
        """Place a call in an idle slot. Report Progress at once, and in the end exactly one Closed."""

    @abstractmethod
    def send(self, slot: int, frames: Iterable[bytes]) -> None:
        """Queue frames on a link that is being called or is connected, and report Progress at once."""

    @abstractmethod
    def withdraw(self, slot: int, limit: int) -> None:
        """Drop up to `limit` of the newest frames, as far as the device does not have them yet."""

    @abstractmethod
    def disconnect(self, slot: int) -> None:
        """Deliver what is queued and then hang up. Asked again, or during the call, hang up at once."""

    @abstractmethod
    async def stop(self) -> None:
        """Release the device, and report Closed for each link that is still open."""

    @property
    def is_online(self) -> bool:
        """Tell whether the device answers, so that its links can still be ended properly."""
        return bool(self.name)

    def carries(self, port: int) -> bool:
        """Tell whether a route with this port number leads through this transport."""
        return port in self.devices

    def is_local(self, route: Route) -> bool:
        """Tell whether the route stays inside the program, so that the transmit switch does not apply."""
        return False

    def check_ready(self, route: Route) -> None:  # noqa: B027
        """Raise a PacketError with the cause if no call can be placed on this route now."""

    def port_names(self) -> dict[int | None, str]:
        """Return the ports on which a call can go out, with their names for the operator."""
        return {port: f"{port}: {device.name}" for port, device in self.devices.items()}

    def air_rate(self, port: int) -> int:
        """Return the port's speed on the air in baud, or 0 if its data does not go on the air."""
        return 0

    def renew_clock(self) -> None:  # noqa: B027
        """Give the computer's time to a device that has a clock."""

    def send_unproto(self, route: Route, frames: Iterable[bytes]) -> None:
        """Send UI frames. Those that cannot leave are reported as Dropped."""
        raise _not_a_tnc()

    def command(self, slot: int, text: str) -> None:
        """Send the operator's command to the TNC. The answer is reported as a TncMessage."""
        raise _not_a_tnc()

    def ask(self, text: str) -> asyncio.Future[Reply]:
        """Send a command of the program's own to the TNC at once, and return its future reply."""
        raise _not_a_tnc()


def _not_a_tnc() -> InputError:
    return InputError(tr("This needs a radio or a TNC. A telnet host has no unproto and no TNC commands."))


class TransportContext(Struct, frozen=True):
    """A TransportContext holds what a transport needs beside its devices, and what only a restart changes."""

    profile: Profile
    channels: int
    device_count: int = 1
    """The station has so many devices in all."""
    listeners: Sequence[DeviceUrl] = ()
    """Other programs share the bundled TNC at these addresses."""


TransportFactory = Callable[[Mapping[int, DeviceUrl], TransportContext], list[Transport]]
"""It makes the transports for the given devices, by port number, and opens nothing yet."""
