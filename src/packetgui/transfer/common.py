"""This module holds what AutoBIN, YAPP and 7plus share: the CRC and the DOS time stamp."""

from binascii import crc_hqx
from datetime import datetime

_FIRST_YEAR = 1980
_LAST_YEAR = 2107


def crc(data: bytes) -> int:
    """Return the CRC with XMODEM's polynomial, but without the two zero bytes that XMODEM appends."""
    return crc_hqx(data[:-2], 0) ^ int.from_bytes(data[-2:])


def to_stamp(when: datetime) -> int:
    """Return the DOS time stamp for a time. The year is limited to the range that a stamp can hold."""
    year = min(max(when.year, _FIRST_YEAR), _LAST_YEAR) - _FIRST_YEAR
    return (
        year << 25 | when.month << 21 | when.day << 16 | when.hour << 11 | when.minute << 5 | when.second // 2
    )


def from_stamp(stamp: int) -> datetime | None:
    """Return the time of a DOS time stamp, or None if it is invalid. Several programs send invalid ones."""
    try:
        date = _FIRST_YEAR + (stamp >> 25 & 127), stamp >> 21 & 15, stamp >> 16 & 31
        return datetime(*date, stamp >> 11 & 31, stamp >> 5 & 63, 2 * (stamp & 31))
    except ValueError:
        return None
