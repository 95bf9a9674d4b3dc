"""This module encodes and decodes 6PACK for a single TNC.

Frames travel in groups of six bits (sextets), with single status bytes in between.
The TNC's address, in the low three bits of every byte that is not data, is always 0.
"""

from enum import Enum

from msgspec import Struct

ASK_ADDRESS = b"\xe8"
LEDS_OFF = b"\x60"
_DELIMITER = 0x40
_PRIORITY = 0x80
_HAS_SENT = 0x20
_CARRIER = 0x08
_MAX_SEXTETS = 8192


class SixPackReport(Enum):
    """A SixPackReport is a one-byte message from the TNC."""

    TX_UNDERRUN = 0x48
    RX_OVERRUN = 0x50
    RX_OVERFLOW = 0x58
    PRESENT = 0xE9
    """This is the answer to `ASK_ADDRESS`."""


class SixPackStatus(Struct, frozen=True):
    """A SixPackStatus is the TNC's report of DCD and of sent frames."""

    carrier: bool
    has_sent: bool = False
    """One more of our frames has been transmitted."""


_REPORTS = {each.value: each for each in SixPackReport}


def encode(frame: bytes, tx_delay: float) -> bytes:
    """Return the bytes that make the TNC transmit a frame. `tx_delay` is in seconds."""
    content = bytes([min(255, round(tx_delay * 100))]) + frame
    content += bytes([~sum(content) & 0xFF])
    return bytes([_PRIORITY | _HAS_SENT, _DELIMITER, *to_sextets(content), _DELIMITER])


def to_sextets(content: bytes) -> bytes:
    """Spread every three bytes over four bytes of six bits each."""
    sextets = bytearray()
    for at in range(0, len(content), 3):
        group = content[at : at + 3]
        x, y, z = group.ljust(3, b"\0")
        sextets += bytes([x & 63, x >> 6 << 4 | y & 15, y >> 4 << 2 | z & 3, z >> 2])[: len(group) + 1]
    return bytes(sextets)


def _from_sextets(sextets: bytes) -> bytes:
    content = bytearray()
    for at in range(0, len(sextets), 4):
        group = sextets[at : at + 4]
        a, b, c, d = group.ljust(4, b"\0")
        content += bytes([a | b >> 4 << 6, b & 15 | c >> 2 << 4, c & 3 | d << 2])[: len(group) - 1]
    return bytes(content)


class SixPackDecoder:
    """A SixPackDecoder splits the TNC's byte stream into frames, status bytes and reports.

    The same byte opens and closes a frame, so only the checksum tells which bytes were a frame.
    """

    def __init__(self) -> None:
        self._sextets = bytearray()

    def feed(self, data: bytes) -> list[bytes | SixPackStatus | SixPackReport]:
        items: list[bytes | SixPackStatus | SixPackReport] = []
        for byte in data:
            if byte < _DELIMITER and len(self._sextets) < _MAX_SEXTETS:
                self._sextets.append(byte)
            elif byte == _DELIMITER:
                content = _from_sextets(bytes(self._sextets))
                if len(content) > 2 and sum(content) & 0xFF == 0xFF and len(self._sextets) < _MAX_SEXTETS:
                    items.append(content[1:-1])
                self._sextets.clear()
            elif byte & 0xC7 == _PRIORITY:
                items.append(SixPackStatus(bool(byte & _CARRIER), bool(byte & _HAS_SENT)))
            elif byte in _REPORTS:
                items.append(_REPORTS[byte])
        return items
