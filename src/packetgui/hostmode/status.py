"""This module formats and parses link status texts (code 3), and the answer to the L command."""

import re
from datetime import datetime
from enum import Enum
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.hostmode.stamp import split_stamp


class LinkStatusKind(Enum):
    """A LinkStatusKind says what happened to a link. Its value is the wording of the status text."""

    CONNECTED = "CONNECTED to"
    DISCONNECTED = "DISCONNECTED fm"
    BUSY = "BUSY fm"
    FAILURE = "LINK FAILURE with"
    RESET_BY_PEER = "LINK RESET fm"
    RESET_BY_US = "LINK RESET to"
    REJECT_BY_PEER = "FRAME REJECT fm"
    REJECT_BY_US = "FRAME REJECT to"
    REFUSED_CALLER = "CONNECT REQUEST fm"


_KINDS = {each.value.lower(): each for each in LinkStatusKind}
_VIA = re.compile(" v(?:ia)? ", re.IGNORECASE)
_STATUS = re.compile(
    # The port may stand before or after the channel's number.
    rf"(?:\(\d+\) *)?(?:(?P<port>\d):)? *(?:\(\d+\) *)?(?P<what>{'|'.join(_KINDS)}) *(?P<route>.*?)"
    r"(?: \((?P<report>(?:[0-9A-F]{2} ?)*)\))?",
    re.IGNORECASE | re.DOTALL,
)


class LinkStatus(Struct, frozen=True):
    """A LinkStatus is a status text such as `(1) CONNECTED to DB0XYZ`."""

    what: LinkStatusKind
    route: Route
    report: bytes = b""
    """For a frame reject, these are the three bytes of the FRMR."""
    when: datetime | None = None

    def format(self, channel: int) -> str:
        number = f"({channel}) " if channel else ""
        report = f" ({self.report.hex().upper()})" if self.report else ""
        return f"{number}{self.what.value} {self.route}{report}"

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Parse a status text, or return None if the text is not one."""
        text, when = split_stamp(text.strip())
        found = _STATUS.fullmatch(text)
        if not found:
            return None
        route = Route.from_shown((f"{found['port']}:" if found["port"] else "") + found["route"])
        if not _VIA.search(found["route"]):
            route = replace(route, path=())  # Whatever else follows the station is a stamp of unknown form.
        return cls(_KINDS[found["what"].lower()], route, bytes.fromhex(found["report"] or ""), when)


# These are link states as L numbers them.
IDLE = 0
CALLING = 1
DISCONNECTING = 3
TRANSFER = 4


class ChannelStatus(Struct, frozen=True):
    """A ChannelStatus is the answer to L. Channel 0 has only the first two numbers."""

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
        """Parse the answer to L on this channel, or return None if the text is not one."""
        words = text.split()
        numbers = list(map(int, words)) if all(re.fullmatch("[0-9]{1,9}", word) for word in words) else []
        wanted = 6 if channel else 2
        return cls(*numbers[:wanted]) if len(numbers) >= wanted else None
