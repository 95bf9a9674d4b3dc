"""This module reopens a device whenever it is lost."""

import asyncio
from collections.abc import Awaitable, Callable

from packetgui.errors import DeviceError

REOPEN_DELAY = 2.0


async def keep_open(open_and_use: Callable[[], Awaitable[None]], on_lost: Callable[[str], None]) -> None:
    """Run `open_and_use` again and again until cancelled. `on_lost` gets the text of each DeviceError."""
    while True:
        try:
            # In a task of its own: on Python 3.11.2 (Debian 12), a failed TaskGroup breaks later timeouts.
            await asyncio.ensure_future(open_and_use())
        except* DeviceError as errors:
            on_lost(str(errors.exceptions[0]))
        await asyncio.sleep(REOPEN_DELAY)
