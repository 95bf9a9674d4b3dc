"""This module writes pcap files, and reads pcap and pcapng files, as Wireshark uses them."""

import struct
from collections.abc import Iterable, Iterator

from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr

_AX25 = 3
_AX25_KISS = 202
_MICROSECONDS = 0xA1B2C3D4
_NANOSECONDS = 0xA1B23C4D
_FILE_HEADER = "IHHiIII"
_RECORD = "IIII"
_SECTION = b"\x0a\x0d\x0d\x0a"
_BYTE_ORDER = 0x1A2B3C4D
_INTERFACE = 1
_SIMPLE_PACKET = 3
_PACKET = 6
_RESOLUTION = 9
_SNAP_LENGTH = 0xFFFF
_LAST_TIME = 2**32


class Captured(Struct, frozen=True):
    """A Captured is one AX.25 frame of a capture file."""

    time: float
    """The time is in seconds since 1970."""
    port: int
    """Ports are numbered as in KISS, from 0 to 15."""
    frame: bytes


def encode(frames: Iterable[Captured]) -> bytes:
    """Return a pcap file that holds these frames."""
    parts = [struct.pack("<" + _FILE_HEADER, _MICROSECONDS, 2, 4, 0, 0, _SNAP_LENGTH, _AX25_KISS)]
    for each in frames:
        data = bytes([each.port << 4]) + each.frame
        time = divmod(max(0, round(each.time * 1e6)), 10**6)
        parts += [struct.pack("<" + _RECORD, *time, len(data), len(data)), data]
    return b"".join(parts)


def decode(file: bytes) -> Iterator[Captured]:
    """Yield the AX.25 frames of a pcap or pcapng file.

    Raise InputError if the file has another format or link type, or is damaged. The frames before the damage
    are yielded first.
    """
    other_types = set()
    has_ax25 = False
    for link_type, time, data in _read_pcapng(file) if file.startswith(_SECTION) else _read_pcap(file):
        if link_type not in (_AX25, _AX25_KISS):
            other_types.add(link_type)
            continue
        has_ax25 = True
        if link_type == _AX25:
            yield Captured(time, 0, data)
        elif data and not data[0] & 15:  # The others are KISS commands.
            yield Captured(time, data[0] >> 4, data[1:])
    if other_types and not has_ax25:
        raise InputError(tr("It holds no AX.25, but link type {n}.", n=min(other_types)))


def _read_pcap(file: bytes) -> Iterator[tuple[int, float, bytes]]:
    """Yield the link type, time and data of each packet of a pcap file."""
    order = _byte_order(file[:4], _MICROSECONDS, _NANOSECONDS)
    magic, *_, link_type = _unpack(order + _FILE_HEADER, file, 0)
    at = struct.calcsize(order + _FILE_HEADER)
    ticks = 1e6 if magic == _MICROSECONDS else 1e9
    while at < len(file):
        seconds, fraction, size, _ = _unpack(order + _RECORD, file, at)
        start = at + struct.calcsize(order + _RECORD)
        if start + size > len(file) or fraction >= ticks:
            raise _damage_error(at)
        yield link_type & 0xFFFF, seconds + fraction / ticks, file[start : start + size]
        at = start + size


def _read_pcapng(file: bytes) -> Iterator[tuple[int, float, bytes]]:
    """Yield the link type, time and data of each packet of a pcapng file."""
    at = 0
    order = "<"
    interfaces: list[tuple[int, int]] = []
    while at < len(file):
        if file.startswith(_SECTION, at):
            order = _byte_order(file[at + 8 : at + 12], _BYTE_ORDER)
            interfaces = []
        kind, size = _unpack(order + "II", file, at)
        end = at + size - 4
        if size < 12 or file[end : end + 4] != file[at + 4 : at + 8]:
            raise _damage_error(at)
        if kind == _INTERFACE:
            interfaces.append(
                (_unpack(order + "H", file, at + 8)[0], _ticks_per_second(order, file, at + 16, end))
            )
        elif kind == _PACKET:
            interface, high, low, length = _unpack(order + "IIII", file, at + 8)
            if interface >= len(interfaces) or at + 28 + length > end:
                raise _damage_error(at)
            link_type, ticks = interfaces[interface]
            if (time := (high << 32 | low) / ticks) >= _LAST_TIME:
                raise _damage_error(at)
            yield link_type, time, file[at + 28 : at + 28 + length]
        elif kind == _SIMPLE_PACKET:
            raise InputError(tr("Its frames have no times. Save it as pcap."))
        at += size


def _ticks_per_second(order: str, file: bytes, at: int, end: int) -> int:
    """Return the resolution of an interface's time stamps from its options, in ticks per second."""
    while at + 4 < end:
        code, size = _unpack(order + "HH", file, at)
        if code == _RESOLUTION:
            return int((2 if file[at + 4] & 0x80 else 10) ** (file[at + 4] & 0x7F))
        at += 4 + size + -size % 4
    return 10**6


def _byte_order(mark: bytes, *magics: int) -> str:
    """Return the `struct` prefix for the byte order in which `mark` is one of the magic numbers."""
    if int.from_bytes(mark, "little") in magics:
        return "<"
    if int.from_bytes(mark, "big") in magics:
        return ">"
    raise InputError(tr("It is no pcap or pcapng file."))


def _unpack(layout: str, file: bytes, at: int) -> tuple[int, ...]:
    if at + struct.calcsize(layout) > len(file):
        raise _damage_error(at)
    return struct.unpack_from(layout, file, at)


def _damage_error(at: int) -> InputError:
    return InputError(tr("It is damaged or cut short at byte {n}.", n=at))
