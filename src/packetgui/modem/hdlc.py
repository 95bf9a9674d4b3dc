"""This module implements HDLC (flags, bit stuffing, FCS) and the line code under it (NRZI, scrambler)."""

import numpy as np

from packetgui.ax25.fcs import fcs, reflected_crc_table
from packetgui.modem.kernel import Bits, kernel

FLAG = 0x7E
FLAG_BITS = np.array([0, 1, 1, 1, 1, 1, 1, 0], np.uint8)
SHORTEST = 17
"""The shortest frame has this many bytes, with its FCS."""
HISTORY = 18
"""The line code needs this many channel bits before the first one that it can decode."""
BAD = -1
ABORTED = -2
_GOOD_REMAINDER = 0xF0B8
_CRC = np.array(reflected_crc_table(0x8408), np.int64)


def to_bits(data: bytes) -> Bits:
    """Return the bits of the data, with the lowest bit of each byte first."""
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")


def stuff(frame: bytes) -> Bits:
    """Return the bit-stuffed frame and FCS, without flags."""
    bits = to_bits(frame + fcs(frame)).tobytes()
    return np.frombuffer(bits.replace(b"\1" * 5, b"\1" * 5 + b"\0"), np.uint8)


def line_encode(bits: Bits, scrambled: bool) -> Bits:
    """Return the channel bits: NRZI, and then scrambled if that is asked for."""
    levels = (np.cumsum(bits ^ 1) & 1).astype(np.uint8)
    if scrambled:
        sent = np.concatenate((np.zeros(17, np.uint8), levels, np.zeros(12, np.uint8)))
        # Twelve bits are done at a time, as no bit depends on a nearer one.
        for at in range(17, 17 + len(levels), 12):
            sent[at : at + 12] ^= sent[at - 12 : at] ^ sent[at - 17 : at - 5]
        levels = sent[17:-12]
    return levels


@kernel
def line_decode(channel: Bits, scrambled: bool) -> Bits:
    """Undo `line_encode`. The result is `HISTORY` bits shorter than the input."""
    bits = np.empty(len(channel) - HISTORY, np.uint8)
    register = 0
    for at in range(len(channel)):
        register = (register << 1 | channel[at]) & 0xFFFFF
        if at >= HISTORY:
            bits[at - HISTORY] = decode_bit(register, scrambled)
    return bits


@kernel
def decode_bit(register: int, scrambled: bool) -> int:
    """Return one decoded bit from a register of channel bits, of which the lowest is the newest."""
    levels = register ^ register >> 12 ^ register >> 17 if scrambled else register
    return ~(levels ^ levels >> 1) & 1


@kernel
def unstuff(bits: Bits, frame: Bits) -> int:
    """Write the bytes between two flags into `frame`. Return its length without the FCS, BAD or ABORTED."""
    ones = 0
    byte = 0
    count = 0
    register = 0xFFFF
    for bit in bits:
        if ones == 5:
            if bit:
                return ABORTED
            ones = 0
            continue
        ones = ones + 1 if bit else 0
        byte = byte >> 1 | bit << 7
        count += 1
        if count & 7 == 0:
            frame[(count >> 3) - 1] = byte
            register = register >> 8 ^ _CRC[(register ^ byte) & 0xFF]
    return (
        (count >> 3) - 2 if count & 7 == 0 and count >= 8 * SHORTEST and register == _GOOD_REMAINDER else BAD
    )


@kernel
def has_addresses(frame: Bits, length: int) -> bool:
    """Return whether the frame begins with callsigns of capitals and digits, as noise hardly ever does."""
    for at in range(min(length, 70)):
        byte = frame[at]
        if at % 7 == 6:
            if byte & 1:
                return at >= 13
        elif byte & 1 or not (0x82 <= byte <= 0xB4 or 0x60 <= byte <= 0x72 or byte == 0x40):
            return False
    return False
