"""Link status texts (code 3), and the answer to L."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum
from typing import Self

from packetgui.ax25.address import Route
from packetgui.ax25.link import Link, State
from packetgui.hostmode.stamp import split_stamp


class LinkStatusKind(Enum):
    CONNECTED = "CONNECTED to"
    DISCONNECTED = "DISCONNECTED fm"
    BUSY = "BUSY fm"
    FAILURE = "LINK FAILURE with"
    RESET_BY_PEER = "LINK RESET fm"
    RESET_BY_US = "LINK RESET to"
    REJECT_BY_PEER = "FRAME REJECT fm"
    REJECT_BY_US = "FRAME REJECT to"
    REFUSED_CALLER = "CONNECT REQUEST fm"


_HAPPENINGS = {each.value.lower(): each for each in LinkStatusKind}
_VIA = re.compile(" v(?:ia)? ", re.IGNORECASE)
_STATUS = re.compile(
    # The port may stand before or after the channel's number.
    rf"(?:\(\d+\) *)?(?:(?P<port>\d):)? *(?:\(\d+\) *)?(?P<what>{'|'.join(_HAPPENINGS)}) *(?P<route>.*?)"
    r"(?: \((?P<report>(?:[0-9A-F]{2} ?)*)\))?",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class LinkStatus:
    what: LinkStatusKind
    route: Route
    report: bytes = b""
    """The three bytes of a frame reject."""
    when: datetime | None = None

    def format(self, channel: int) -> str:
        number = f"({channel}) " if channel else ""
        report = f" ({self.report.hex().upper()})" if self.report else ""
        return f"{number}{self.what.value} {self.route}{report}"

    @classmethod
    def parse(cls, text: str) -> Self | None:
        text, when = split_stamp(text.strip())
        found = _STATUS.fullmatch(text)
        if not found:
            return None
        route = Route.from_shown((f"{found['port']}:" if found["port"] else "") + found["route"])
        if not _VIA.search(found["route"]):
            route = replace(route, path=())  # Whatever else follows the station is a stamp of unknown form.
        return cls(_HAPPENINGS[found["what"].lower()], route, bytes.fromhex(found["report"] or ""), when)


IDLE, CALLING, DISCONNECTING, TRANSFER = 0, 1, 3, 4
_FIXED_STATES = {
    State.DISCONNECTED: IDLE,
    State.SETUP: CALLING,
    State.NEGOTIATING: CALLING,
    State.FRAME_REJECT: 2,
    State.DISCONNECTING: DISCONNECTING,
}


def state_number(link: Link) -> int:
    """The last figure of L."""
    if link.state in _FIXED_STATES:
        return _FIXED_STATES[link.state]
    free, busy = (6, 9) if link.polling else (5, 12) if link.rejecting else (TRANSFER, 6)
    sides = link.own_busy + 2 * link.peer_busy
    return busy + sides if sides else free


@dataclass(frozen=True, slots=True)
class ChannelStatus:
    """The answer to L. Channel 0 has the first two figures only."""

    unread_status: int = 0
    unread_data: int = 0
    unsent: int = 0
    unacknowledged: int = 0
    tries: int = 0
    state: int = IDLE

    def format(self, channel: int) -> str:
        unread = f"{self.unread_status} {self.unread_data}"
        return (
            f"{unread} {self.unsent} {self.unacknowledged} {self.tries} {self.state}" if channel else unread
        )

    @classmethod
    def parse(cls, text: str, channel: int) -> Self | None:
        words = text.split()
        figures = list(map(int, words)) if all(re.fullmatch("[0-9]{1,9}", word) for word in words) else []
        wanted = 6 if channel else 2
        return cls(*figures[:wanted]) if len(figures) >= wanted else None
