"""From a device URL to its byte stream."""

from packetgui.ports.serial_line import open_serial
from packetgui.ports.stream import Stream
from packetgui.ports.tcp import open_tcp
from packetgui.ports.udp import open_udp
from packetgui.ports.url import DeviceUrl, Line

_USUAL_BAUD = 9600


async def open_stream(url: DeviceUrl, baud: int | None = None) -> Stream:
    if url.line is Line.TCP:
        return await open_tcp(url)
    if url.line is Line.UDP:
        return await open_udp(url)
    return await open_serial(url.address, baud or url.number("baud", _USUAL_BAUD))
