"""This module opens the byte stream that a device URL names."""

from msgspec.structs import replace

from packetgui.ports.streams.base import Stream
from packetgui.ports.streams.tcp import open_tcp
from packetgui.ports.streams.trace import TracedLine
from packetgui.ports.streams.udp import open_udp
from packetgui.ports.url import DeviceUrl, LineKind

_USUAL_BAUD = 9600
_MAX_CHECKSUM_SIZE = 4
"""A checksum has two bytes, each of which may be escaped."""


async def open_stream(url: DeviceUrl, baud: int | None = None) -> Stream:
    """Open the line to a device. Its bytes appear in the trace, whenever one is recorded."""
    stream = await _open(url, baud)
    stream.trace_as(TracedLine(str(without_free_texts(url)), baud, _checksum_size(url)))
    return stream


def without_free_texts(url: DeviceUrl) -> DeviceUrl:
    """Return the URL without its start and stop strings, which may hold a password."""
    hidden = {key: "..." for key in ("start", "stop") if key in url.options}
    return replace(url, options={**url.options, **hidden})


def _checksum_size(url: DeviceUrl) -> int:
    has_checksum = url.protocol in ("6pack", "axudp") or "checksum" in url.options or url.number("jhost") == 4
    return _MAX_CHECKSUM_SIZE if has_checksum else 0


async def _open(url: DeviceUrl, baud: int | None) -> Stream:
    if url.line is LineKind.TCP:
        return await open_tcp(url)
    if url.line is LineKind.UDP:
        return await open_udp(url)
    from packetgui.ports.streams.serial import open_serial  # pyserial is slow to load.

    return await open_serial(url.address, baud or url.number("baud", _USUAL_BAUD), bool(url.number("rtscts")))
