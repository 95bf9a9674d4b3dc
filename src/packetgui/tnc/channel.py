"""One channel of a TNC: its link, and what waits for the host to read it."""

from collections import deque
from dataclasses import dataclass, field, replace
from datetime import datetime

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Payload, Reset
from packetgui.ax25.frame import PID_TEXT
from packetgui.ax25.link import Link
from packetgui.ax25.settings import LinkSettings
from packetgui.hostmode.status import ChannelStatus, LinkStatus, LinkStatusKind, state_number

BUSY_ABOVE = 1000
"""Unread frames at which the peer is told to wait. It may go on when half of them are read."""
_ENDINGS = {
    Cause.CLOSED: LinkStatusKind.DISCONNECTED,
    Cause.REFUSED: LinkStatusKind.BUSY,
    Cause.FAILED: LinkStatusKind.FAILURE,
}

LinkEvent = Connected | Reset | FrameRejected | Ended


@dataclass(slots=True)
class LeftOver:
    unsent: int
    unconfirmed: int


@dataclass(frozen=True, slots=True)
class StatusItem:
    status: LinkStatus
    when: datetime
    ended: LeftOver | None = None

    @property
    def is_reset(self) -> bool:
        """Data may be doubled. Where a protocol cannot say so, the link must end."""
        return self.status.what in (LinkStatusKind.RESET_BY_PEER, LinkStatusKind.RESET_BY_US)

    @classmethod
    def of(cls, event: LinkEvent, route: Route, when: datetime) -> "StatusItem":
        match event:
            case Connected():
                return cls(LinkStatus(LinkStatusKind.CONNECTED, route), when)
            case Reset(by_peer):
                return cls(
                    LinkStatus(
                        LinkStatusKind.RESET_BY_PEER if by_peer else LinkStatusKind.RESET_BY_US, route
                    ),
                    when,
                )
            case FrameRejected(by_peer, report):
                what = LinkStatusKind.REJECT_BY_PEER if by_peer else LinkStatusKind.REJECT_BY_US
                return cls(LinkStatus(what, route, report), when)
            case Ended(cause, unsent, unconfirmed):
                return cls(LinkStatus(_ENDINGS[cause], route), when, LeftOver(unsent, unconfirmed))


@dataclass(slots=True, eq=False)
class TncChannel:
    number: int
    call: Callsign | None
    settings: LinkSettings
    waiting: set[int]
    """Shared with the seat: the numbers of the channels that have something unread."""
    default_port: int = 1
    pid: int = PID_TEXT
    link: Link | None = None
    port: int = 1
    due: float | None = None
    """When its port will look at the link's timers."""
    is_held: bool = False
    """A frame of the link waits at the port."""
    is_orphaned: bool = False
    """Nobody will ever read it."""
    queued: int = 0
    """Frames that count against the seat's buffers."""
    unread: deque[StatusItem | Payload] = field(default_factory=deque)
    unread_status: int = 0
    last_end: LeftOver | None = None
    """How the link ended whose last status the host has read."""

    def follow(self, template: "TncChannel") -> None:
        """An idle channel has channel 0's callsign and parameters."""
        self.call, self.settings = template.call, replace(template.settings)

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
        statuses = (
            (item for item in self.unread if isinstance(item, StatusItem)) if self.unread_status else ()
        )
        return next((item.ended for item in statuses if item.ended), None)

    def put(self, item: StatusItem | Payload) -> None:
        if isinstance(item, StatusItem):
            # A peer can cause the others without end, while nobody reads them.
            if self.unread_status >= BUSY_ABOVE and not (
                item.ended or item.status.what is LinkStatusKind.CONNECTED
            ):
                return
            self.unread_status += 1
        self.unread.append(item)
        self.waiting.add(self.number)

    def take(self, data: bool = True, status: bool = True) -> StatusItem | Payload | None:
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
        unread = self.unread_status, len(self.unread) - self.unread_status
        if not (link := self.link):
            return ChannelStatus(*unread)
        tries = link.retries + (link.awaits_answer and not self.is_held)
        return ChannelStatus(*unread, link.unsent, link.unacknowledged, tries, state_number(link))
