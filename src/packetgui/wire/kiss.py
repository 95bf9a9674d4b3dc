"""KISS framing."""

from dataclasses import dataclass
from enum import IntEnum

FEND = b"\xc0"
LEAVE_KISS = b"\xc0\xff\xc0"
_FESC = b"\xdb"
_ESCAPED_FEND, _ESCAPED_FESC = b"\xdb\xdc", b"\xdb\xdd"
_MAX_ESCAPED = 8192


class Command(IntEnum):
    DATA = 0
    TX_DELAY = 1
    PERSISTENCE = 2
    SLOT_TIME = 3
    TX_TAIL = 4
    FULL_DUPLEX = 5


@dataclass(frozen=True, slots=True)
class Packet:
    command: int
    payload: bytes
    port: int = 0

    def encode(self) -> bytes:
        body = bytes([self.port << 4 | self.command]) + self.payload
        return FEND + body.replace(_FESC, _ESCAPED_FESC).replace(FEND, _ESCAPED_FEND) + FEND


class Decoder:
    """Bytes before the first FEND are the tail of a frame that we missed, and so is an endless frame."""

    def __init__(self) -> None:
        self._partial: bytes | None = None

    def feed(self, data: bytes) -> list[Packet]:
        packets = []
        for index, piece in enumerate(data.split(FEND)):
            if index:
                if self._partial:
                    body = self._partial.replace(_ESCAPED_FEND, FEND).replace(_ESCAPED_FESC, _FESC)
                    packets.append(Packet(body[0] & 15, body[1:], body[0] >> 4))
                self._partial = b""
            if self._partial is not None:
                fits = len(self._partial) + len(piece) <= _MAX_ESCAPED
                self._partial = self._partial + piece if fits else None
        return packets
