"""What the mail reader keeps."""

import hashlib
from dataclasses import dataclass
from enum import StrEnum

from packetgui.ax25.address import Route


class Folder(StrEnum):
    INBOX = "inbox"
    BULLETINS = "bulletins"
    OUTBOX = "outbox"
    SENT = "sent"
    DRAFTS = "drafts"
    TRASH = "trash"


@dataclass(frozen=True, slots=True)
class Message:
    folder: Folder
    id: int = 0
    is_bulletin: bool = False
    sender: str = ""
    to: str = ""
    subject: str = ""
    date: float = 0.0
    box: str = ""
    """Where it came from, or is to go. Empty: the next real one."""
    bid: str = ""
    unread: bool = False
    in_doubt: bool = False
    """Received: it may be cut short. Outgoing: the box may have it already, so it is held."""
    note: str = ""
    """What a box said when it took or refused this outgoing message."""
    number: int = 0
    """The number that the box gave this sent message, if it named one."""
    text: str = ""
    raw: bytes = b""
    """Received: all that the box sent for it. Outgoing: 7plus lines, which follow the text unchanged."""
    identity: bytes | None = None

    @property
    def topic(self) -> str:
        return self.to.partition("@")[0].upper()


@dataclass(frozen=True, slots=True)
class Row:
    """A line of a box's list."""

    number: int
    board: str
    is_bulletin: bool
    to: str
    sender: str
    date: str
    size: int
    subject: bytes

    def key(self, by_number: bool) -> bytes:
        """The same each time that this message is listed. `by_number` is for a box whose numbers
        never change.
        """
        # With a number, leave out what a header broadcast writes differently.
        parts = (self.number, self.to) if by_number else (self.board, self.date, self.subject)
        return hashlib.sha256(repr((self.sender, self.size, *parts)).encode()).digest()[:16]


@dataclass(frozen=True, slots=True)
class Account:
    box: str
    """The box's callsign, without SSID."""
    route: Route
    """To the box, or to the first node."""
    steps: tuple[str, ...] = ()
    dialect: str = ""
    scheme: str = ""
    erase: bool = False
    lists_bulletins: bool = False
    topics: tuple[str, ...] = ()

    @property
    def is_own(self) -> bool:
        """The personal mailbox in our TNC."""
        return self.route.port == 0
