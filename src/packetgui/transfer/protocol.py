"""This module defines what all file transfer protocols share: frames in, frames out, and a stage."""

import re
from abc import ABC, abstractmethod
from enum import Enum, auto

from msgspec import Struct

_TEXT = re.compile(rb"[\t\r\n -~\x80-\xff]*[\r\n>][ -~]*")


class Stage(Enum):
    """A Stage says how far a transfer has come."""

    WAITING = auto()
    """The transfer waits for the peer, before any data."""
    OFFERED = auto()
    """The peer has offered a file, and the receiver waits for `accept` or `cancel`."""
    TRANSFERRING = auto()
    """The file's data is being transferred."""
    RECEIVED = auto()
    """All data has arrived and is checked. Once it is stored, `confirm` tells the peer."""
    CLOSING = auto()
    """All data is sent, and the peer's confirmation is awaited."""
    DONE = auto()
    FAILED = auto()


class Failure(Enum):
    """A Failure says why a transfer failed."""

    CANCELLED = auto()
    REFUSED_BY_PEER = auto()
    CANCELLED_BY_PEER = auto()
    BAD_CHECKSUM = auto()
    BAD_SIZE = auto()
    UNEXPECTED_DATA = auto()


class Offer(Struct, frozen=True):
    """An Offer describes a file: its name, and its size and DOS time stamp where they are known."""

    name: bytes
    size: int | None
    stamp: int | None = None


def looks_like_text(data: bytes) -> bool:
    """Return whether the data is printable text with a line end or a prompt in it."""
    return bool(_TEXT.fullmatch(data))


class Protocol(ABC):
    """A Protocol is one end of a file transfer. The caller feeds it frames, and sends those in its outbox."""

    name: str
    offer: Offer | None = None

    def __init__(self) -> None:
        self.stage = Stage.WAITING
        self.failure: Failure | None = None
        self.reason = b""
        """This is the peer's own text about a refusal or cancellation."""
        self.position = 0
        """This many bytes of the file have been sent or received."""
        self.outbox: list[bytes] = []
        """The caller is to send each of these as one frame."""
        self.expects_leftovers = False
        """The transfer has failed, but some of the peer's frames for it are still on their way."""

    @abstractmethod
    def receive(self, frame: bytes) -> bytes:
        """Take a frame from the peer, and return the bytes that are not part of the transfer."""

    @abstractmethod
    def cancel(self, reason: bytes = b"") -> None:
        """Refuse or abort the transfer, and tell the peer if the protocol has a way to."""

    def _fail(self, failure: Failure, reason: bytes = b"") -> None:
        self.stage = Stage.FAILED
        self.failure = failure
        self.reason = reason.strip()


class FileSender(Protocol):
    """A FileSender is the sending end of a transfer."""

    needs_confirmation = False
    """If this is set, the peer must confirm the file. If not, silence after the last byte is success."""

    def __init__(self, offer: Offer, data: bytes) -> None:
        super().__init__()
        self.offer = offer
        self._data = data

    @abstractmethod
    def next_frame(self, room: int) -> bytes:
        """Return the next frame, for a PACLEN of `room`. It is empty unless data is being transferred."""

    def _take(self, count: int) -> bytes:
        piece = self._data[self.position : self.position + count]
        self.position += len(piece)
        return piece


class FileReceiver(Protocol):
    """A FileReceiver is the receiving end of a transfer. It collects the file in `data`."""

    can_resume = False

    def __init__(self) -> None:
        super().__init__()
        self.data = bytearray()

    @abstractmethod
    def accept(self, fragment: bytes = b"") -> None:
        """Accept the offer.

        If `can_resume` is set, `fragment` is the start of the file from an earlier try.
        """

    @abstractmethod
    def confirm(self) -> None:
        """Finish the transfer once the file is stored, and tell the peer if the protocol has a way to."""

    def successor(self) -> "FileReceiver | None":
        """Return the receiver that takes the link's data after this one, if there is one."""
        return None

    def _append(self, data: bytes) -> None:
        self.data += data
        self.position = len(self.data)
