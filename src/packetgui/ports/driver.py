"""What a module offers to be the driver of a row in `kinds`."""

from collections.abc import Awaitable, Callable, Coroutine, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from packetgui.ports.airtime import LONGEST_ON_MODEM_PROGRAM, SHORT_TRANSMISSION, USUAL_AIR_RATE
from packetgui.ports.radio import Radio
from packetgui.ports.streams.base import Opener, Stream

if TYPE_CHECKING:  # URLs are parsed with the table that names the drivers.
    from packetgui.ports.url import DeviceUrl

Attached = tuple[Callable[[], Coroutine[None, None, None]], Sequence[Radio]]
"""The job that keeps the device open, and a radio for each of its ports."""


@dataclass(frozen=True, slots=True)
class AttachRequest:
    line: "DeviceUrl"
    """With the options that its ports share."""
    ports: Sequence["DeviceUrl"]
    opener: Opener


@dataclass(frozen=True, slots=True)
class ProbeRequest:
    device: "DeviceUrl"
    open: Callable[["DeviceUrl"], Awaitable[Stream]]
    held: Sequence["DeviceUrl"]
    """The station's devices with the same driver."""
    held_are_open: bool


class Driver(Protocol):
    def attach(self, hookup: AttachRequest) -> Attached:
        """It opens nothing yet."""

    async def probe(self, trial: ProbeRequest) -> str:
        """What was found, in the operator's words. It must not transmit."""


def air_rate_of(port: "DeviceUrl") -> int:
    return port.number("air", USUAL_AIR_RATE)


def longest_transmission_of(port: "DeviceUrl", line: "DeviceUrl") -> float:
    """Return the port's limit in seconds. A TNC that is put into KISS is hardware, even behind a network."""
    is_hardware = "baud" in line.allowed_options or "tnc" in line.options
    return port.number("maxtx") or (SHORT_TRANSMISSION if is_hardware else LONGEST_ON_MODEM_PROGRAM)
