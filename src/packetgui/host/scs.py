"""This module queries what only an SCS PTC-II has. `%P` selects the radio port for later commands."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from packetgui.host.line import HostmodeLine
from packetgui.hostmode.framing import Code

_PORTS = (1, 2)
_MAX_CHANNELS = 31


@asynccontextmanager
async def port_selected(line: HostmodeLine, port: int) -> AsyncIterator[bool]:
    """Select a port for a while. Yield whether the modem has it."""
    before = await line.command(0, "%P")
    yield (await line.command(0, f"%P{port}")).code is not Code.REFUSED
    await line.command(0, f"%P{before.text if before.text in map(str, _PORTS) else _PORTS[0]}")


async def has_ports(line: HostmodeLine) -> bool:
    """Tell whether the modem has several ports. A PTC-IIe has one, and takes and ignores any number."""
    return (await line.command(0, "%P9")).code is Code.REFUSED


async def find_ports(line: HostmodeLine) -> dict[int, int]:
    """Return each port that has a modem, with its speed on the air or 0."""
    ports = {}
    for port in _PORTS:
        async with port_selected(line, port) as exists:
            modem = (await line.command(0, "%B")).text if exists else ""
        if exists and "NO MODEM" not in modem.upper():
            speed = re.search(r"([1-9][0-9]{2,6}) baud", modem, re.IGNORECASE)
            ports[port] = int(speed[1]) if speed else 0
    return ports


async def find_pactor_channel(line: HostmodeLine) -> int | None:
    """Return the PACTOR channel, which alone answers `%T` with a count of bytes, or None."""
    for channel in range(1, _MAX_CHANNELS + 1):
        code = (await line.command(channel, "%T")).code
        if code is not Code.DONE:
            return channel if code is Code.TEXT else None
    return None
