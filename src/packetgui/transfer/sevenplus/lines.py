"""The 69-byte lines of 7plus: their digits, their two checksums, and the repair of one wrong byte."""

from collections import defaultdict
from functools import cache

from packetgui.transfer.common import crc

LINE, PAYLOAD = 69, 62
LONG_NAMES, PLAIN = b"*", b"\xdb"
_DIGITS = bytes([*range(0x21, 0x2A), *range(0x2B, 0x7F), *range(0x80, 0x91), 0x92, *range(0x94, 0xFD)])
_VALUES = bytes(max(0, _DIGITS.find(byte)) for byte in range(256))
_BASE, _WORD = len(_DIGITS), (1 << 31) - 1
_MARK = b"\xb0\xb1\xb2"


def _write(number: int, places: int) -> bytes:
    return bytes(_DIGITS[number // _BASE**place % _BASE] for place in range(places))


def _read(digits: bytes) -> int:
    number = 0
    for value in reversed(digits.translate(_VALUES)):
        number = number * _BASE + value
    return number


def _tail_sum(line: bytes) -> int:
    return crc(line[66::-1]) & 0x7FFF


def _with_tail(line: bytes) -> bytes:
    return line[:67] + _write(_tail_sum(line), 2)


def data_line(number: int, payload: bytes) -> bytes:
    bits, values = int.from_bytes(payload.ljust(PAYLOAD, b"\0")), []
    for shift in range(15 * 31, -1, -31):
        high, low = divmod(bits >> shift & _WORD, _BASE**2)
        values += [low % _BASE, low // _BASE, high % _BASE, high // _BASE]
    digits = bytes(values).translate(_DIGITS.ljust(256))
    return _with_tail(digits + _write(number << 14 | crc(digits) & 0x3FFF, 3))


def control_line(text: bytes, flag: bytes, fill: bytes = b" ") -> bytes:
    """A header, name line or footer."""
    line = text.ljust(PAYLOAD, fill) + _MARK + flag
    return _with_tail(line + _write(crc(line), 1))


def number_of(line: bytes) -> int:
    return _read(line[64:67]) >> 14


def payload_of(line: bytes) -> bytes:
    bits, values = 0, iter(line[:64].translate(_VALUES))
    for a, b, c, d in zip(values, values, values, values, strict=True):
        bits = bits << 31 | (a + _BASE * (b + _BASE * (c + _BASE * d))) & _WORD
    return bits.to_bytes(PAYLOAD)


def is_data(line: bytes) -> bool:
    return not line.translate(None, _DIGITS) and _read(line[64:67]) & 0x3FFF == crc(line[:64]) & 0x3FFF


def _is_sound(line: bytes) -> bool:
    return line == _with_tail(line) and (
        is_data(line) or (line[62:64] == _MARK[:2] and line[66:67] == _write(crc(line[:66]), 1))
    )


@cache
def _faults() -> dict[int, list[tuple[int, int]]]:
    """The CRC is linear, so how far the tail is off depends only on which bits of which byte flipped."""
    faults = defaultdict(list)
    for place in range(67):
        for bits in range(1, 256):
            faults[crc(bytes([bits]) + bytes(place)) & 0x7FFF].append((place, bits))
    return dict(faults)


def restore(line: bytes) -> bytes | None:
    """The line as it was sent. None unless it is sound, or just one change of one byte makes it so."""
    if len(line) != LINE:
        return None
    if _is_sound(line):
        return line
    guesses = [
        line[:place] + bytes([line[place] ^ bits]) + line[place + 1 :]
        for place, bits in _faults().get(_tail_sum(line) ^ _read(line[67:]), ())
    ]
    retailed = _with_tail(line)
    if retailed[67] == line[67] or retailed[68] == line[68]:
        guesses.append(retailed)
    sound = list(filter(_is_sound, guesses))
    return sound[0] if len(sound) == 1 else None
