"""This module encodes and decodes FX.25, which wraps an HDLC frame in a tag and Reed-Solomon check bytes."""

import numpy as np

from packetgui.modem import hdlc, reed_solomon
from packetgui.modem.kernel import Bits

# Each block format has a tag, a number of data bytes and a number of check bytes.
BLOCKS = (
    (0x8F056EB4369660EE, 32, 16),
    (0xC7DC0508F3D9B09E, 64, 16),
    (0x26FF60A600CC8FDE, 128, 16),
    (0xB74DB7DF8A532F3E, 239, 16),
    (0xDBF869BD2DBB1776, 32, 32),
    (0x1EB7B9CDBC09C00E, 64, 32),
    (0xFF94DC634F1CFF4E, 128, 32),
    (0x6E260B1AC5835FAE, 223, 32),
    (0x4A4ABEC4A724B796, 64, 64),
    (0xAB69DB6A543188D6, 128, 64),
    (0x3ADB0C13DEAE2836, 191, 64),
)
_FIRST_ROOT = 1


def _fill(data: bytes, check_bytes: int) -> bytes:
    # Dire Wolf puts the unsent zeros of a short block behind the data, and not before it as is customary.
    return data.ljust(255 - check_bytes, b"\0")


def encode(frame: bytes) -> Bits:
    """Return the bits of the frame as an FX.25 block, or as plain HDLC if it is too long for any block."""
    inner = np.concatenate((hdlc.FLAG_BITS, hdlc.stuff(frame), hdlc.FLAG_BITS))
    for tag, size, check_bytes in BLOCKS:
        if len(inner) <= 8 * size:
            area = np.concatenate((inner, np.resize(hdlc.FLAG_BITS, 8 * size - len(inner))))
            data = np.packbits(area, bitorder="little").tobytes()
            check = reed_solomon.parity(_fill(data, check_bytes), check_bytes, _FIRST_ROOT)
            return hdlc.to_bits(tag.to_bytes(8, "little") + data + check)
    return inner[8:-8]


def bits_after_tag(block: int) -> int:
    """Return how many bits follow the tag of `BLOCKS[block]`."""
    return 8 * (BLOCKS[block][1] + BLOCKS[block][2])


def decode(block: int, bits: Bits) -> bytes | None:
    """Correct the bits that follow the tag of `BLOCKS[block]`, and return the frame in them, or None."""
    _, size, check_bytes = BLOCKS[block]
    heard = np.packbits(bits, bitorder="little").tobytes()
    corrected = reed_solomon.correct(
        _fill(heard[:size], check_bytes) + heard[size:], check_bytes, _FIRST_ROOT
    )
    if not corrected:
        return None
    frame = np.empty(size, np.uint8)
    for inner in hdlc.to_bits(corrected[0][:size]).tobytes().split(hdlc.FLAG_BITS.tobytes()):
        if (length := hdlc.unstuff(np.frombuffer(inner, np.uint8).copy(), frame)) > 0:
            return frame[:length].tobytes()
    return None
