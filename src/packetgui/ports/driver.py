"""This module defines what the driver of a radio device must offer. Each driver is a module."""

from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Protocol

from msgspec import Struct

from packetgui.ports.airtime import LONGEST_ON_MODEM_PROGRAM, SHORT_TRANSMISSION, USUAL_AIR_RATE
from packetgui.ports.radio import Radio
from packetgui.ports.streams.base import Opener, Stream
from packetgui.ports.url import DeviceUrl

Attached = tuple[Callable[[], Coroutine[None, None, None]], Sequence[Radio]]
"""This is the coroutine function that keeps the device open, and a Radio for each of its ports."""


class AttachRequest(Struct, frozen=True):
    """An AttachRequest asks a driver for the radio ports of one device."""

    line: DeviceUrl
    """This is the device's URL, with the options that its ports share."""
    ports: Sequence[DeviceUrl]
    opener: Opener


class ProbeRequest(Struct, frozen=True):
    """A ProbeRequest asks a driver to test a device."""

    device: DeviceUrl
    open: Callable[[DeviceUrl], Awaitable[Stream]]
    held: Sequence[DeviceUrl]
    """These are the station's current devices that have the same driver."""
    held_are_open: bool


class Driver(Protocol):
    """A Driver makes radio ports from one kind of device, and tests such a device."""

    def attach(self, request: AttachRequest) -> Attached:
        """Build the device's radio ports, without opening anything yet."""

    async def probe(self, request: ProbeRequest) -> str:
        """Test the device without transmitting, and return a text for the operator, or raise DeviceError."""


def air_rate_of(port: DeviceUrl) -> int:
    """Return the port's speed on the air, in bits per second."""
    return port.number("air", USUAL_AIR_RATE)


def longest_transmission_of(port: DeviceUrl, line: DeviceUrl) -> float:
    """Return the port's limit in seconds. A TNC that is put into KISS is hardware, even behind a network."""
    is_hardware = "baud" in line.allowed_options or "tnc" in line.options
    return port.number("maxtx") or (SHORT_TRANSMISSION if is_hardware else LONGEST_ON_MODEM_PROGRAM)
