"""This module defines the events that a transport reports to the station.

In the events of a link, `channel` is the transport's slot. The station replaces it with the number of the
operator's channel before anything else sees the event.
"""

from datetime import datetime
from enum import Enum, auto

from msgspec import Struct

from packetgui.ax25.address import Route
from packetgui.hostmode.framing import MAX_DATA
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import LinkStatus
from packetgui.ports.radio import Audio, MailLamp


class Phase(Enum):
    """A Phase says how far a link has come."""

    IDLE = auto()
    CALLING = auto()
    CONNECTED = auto()
    CLOSING = auto()


class Origin(Enum):
    """An Origin says who began a link."""

    OUTGOING = auto()
    INCOMING = auto()
    FOUND = auto()
    """The link was in the TNC before the program started."""


class DisconnectReason(Enum):
    """A DisconnectReason says why a link or a call has ended. The log stores its name."""

    CLOSED_BY_US = auto()
    CLOSED_BY_PEER = auto()
    CANCELLED = auto()
    BUSY = auto()
    NO_ANSWER = auto()
    FAILED = auto()
    REFUSED_BY_TNC = auto()
    VANISHED = auto()
    """The TNC no longer has the link, and has not said why."""
    # A link to a host on the network has these too. `Closed.detail` words them for the operator.
    CONNECTION_REFUSED = auto()
    UNKNOWN_HOST = auto()
    HOST_TIMEOUT = auto()
    HOST_UNREACHABLE = auto()
    NO_PASSWORD = auto()
    WRONG_USER = auto()
    WRONG_PASSWORD = auto()
    LOGIN_FAILED = auto()
    LINE_LOST = auto()


class StatusChanged(Struct, frozen=True):
    """The transport's readiness, faults, lamps or number of slots may have changed."""


class Caution(Struct, frozen=True):
    """The operator should read this text, though the device goes on working."""

    text: str


class SyncLost(Struct, frozen=True):
    """Bytes were lost on the line to the TNC. Hostmode has no checksum, so data may be damaged."""


class AudioHeard(Struct, frozen=True):
    """The sound modem on this port has received a block of audio."""

    port: int
    audio: Audio


class CallerRefused(Struct, frozen=True):
    """A station has called, and was refused because no slot was free for it."""

    route: Route
    when: datetime | None


class Opened(Struct, frozen=True):
    """A link is connected."""

    channel: int
    route: Route
    """For a link through a host this is a HostRoute, even if the call named a device's port."""
    origin: Origin
    when: datetime | None = None
    """The time is given only for a call that the TNC stored while the program was not running."""


class Data(Struct, frozen=True):
    """Data has arrived on a link."""

    channel: int
    data: bytes


class LinkFault(Struct, frozen=True):
    """A link was reset, or one of its ends has rejected a frame."""

    channel: int
    status: LinkStatus


class Closed(Struct, frozen=True):
    """A link or a call has ended. Each byte that was not delivered is in `unconfirmed` or in `unsent`."""

    channel: int
    route: Route
    ending: DisconnectReason
    unconfirmed: bytes = b""
    """These bytes were given to the device, but are not known to have arrived."""
    unsent: bytes = b""
    detail: str = ""
    """With REFUSED_BY_TNC, this is the TNC's answer. With a host's failure, it is the whole message."""
    when: datetime | None = None


class Dropped(Struct, frozen=True):
    """This unproto data was never sent."""

    channel: int
    data: bytes


class Progress(Struct, frozen=True):
    """This is the present state of a link. It is reported at each change, and ahead of Opened and Closed."""

    channel: int
    phase: Phase = Phase.IDLE
    route: Route | None = None
    unsent: int = 0
    """So many frames have not been sent yet."""
    unacknowledged: int = 0
    retries: int = 0
    delivered: int = 0
    """So many bytes have arrived at the other end."""
    frame_length: int = MAX_DATA
    """This is the longest frame that suits the link."""


class TncMessage(Struct, frozen=True):
    """The TNC has answered the operator's command, or has sent a text that no other event stands for."""

    channel: int
    text: str
    refused: bool = False


ChannelEvent = Opened | Data | LinkFault | Closed | Dropped | Progress | TncMessage
DeviceEvent = StatusChanged | Caution | SyncLost | AudioHeard | MailLamp | CallerRefused | Monitored
TransportEvent = DeviceEvent | ChannelEvent
