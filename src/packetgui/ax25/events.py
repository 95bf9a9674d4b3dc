"""This module defines the events that a link returns beside the frames that it wants sent."""

from dataclasses import dataclass, field
from enum import Enum, auto

from msgspec import Struct

from packetgui.ax25.frame import Frame


class Cause(Enum):
    """A Cause says why a link ended: by DISC or DM, by DM in answer to our call, or by failure."""

    CLOSED = auto()
    REFUSED = auto()
    FAILED = auto()


class Connected(Struct, frozen=True):
    """Connected reports that the link is established."""


@dataclass(frozen=True, slots=True)  # A Struct cannot leave a field out of its comparison.
class Payload:
    """A Payload is data with its PID. As an event, it reports that the data has arrived."""

    data: bytes
    pid: int | None
    whole: "Payload | None" = field(default=None, compare=False, repr=False)
    """If this is a segment, `whole` is the message that it belongs to."""


class Reset(Struct, frozen=True):
    """Reset reports that the numbering began anew. Data that was on its way may be doubled or missing."""

    by_peer: bool


class FrameRejected(Struct, frozen=True):
    """FrameRejected reports that a FRMR was sent or received. `report` is the FRMR's information field."""

    by_peer: bool
    report: bytes


class Ended(Struct, frozen=True):
    """Ended reports the end of the link, and how many frames were left unsent or unacknowledged."""

    cause: Cause
    unsent: int = 0
    unconfirmed: int = 0


Output = Frame | Connected | Payload | Reset | FrameRejected | Ended
