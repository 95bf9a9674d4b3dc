"""This module keeps track of the threads that are still closing a device.

Closing a stream must not block, since the window's thread does it. But a device cannot be opened again, and
the program should not end, before such a thread has finished.
"""

import asyncio
import atexit
import threading
import time

from msgspec import Struct


class _Release(Struct, frozen=True):
    name: str
    thread: threading.Thread
    deadline: float


_lock = threading.Lock()
_releases: list[_Release] = []


def note_release(name: str, thread: threading.Thread, timeout: float) -> None:
    """Record that this thread is closing the named device. Nobody waits for it beyond the timeout."""
    with _lock:
        _releases.append(_Release(name, thread, time.monotonic() + timeout))


async def released(name: str | None = None) -> None:
    """Wait until the named device has finished closing, or without a name until all have."""
    if _pending(name):
        await asyncio.to_thread(_join, name)


def _pending(name: str | None) -> list[_Release]:
    now = time.monotonic()
    with _lock:
        _releases[:] = [each for each in _releases if each.thread.is_alive() and now < each.deadline]
        return [each for each in _releases if name in (None, each.name)]


@atexit.register
def _join(name: str | None = None) -> None:
    # The TNC's thread closes its serial lines last, so the list may grow meanwhile.
    while pending := _pending(name):
        pending[0].thread.join(pending[0].deadline - time.monotonic())
