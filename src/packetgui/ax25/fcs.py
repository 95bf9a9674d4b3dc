"""This module computes the frame check sequence (FCS)."""

from binascii import crc_hqx

_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def reflected_crc_table(polynomial: int) -> tuple[int, ...]:
    """Return the lookup table of a 16-bit CRC that takes the lowest bit first, as the FCS (0x8408) does."""

    def entry(register: int) -> int:
        for _ in range(8):
            register = register >> 1 ^ (polynomial if register & 1 else 0)
        return register

    return tuple(map(entry, range(256)))


def fcs(data: bytes) -> bytes:
    """Return the CRC-16/X-25 of the data, in the byte order in which it is sent.

    It equals the standard library's `crc_hqx` with the bits of each byte reversed.
    """
    return (
        (crc_hqx(data.translate(_REVERSED_BITS), 0xFFFF) ^ 0xFFFF)
        .to_bytes(2, "big")
        .translate(_REVERSED_BITS)
    )
