"""This module encodes, checks and repairs the 69-byte lines of 7plus.

A data line has 64 digits in base 216, then 3 for its number and a CRC, and then 2 for a second CRC: the tail.
"""

from collections import defaultdict
from functools import cache

from packetgui.transfer.common import crc

LINE = 69
PAYLOAD = 62
LONG_NAMES = b"*"
PLAIN = b"\xdb"
_DIGITS = bytes([*range(0x21, 0x2A), *range(0x2B, 0x7F), *range(0x80, 0x91), 0x92, *range(0x94, 0xFD)])
_VALUES = bytes(max(0, _DIGITS.find(byte)) for byte in range(256))
_BASE = len(_DIGITS)
_WORD = (1 << 31) - 1
_MARK = b"\xb0\xb1\xb2"


def _to_digits(number: int, places: int) -> bytes:
    return bytes(_DIGITS[number // _BASE**place % _BASE] for place in range(places))


def _from_digits(digits: bytes) -> int:
    number = 0
    for value in reversed(digits.translate(_VALUES)):
        number = number * _BASE + value
    return number


def _tail_crc(line: bytes) -> int:
    return crc(line[66::-1]) & 0x7FFF


def _with_tail(line: bytes) -> bytes:
    return line[:67] + _to_digits(_tail_crc(line), 2)


def data_line(number: int, payload: bytes) -> bytes:
    """Return the line that carries up to 62 bytes of a file. `number` counts from 0 within the part."""
    bits = int.from_bytes(payload.ljust(PAYLOAD, b"\0"))
    values = []
    for shift in range(15 * 31, -1, -31):
        high, low = divmod(bits >> shift & _WORD, _BASE**2)
        values += [low % _BASE, low // _BASE, high % _BASE, high // _BASE]
    digits = bytes(values).translate(_DIGITS.ljust(256))
    return _with_tail(digits + _to_digits(number << 14 | crc(digits) & 0x3FFF, 3))


def control_line(text: bytes, flag: bytes, fill: bytes = b" ") -> bytes:
    """Return a header, name line or footer with its checksums."""
    line = text.ljust(PAYLOAD, fill) + _MARK + flag
    return _with_tail(line + _to_digits(crc(line), 1))


def number_of(line: bytes) -> int:
    """Return the number of a data line within its part."""
    return _from_digits(line[64:67]) >> 14


def payload_of(line: bytes) -> bytes:
    """Return the 62 bytes of the file that a data line carries."""
    bits = 0
    values = iter(line[:64].translate(_VALUES))
    for a, b, c, d in zip(values, values, values, values, strict=True):
        bits = bits << 31 | (a + _BASE * (b + _BASE * (c + _BASE * d))) & _WORD
    return bits.to_bytes(PAYLOAD)


def is_data(line: bytes) -> bool:
    """Return whether a line is a data line whose first CRC is right."""
    return not line.translate(None, _DIGITS) and _from_digits(line[64:67]) & 0x3FFF == crc(line[:64]) & 0x3FFF


def _is_valid(line: bytes) -> bool:
    return line == _with_tail(line) and (
        is_data(line) or (line[62:64] == _MARK[:2] and line[66:67] == _to_digits(crc(line[:66]), 1))
    )


@cache
def _single_byte_errors() -> dict[int, list[tuple[int, int]]]:
    """Map each error in the tail to the changes of one byte that cause it, as its index and flipped bits.

    The CRC is linear, so the error does not depend on the rest of the line.
    """
    errors = defaultdict(list)
    for place in range(67):
        for bits in range(1, 256):
            errors[crc(bytes([bits]) + bytes(place)) & 0x7FFF].append((place, bits))
    return dict(errors)


def restore(line: bytes) -> bytes | None:
    """Return the line as it was sent.

    Return None unless it is valid, or just one change of a byte makes it so.
    """
    if len(line) != LINE:
        return None
    if _is_valid(line):
        return line
    guesses = [
        line[:place] + bytes([line[place] ^ bits]) + line[place + 1 :]
        for place, bits in _single_byte_errors().get(_tail_crc(line) ^ _from_digits(line[67:]), ())
    ]
    with_new_tail = _with_tail(line)
    if with_new_tail[67] == line[67] or with_new_tail[68] == line[68]:
        guesses.append(with_new_tail)
    valid = list(filter(_is_valid, guesses))
    return valid[0] if len(valid) == 1 else None
