"""This module defines what a radio port offers to the bundled TNC, and what it reports."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from typing import TYPE_CHECKING, Protocol

from msgspec import Struct

from packetgui.ax25.airtime import BITS_PER_BYTE
from packetgui.modem.modes import Counters, Probe
from packetgui.ports.airtime import LONGEST_TRANSMISSION, USUAL_AIR_RATE

if TYPE_CHECKING:
    from packetgui.modem.kernel import Samples


class CsmaParams(Struct):
    """CsmaParams are a port's channel access parameters, as in KISS. The times are in seconds."""

    tx_delay: float = 0.25
    persistence: int = 64
    slot_time: float = 0.1
    tx_tail: float = 0.03
    full_duplex: int = 0


class PortStatus(Struct, frozen=True):
    """A PortStatus is the state of one radio port. `dcd` and `ptt` are None if the port cannot know them."""

    is_open: bool = False
    fault: str = ""
    """This says why the port does not work."""
    activity: str = ""
    """This says what the port is doing while it is not open yet."""
    dcd: bool | None = None
    ptt: bool | None = None
    warning: str = ""
    """This is something that the operator should know, though the port goes on working."""


class Audio(Struct, frozen=True, eq=False):
    """Audio is what a sound port has just received, for the level meter, waterfall and eye diagram."""

    samples: "Samples"
    rate: int
    level: float
    """This is the peak, in dB relative to full scale."""
    eye: "Samples | None"
    """These are the latest symbols. It is None while there is no carrier."""


class Reception(Struct, frozen=True):
    """A Reception is what our own modem knows about how well a frame arrived."""

    quality: float
    repaired: bool


class MailLamp(Struct, frozen=True):
    """A MailLamp reports the state of the PMS, as the mail LED of a hardware TNC does."""

    waiting: int
    """This is the number of unread messages for the operator."""


PortEvent = PortStatus | Audio | MailLamp | str
"""A PortEvent is what the bundled TNC reports outside hostmode. A string is a warning for the operator."""
OnPortEvent = Callable[[int, PortEvent], None]


class OnFrame(Protocol):
    def __call__(self, data: bytes, now: float, reception: Reception | None = None, /) -> None: ...


class Radio(ABC):
    """A Radio is one radio port: it takes frames to the air, and reports received ones to `on_frame`."""

    air_rate = USUAL_AIR_RATE
    shows_carrier = True
    """This is True if `on_busy` reports every use of the channel. If not, the links estimate the airtime."""
    needs_pacing = False
    """This is True if the device transmits all that it gets.

    Then frames must come no faster than they leave.
    """
    longest_transmission = LONGEST_TRANSMISSION

    def __init__(self) -> None:
        self.access = CsmaParams()
        self.on_frame: OnFrame = lambda *_: None
        self.on_busy: Callable[[bool, float], None] = lambda busy, now: None
        """This is called when the port becomes busy or idle.

        It is busy under a carrier, and until our frames have left.
        """
        self.on_status: Callable[[PortStatus | Audio], None] = lambda status: None
        self.on_room: Callable[[float], None] = lambda now: None

    @abstractmethod
    def transmit(self, frame: bytes, now: float) -> None:
        """Queue a frame. No callback is called before this returns."""

    @property
    def has_room(self) -> bool:
        """Return False while the line to the device is congested. `on_room` is called when that ends."""
        return True

    def takes(self, frame: bytes, is_unproto: bool) -> bool:
        """Return whether the port accepts this frame now. It does not while it holds enough already."""
        return True

    @property
    def speaks_smack(self) -> bool:
        return False

    @property
    def byte_time(self) -> float:
        return BITS_PER_BYTE / self.air_rate

    @property
    def is_sending(self) -> bool:
        """Return whether closing the port now would lose a frame."""
        return False

    def access_changed(self) -> None:  # noqa: B027
        """Pass the new `access` parameters on to the device, if it needs them."""

    def discard_queue(self) -> None:  # noqa: B027
        """Drop the frames that have not left yet, if the port can do that."""

    def withdraw(self, frames: Container[bytes]) -> None:  # noqa: B027
        """Drop those of these frames that have not left yet, if the port can do that."""


class TestableRadio(Radio):
    """A TestableRadio is a port with our own modem, which can send test signals and count errors."""

    level: int
    """This is the level of the transmit audio, in percent of full scale."""

    @abstractmethod
    def start_probe(self, probe: Probe, seconds: float) -> None:
        """Transmit a test signal for so many seconds, once the channel is clear."""

    @abstractmethod
    def stop_probe(self) -> None:
        """End the test signal, or cancel it if it has not begun."""

    @abstractmethod
    def counters(self, reset: bool = False) -> Counters:
        """Return the receiver's counts since the last reset."""
