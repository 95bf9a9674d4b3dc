"""From a device URL to its byte stream, and the way to keep a device open."""

import asyncio
from collections.abc import Awaitable, Callable

from packetgui.errors import DeviceError
from packetgui.ports.serial_line import open_serial
from packetgui.ports.stream import Stream
from packetgui.ports.tcp import open_tcp
from packetgui.ports.udp import open_udp
from packetgui.ports.url import DeviceUrl, Line

REOPEN_DELAY = 2.0
_USUAL_BAUD = 9600


async def open_stream(url: DeviceUrl, baud: int | None = None) -> Stream:
    if url.line is Line.TCP:
        return await open_tcp(url)
    if url.line is Line.UDP:
        return await open_udp(url)
    return await open_serial(url.address, baud or url.number("baud", _USUAL_BAUD))


async def keep_open(open_and_use: Callable[[], Awaitable[None]], lost: Callable[[str], None]) -> None:
    """Until cancelled. `lost` is told the cause of each failure."""
    while True:
        try:
            await open_and_use()
        except* DeviceError as errors:
            lost(str(errors.exceptions[0]))
        await asyncio.sleep(REOPEN_DELAY)
