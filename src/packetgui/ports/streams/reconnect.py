"""Keeps a device open, however often it vanishes."""

import asyncio
from collections.abc import Awaitable, Callable

from packetgui.errors import DeviceError

REOPEN_DELAY = 2.0


async def keep_open(open_and_use: Callable[[], Awaitable[None]], lost: Callable[[str], None]) -> None:
    """Until cancelled. `lost` is told the cause of each failure."""
    while True:
        try:
            # In a task of its own: on Python 3.11.2 (Debian 12), a failed TaskGroup breaks later timeouts.
            await asyncio.ensure_future(open_and_use())
        except* DeviceError as errors:
            lost(str(errors.exceptions[0]))
        await asyncio.sleep(REOPEN_DELAY)
