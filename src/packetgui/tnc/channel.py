"""This module holds one channel of the TNC: its link, and what waits for the host to read it."""

from collections import deque
from datetime import datetime

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Payload, Reset
from packetgui.ax25.frame import PID_TEXT
from packetgui.ax25.link import Link, State
from packetgui.ax25.settings import LinkSettings
from packetgui.hostmode.status import (
    CALLING,
    DISCONNECTING,
    IDLE,
    TRANSFER,
    ChannelStatus,
    LinkStatus,
    LinkStatusKind,
)

BUSY_ABOVE = 1000
"""With this many unread frames the peer is sent RNR. It may go on when half of them are read."""
_STATUS_BY_CAUSE = {
    Cause.CLOSED: LinkStatusKind.DISCONNECTED,
    Cause.REFUSED: LinkStatusKind.BUSY,
    Cause.FAILED: LinkStatusKind.FAILURE,
}

LinkEvent = Connected | Reset | FrameRejected | Ended
_FIXED_STATES = {
    State.DISCONNECTED: IDLE,
    State.SETUP: CALLING,
    State.NEGOTIATING: CALLING,
    State.FRAME_REJECT: 2,
    State.DISCONNECTING: DISCONNECTING,
}


class LeftOver(Struct):
    """A LeftOver counts the frames that a link had not delivered when it ended."""

    unsent: int
    unconfirmed: int


class StatusItem(Struct, frozen=True):
    """A StatusItem is a link status message in a channel's queue. `ended` is set if the link is over."""

    status: LinkStatus
    when: datetime
    ended: LeftOver | None = None

    @property
    def is_reset(self) -> bool:
        """Return whether the link was reset.

        That may duplicate data, so a frontend whose protocol cannot report it must end the link.
        """
        return self.status.what in (LinkStatusKind.RESET_BY_PEER, LinkStatusKind.RESET_BY_US)

    @classmethod
    def of(cls, event: LinkEvent, route: Route, when: datetime) -> "StatusItem":
        match event:
            case Connected():
                return cls(LinkStatus(LinkStatusKind.CONNECTED, route), when)
            case Reset(by_peer):
                what = LinkStatusKind.RESET_BY_PEER if by_peer else LinkStatusKind.RESET_BY_US
                return cls(LinkStatus(what, route), when)
            case FrameRejected(by_peer, report):
                what = LinkStatusKind.REJECT_BY_PEER if by_peer else LinkStatusKind.REJECT_BY_US
                return cls(LinkStatus(what, route, report), when)
            case Ended(cause, unsent, unconfirmed):
                return cls(LinkStatus(_STATUS_BY_CAUSE[cause], route), when, LeftOver(unsent, unconfirmed))


class TncChannel(Struct, eq=False):
    """A TncChannel is one numbered channel of a client. Channel 0 is for unproto and has no link."""

    number: int
    call: Callsign | None
    settings: LinkSettings
    waiting: set[int]
    """This set is shared with the client. It numbers the channels that have something unread."""
    default_port: int = 1
    pid: int = PID_TEXT
    link: Link | None = None
    port: int = 1
    due: float | None = None
    """At this time the port checks the link's timers."""
    is_held: bool = False
    """A frame of the link waits at the port."""
    is_orphaned: bool = False
    """The program has left, so nobody will ever read the channel."""
    queued: int = 0
    """This many of the link's frames count against the client's buffers."""
    unread: deque[StatusItem | Payload] = field(default_factory=deque)
    unread_status: int = 0
    last_end: LeftOver | None = None
    """This is what was left of the latest link whose end the host has read."""

    def follow(self, template: "TncChannel") -> None:
        """Copy the callsign and link settings of `template`. An idle channel has those of channel 0."""
        self.call = template.call
        self.settings = replace(template.settings)

    @property
    def route(self) -> Route:
        assert self.link
        return Route(self.link.peer, self.link.path, self.port)

    @property
    def is_full(self) -> bool:
        limit = BUSY_ABOVE // 2 if self.link and self.link.own_busy else BUSY_ABOVE
        return self.is_orphaned or len(self.unread) >= limit

    @property
    def unread_end(self) -> LeftOver | None:
        """Return what was left of a link whose end the host has not read yet, or None."""
        if not self.unread_status:
            return None
        return next((item.ended for item in self.unread if isinstance(item, StatusItem) and item.ended), None)

    def put(self, item: StatusItem | Payload) -> None:
        if isinstance(item, StatusItem):
            # A peer can cause endless resets and FRMRs while nobody reads them.
            is_essential = item.ended or item.status.what is LinkStatusKind.CONNECTED
            if self.unread_status >= BUSY_ABOVE and not is_essential:
                return
            self.unread_status += 1
        self.unread.append(item)
        self.waiting.add(self.number)

    def take(self, data: bool = True, status: bool = True) -> StatusItem | Payload | None:
        """Remove and return the oldest unread item of the wanted kinds, or None."""
        for index, item in enumerate(self.unread):
            if data if isinstance(item, Payload) else status:
                del self.unread[index]
                if not self.unread:
                    self.waiting.discard(self.number)
                if isinstance(item, StatusItem):
                    self.unread_status -= 1
                    self.last_end = item.ended or self.last_end
                return item
        return None

    def counts(self) -> ChannelStatus:
        """Return the figures that the L command shows."""
        unread = self.unread_status, len(self.unread) - self.unread_status
        if not (link := self.link):
            return ChannelStatus(*unread)
        tries = link.retries + (link.awaits_answer and not self.is_held)
        return ChannelStatus(*unread, link.unsent, link.unacknowledged, tries, _state_number(link))


def _state_number(link: Link) -> int:
    """Return the link state as the last number in the answer to L."""
    if link.state in _FIXED_STATES:
        return _FIXED_STATES[link.state]
    # The columns are: neither side is busy, we are, the peer is, and both are.
    column = link.own_busy + 2 * link.peer_busy
    if link.polling:
        return (6, 10, 11, 12)[column]
    if link.rejecting:
        return (5, 13, 14, 15)[column]
    return (TRANSFER, 7, 8, 9)[column]
