"""What AutoBIN, YAPP and 7plus share: their CRC and the DOS time stamp."""

from binascii import crc_hqx
from datetime import datetime

_FIRST_YEAR, _LAST_YEAR = 1980, 2107


def crc(data: bytes) -> int:
    """XMODEM's polynomial, but without the two zero bytes that XMODEM appends."""
    return crc_hqx(data[:-2], 0) ^ int.from_bytes(data[-2:])


def to_stamp(when: datetime) -> int:
    year = min(max(when.year, _FIRST_YEAR), _LAST_YEAR) - _FIRST_YEAR
    return (
        year << 25 | when.month << 21 | when.day << 16 | when.hour << 11 | when.minute << 5 | when.second // 2
    )


def from_stamp(stamp: int) -> datetime | None:
    """None for one that is no date: several programs send such."""
    try:
        date = _FIRST_YEAR + (stamp >> 25 & 127), stamp >> 21 & 15, stamp >> 16 & 31
        return datetime(*date, stamp >> 11 & 31, stamp >> 5 & 63, 2 * (stamp & 31))
    except ValueError:
        return None
