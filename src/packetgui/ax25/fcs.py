"""The frame check sequence."""

from binascii import crc_hqx

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def fcs(data: bytes) -> bytes:
    """CRC-16/X-25, in the order in which it is sent. It is the standard library's CRC in a mirror."""
    return (crc_hqx(data.translate(_MIRRORED), 0xFFFF) ^ 0xFFFF).to_bytes(2, "big").translate(_MIRRORED)
