"""One channel of a TNC: its link, and what waits for the host to read it."""

from collections import deque
from dataclasses import dataclass, field, replace
from datetime import datetime

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Reset
from packetgui.ax25.link import Link, LinkSettings
from packetgui.hostmode.status import Counts, Happening, Status, state_number

BUSY_ABOVE = 1000
"""Unread frames at which the peer is told to wait. It may go on when half of them are read."""
_ENDINGS = {
    Cause.CLOSED: Happening.DISCONNECTED,
    Cause.REFUSED: Happening.BUSY,
    Cause.FAILED: Happening.FAILURE,
}

LinkEvent = Connected | Reset | FrameRejected | Ended


@dataclass(slots=True)
class LeftOver:
    unsent: int
    unconfirmed: int


@dataclass(frozen=True, slots=True)
class StatusItem:
    status: Status
    when: datetime
    ended: LeftOver | None = None


@dataclass(slots=True, eq=False)
class Channel:
    number: int
    call: Callsign | None = None
    settings: LinkSettings = field(default_factory=LinkSettings)
    link: Link | None = None
    port: int = 1
    unread: deque[StatusItem | bytes] = field(default_factory=deque)
    unread_status: int = 0
    last_end: LeftOver | None = None
    """How the link ended whose last status the host has read."""

    def follow(self, template: "Channel") -> None:
        """An idle channel has channel 0's callsign and parameters."""
        self.call, self.settings = template.call, replace(template.settings)

    @property
    def is_full(self) -> bool:
        limit = BUSY_ABOVE // 2 if self.link and self.link.own_busy else BUSY_ABOVE
        return len(self.unread) >= limit

    @property
    def unread_end(self) -> LeftOver | None:
        return next((item.ended for item in self.unread if isinstance(item, StatusItem) and item.ended), None)

    def put_status(self, item: StatusItem) -> None:
        self.unread.append(item)
        self.unread_status += 1

    def put_event(self, event: LinkEvent, route: Route, when: datetime) -> None:
        match event:
            case Connected():
                status = Status(Happening.CONNECTED, route)
            case Reset(by_peer):
                status = Status(Happening.RESET_BY_PEER if by_peer else Happening.RESET_BY_US, route)
            case FrameRejected(by_peer, report):
                status = Status(
                    Happening.REJECT_BY_PEER if by_peer else Happening.REJECT_BY_US, route, report
                )
            case Ended(cause, unsent, unconfirmed):
                left = LeftOver(unsent, unconfirmed)
                self.put_status(StatusItem(Status(_ENDINGS[cause], route), when, left))
                return
        # A peer can cause these without end, while nobody reads them.
        if self.unread_status < BUSY_ABOVE or isinstance(event, Connected):
            self.put_status(StatusItem(status, when))

    def take(self, data: bool, status: bool) -> StatusItem | bytes | None:
        for index, item in enumerate(self.unread):
            if data if isinstance(item, bytes) else status:
                del self.unread[index]
                if isinstance(item, StatusItem):
                    self.unread_status -= 1
                    self.last_end = item.ended or self.last_end
                return item
        return None

    def counts(self) -> Counts:
        unread = self.unread_status, len(self.unread) - self.unread_status
        if not (link := self.link):
            return Counts(*unread)
        tries = link.retries + link.awaits_answer
        return Counts(*unread, link.unsent, link.unacknowledged, tries, state_number(link))
