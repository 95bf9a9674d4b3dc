"""A radio port: whatever takes frames to the air and back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from packetgui.ax25.airtime import BITS_PER_BYTE
from packetgui.modem.modes import Counters, Probe
from packetgui.ports.airtime import LONGEST_TRANSMISSION
from packetgui.ports.airtime import USUAL_AIR_RATE as USUAL_AIR_RATE

if TYPE_CHECKING:
    from packetgui.modem.kernel import Samples


@dataclass(slots=True)
class CsmaParams:
    """How a port takes the channel."""

    tx_delay: float = 0.25
    persistence: int = 64
    slot_time: float = 0.1
    tx_tail: float = 0.03
    full_duplex: int = 0


@dataclass(frozen=True, slots=True)
class PortStatus:
    """The front panel of one port. A lamp is None where the port cannot know it."""

    is_open: bool = False
    trouble: str = ""
    status: str = ""
    """What it is doing while it is not open yet."""
    dcd: bool | None = None
    ptt: bool | None = None
    warning: str = ""
    """What the operator should know, though the port goes on working."""


@dataclass(frozen=True, slots=True, eq=False)
class Audio:
    """What a sound port has just heard, for the front panel."""

    samples: "Samples"
    rate: int
    level: float
    """The peak, in dB below full scale."""
    eye: "Samples | None"
    """The latest symbols, while there is a carrier."""


@dataclass(frozen=True, slots=True)
class Reception:
    """What a modem of our own knows about a frame."""

    quality: float
    repaired: bool


@dataclass(frozen=True, slots=True)
class MailLamp:
    """The personal mailbox's part of the front panel."""

    waiting: int
    """Unread messages for the operator."""


PortEvent = PortStatus | Audio | MailLamp | str
"""A text is a warning for the operator."""


class OnFrame(Protocol):
    def __call__(self, data: bytes, now: float, reception: Reception | None = None, /) -> None: ...


class Radio(ABC):
    air_rate = USUAL_AIR_RATE
    shows_carrier = True
    """Whether `on_busy` tells all. If not, the links reckon airtime."""
    needs_pacing = False
    """Whether its device transmits all that it is given, so frames must come no faster than they leave."""
    longest_transmission = LONGEST_TRANSMISSION

    def __init__(self) -> None:
        self.access = CsmaParams()
        self.on_frame: OnFrame = lambda *_: None
        self.on_busy: Callable[[bool, float], None] = lambda busy, now: None
        """A carrier is heard, or frames of ours have not left yet."""
        self.on_status: Callable[[PortStatus | Audio], None] = lambda panel: None
        self.on_room: Callable[[float], None] = lambda now: None

    @abstractmethod
    def transmit(self, frame: bytes, now: float) -> None:
        """Queue a frame. It calls none of the callbacks before it returns."""

    @property
    def has_room(self) -> bool:
        """False while a frame would have to wait on its way to the device. `on_room` tells when that ends."""
        return True

    def takes(self, frame: bytes, is_unproto: bool) -> bool:
        """Return False while the port knows that it holds enough."""
        return True

    @property
    def speaks_smack(self) -> bool:
        return False

    @property
    def byte_time(self) -> float:
        return BITS_PER_BYTE / self.air_rate

    @property
    def is_sending(self) -> bool:
        """Whether closing the port now would lose a frame."""
        return False

    def access_changed(self) -> None:  # noqa: B027
        """For a port that must pass `access` on to its device."""

    def discard_queue(self) -> None:  # noqa: B027
        """For a port that can take back frames which have not left yet."""

    def withdraw(self, frames: Container[bytes]) -> None:  # noqa: B027
        """Like `discard_queue`, but only these frames are taken back."""


class TestableRadio(Radio):
    """A port with a modem of its own."""

    level: int
    """Of the transmit audio, in percent of full scale."""

    @abstractmethod
    def start_probe(self, probe: Probe, seconds: float) -> None: ...

    @abstractmethod
    def stop_probe(self) -> None: ...

    @abstractmethod
    def counters(self, reset: bool = False) -> Counters: ...
