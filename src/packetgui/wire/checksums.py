"""This module computes the checksums of the KISS variants.

Each is returned in the order in which it is sent.
"""

from functools import reduce
from operator import xor

from packetgui.ax25.fcs import reflected_crc_table

_ARC = reflected_crc_table(0xA001)
_CCITT = reflected_crc_table(0x8408)


def smack(data: bytes) -> bytes:
    """Return the checksum of SMACK, which is CRC-16/ARC."""
    register = 0
    for byte in data:
        register = register >> 8 ^ _ARC[(register ^ byte) & 0xFF]
    return register.to_bytes(2, "little")


def flexnet(data: bytes) -> bytes:
    """Return FlexNet's CRC.

    It is no standard one: an altered reflected table, in a register that shifts left.
    """
    register = 0xFFFF
    for byte in data:
        register = (register << 8 ^ _CCITT[register >> 8 ^ byte] ^ 0x0F87) & 0xFFFF
    return register.to_bytes(2, "big")


def parity(data: bytes) -> bytes:
    """Return BPQ's checksum, which is the XOR of all bytes."""
    return bytes([reduce(xor, data, 0)])
