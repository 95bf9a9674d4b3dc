"""What the host driver reports."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from packetgui.ax25.address import Route
from packetgui.host.firmware import TncInfo
from packetgui.hostmode.framing import MAX_DATA
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import LinkStatus


class Phase(Enum):
    IDLE = auto()
    CALLING = auto()
    CONNECTED = auto()
    CLOSING = auto()


class Origin(Enum):
    OUTGOING = auto()
    INCOMING = auto()
    FOUND = auto()
    """The link was in the TNC before we came."""


class DisconnectReason(Enum):
    CLOSED_BY_US = auto()
    CLOSED_BY_PEER = auto()
    CANCELLED = auto()
    BUSY = auto()
    NO_ANSWER = auto()
    FAILED = auto()
    REFUSED_BY_TNC = auto()
    VANISHED = auto()
    """The TNC no longer has the link, and has not said why."""


@dataclass(frozen=True, slots=True)
class Online:
    identity: TncInfo
    channels: int


@dataclass(frozen=True, slots=True)
class CaughtUp:
    """All that the TNC had stored is fetched, and its links are known."""


@dataclass(frozen=True, slots=True)
class Offline:
    cause: str


@dataclass(frozen=True, slots=True)
class Searching:
    """No TNC has answered yet. The text tells the operator what is being tried, and is empty at the end."""

    text: str


@dataclass(frozen=True, slots=True)
class Caution:
    """Something that the operator should know, though the TNC goes on working."""

    text: str


@dataclass(frozen=True, slots=True)
class SyncLost:
    """Bytes were lost on the line to the TNC. Hostmode has no checksum, so data may be damaged."""


@dataclass(frozen=True, slots=True)
class SetupRefused:
    command: str
    answer: str


@dataclass(frozen=True, slots=True)
class CallerRefused:
    route: Route
    when: datetime | None


@dataclass(frozen=True, slots=True)
class Opened:
    channel: int
    route: Route
    origin: Origin
    when: datetime | None = None
    """Given for what the TNC stored while we were away."""


@dataclass(frozen=True, slots=True)
class Data:
    channel: int
    data: bytes


@dataclass(frozen=True, slots=True)
class LinkFault:
    """A link reset or a frame reject."""

    channel: int
    status: LinkStatus


@dataclass(frozen=True, slots=True)
class Closed:
    channel: int
    route: Route
    ending: DisconnectReason
    unconfirmed: bytes = b""
    """Given to the TNC, but not known to have arrived."""
    unsent: bytes = b""
    detail: str = ""
    when: datetime | None = None


@dataclass(frozen=True, slots=True)
class Dropped:
    """Unproto data that was never sent."""

    channel: int
    data: bytes


@dataclass(frozen=True, slots=True)
class Progress:
    channel: int
    phase: Phase = Phase.IDLE
    route: Route | None = None
    unsent: int = 0
    unacknowledged: int = 0
    retries: int = 0
    delivered: int = 0
    """Bytes."""
    frame_length: int = MAX_DATA
    """The longest that suits the link."""


@dataclass(frozen=True, slots=True)
class TncMessage:
    """The TNC's answer to the operator's command, or a text of its own that has no event."""

    channel: int
    text: str
    refused: bool = False


ChannelEvent = Opened | Data | LinkFault | Closed | Dropped | Progress | TncMessage
TncEvent = Searching | Online | CaughtUp | Offline | SyncLost | SetupRefused | Caution
Event = TncEvent | CallerRefused | Monitored | ChannelEvent
Emit = Callable[[Event], None]
