"""What every way to move a file has in common: frames come in, frames go out, and it has a stage."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, auto

_TEXT = re.compile(rb"[\t\r\n -~\x80-\xff]*[\r\n>][ -~]*")


class Stage(Enum):
    WAITING = auto()
    """For the peer, before any data."""
    OFFERED = auto()
    """For `accept` or `cancel`."""
    MOVING = auto()
    RECEIVED = auto()
    """All is here and checked. `confirm` tells the peer, once it is safe."""
    CLOSING = auto()
    """All is sent, and the peer's word is awaited."""
    DONE = auto()
    FAILED = auto()


class Failure(Enum):
    CANCELLED = auto()
    REFUSED_BY_PEER = auto()
    CANCELLED_BY_PEER = auto()
    BAD_SUM = auto()
    BAD_SIZE = auto()
    OUT_OF_STEP = auto()


@dataclass(frozen=True, slots=True)
class Offer:
    name: bytes
    size: int | None
    stamp: int | None = None


def looks_like_text(data: bytes) -> bool:
    return bool(_TEXT.fullmatch(data))


class Protocol(ABC):
    name: str
    offer: Offer | None = None

    def __init__(self) -> None:
        self.stage = Stage.WAITING
        self.failure: Failure | None = None
        self.reason = b""
        """The peer's own words."""
        self.position = 0
        self.outbox: list[bytes] = []
        """Each is one frame."""
        self.expects_leftovers = False
        """It has failed, but frames of it are still on their way."""

    @abstractmethod
    def receive(self, frame: bytes) -> bytes:
        """Returns what is no part of the transfer."""

    @abstractmethod
    def cancel(self, reason: bytes = b"") -> None: ...

    def _fail(self, failure: Failure, reason: bytes = b"") -> None:
        self.stage, self.failure, self.reason = Stage.FAILED, failure, reason.strip()


class FileSender(Protocol):
    needs_last_word = False
    """Without it, silence after the last byte means success."""

    def __init__(self, offer: Offer, data: bytes) -> None:
        super().__init__()
        self.offer, self._data = offer, data

    @abstractmethod
    def next_frame(self, room: int) -> bytes:
        """Empty unless it is moving."""

    def _take(self, count: int) -> bytes:
        piece = self._data[self.position : self.position + count]
        self.position += len(piece)
        return piece


class FileReceiver(Protocol):
    can_resume = False

    def __init__(self) -> None:
        super().__init__()
        self.data = bytearray()

    @abstractmethod
    def accept(self, fragment: bytes = b"") -> None: ...

    @abstractmethod
    def confirm(self) -> None: ...

    def successor(self) -> "FileReceiver | None":
        """What takes the link's data next."""
        return None

    def _keep(self, data: bytes) -> None:
        self.data += data
        self.position = len(self.data)
