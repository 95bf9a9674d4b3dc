"""This module defines the records of the mail client: messages, rows of a BBS's list, and accounts."""

import hashlib
from enum import StrEnum

from msgspec import Struct

from packetgui.ax25.address import Route


class Folder(StrEnum):
    """A Folder says where a message is filed. Its value is stored in the database."""

    INBOX = "inbox"
    BULLETINS = "bulletins"
    OUTBOX = "outbox"
    SENT = "sent"
    DRAFTS = "drafts"
    TRASH = "trash"


class Message(Struct, frozen=True):
    """A Message is one received or outgoing mail. Its fields are the columns of the table `mail`."""

    folder: Folder
    id: int = 0
    is_bulletin: bool = False
    sender: str = ""
    to: str = ""
    subject: str = ""
    date: float = 0.0
    box: str = ""
    """This is the BBS that it came from or goes to. If empty, it goes to the next BBS that is not our own."""
    bid: str = ""
    unread: bool = False
    in_doubt: bool = False
    """A received message may be truncated. An outgoing one is held, as the BBS may have it already."""
    note: str = ""
    """This is what the BBS said when it accepted or refused an outgoing message."""
    number: int = 0
    """This is the number that the BBS gave a sent message, or 0 if it named none."""
    text: str = ""
    raw: bytes = b""
    """For a received message, this is all that the BBS sent. For an outgoing one, it holds the 7plus lines
    that are sent unchanged after the text.
    """
    identity: bytes | None = None
    """This hash keeps a received message from being stored twice. It is None for the operator's own."""

    @property
    def topic(self) -> str:
        return self.to.partition("@")[0].upper()


class Row(Struct, frozen=True):
    """A Row is one line of a BBS's message list."""

    number: int
    board: str
    is_bulletin: bool
    to: str
    sender: str
    date: str
    size: int
    subject: bytes

    def key(self, by_number: bool) -> bytes:
        """Return a hash that is the same each time that this message is listed.

        Set `by_number` for a BBS whose message numbers never change.
        """
        # With a number, leave out what a header broadcast writes differently.
        parts = (self.number, self.to) if by_number else (self.board, self.date, self.subject)
        return hashlib.sha256(repr((self.sender, self.size, *parts)).encode()).digest()[:16]


class Account(Struct, frozen=True):
    """An Account says how to reach one BBS, and what to fetch there."""

    box: str
    """This is the callsign of the BBS, without SSID."""
    route: Route
    """This route leads to the BBS, or to the first node on the way."""
    steps: tuple[str, ...] = ()
    dialect: str = ""
    scheme: str = ""
    erase: bool = False
    lists_bulletins: bool = False
    topics: tuple[str, ...] = ()

    @property
    def is_own(self) -> bool:
        """Return whether this is the personal mailbox in our own TNC."""
        return self.route.port == 0
