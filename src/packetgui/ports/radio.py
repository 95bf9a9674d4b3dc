"""A radio port: whatever takes frames to the air and back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

USUAL_AIR_RATE = 1200


@dataclass(slots=True)
class Access:
    """How a port takes the channel."""

    tx_delay: float = 0.25
    persistence: int = 64
    slot_time: float = 0.1
    full_duplex: int = 0


@dataclass(frozen=True, slots=True)
class Panel:
    """The front panel of one port. A lamp is None where the port cannot know it."""

    is_open: bool = False
    trouble: str = ""
    dcd: bool | None = None
    ptt: bool | None = None


class Radio(ABC):
    byte_time = 0.0
    """Seconds of airtime for a byte, on a port that cannot report `on_busy`."""

    def __init__(self) -> None:
        self.access = Access()
        self.on_frame: Callable[[bytes, float], None] = lambda data, now: None
        self.on_busy: Callable[[bool, float], None] = lambda busy, now: None
        """A carrier is heard, or frames of ours have not left yet."""
        self.on_panel: Callable[[Panel], None] = lambda panel: None

    @abstractmethod
    def transmit(self, frame: bytes, now: float) -> None:
        """Queue a frame. It calls none of the callbacks before it returns."""

    def access_changed(self) -> None:  # noqa: B027
        """For a port that must pass `access` on to its device."""

    def discard_queue(self) -> None:  # noqa: B027
        """For a port that can take back frames which have not left yet."""
