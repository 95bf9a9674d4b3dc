"""What a link reports, beside the frames that it wants sent."""

from dataclasses import dataclass, field
from enum import Enum, auto

from packetgui.ax25.frame import Frame


class Cause(Enum):
    CLOSED = auto()
    REFUSED = auto()
    FAILED = auto()


@dataclass(frozen=True, slots=True)
class Connected:
    pass


@dataclass(frozen=True, slots=True)
class Payload:
    """Data with its PID. As an event: it has arrived."""

    data: bytes
    pid: int | None
    whole: "Payload | None" = field(default=None, compare=False, repr=False)
    """The message of which this is a segment."""


@dataclass(frozen=True, slots=True)
class Reset:
    """The numbering began anew. Data that was on its way may be doubled or missing."""

    by_peer: bool


@dataclass(frozen=True, slots=True)
class FrameRejected:
    by_peer: bool
    report: bytes


@dataclass(frozen=True, slots=True)
class Ended:
    cause: Cause
    unsent: int = 0
    unconfirmed: int = 0


Output = Frame | Connected | Payload | Reset | FrameRejected | Ended
