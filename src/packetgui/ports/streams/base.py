"""What every byte stream shares, and the in-memory pipe."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import suppress

from packetgui.errors import DeviceError, system_words
from packetgui.i18n import tr
from packetgui.ports.streams.trace import Event, TracedLine

_FULL_INBOX = 1 << 16


def describe(error: OSError) -> str:
    """The system's own words, without the numbers and addresses that libraries wrap them in."""
    if error.errno and error.errno > 0:
        return system_words(error.errno)
    return error.strerror or str(error) or tr("No answer")


def call_from_thread(loop: asyncio.AbstractEventLoop, callback: Callable[[], object]) -> None:
    # A loop that has closed has nobody left to tell.
    with suppress(RuntimeError):
        if not loop.is_closed():
            loop.call_soon_threadsafe(callback)


class Stream(ABC):
    """A two-way line. It belongs to the loop on which it was made."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._loop = asyncio.get_running_loop()
        self._inbox = bytearray()
        self._wake = asyncio.Event()
        self._lost: str | None = None
        self.has_room = True
        """False while the other end is behind with reading."""
        self.on_room: Callable[[], None] = lambda: None
        self._traced: TracedLine | None = None

    @property
    def is_lost(self) -> bool:
        return self._lost is not None

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Never blocks and never raises: `read` reports a line that is lost."""

    @abstractmethod
    def close(self) -> None: ...

    async def read(self, timeout: float | None = None) -> bytes:
        """What has arrived. Empty after the timeout, or after `interrupt`."""
        if not self._inbox and self._lost is None and timeout != 0:
            timer = None if timeout is None else self._loop.call_later(timeout, self.interrupt)
            self._wake.clear()
            try:
                await self._wake.wait()
            finally:
                if timer:
                    timer.cancel()
        if not self._inbox and self._lost is not None:
            raise DeviceError(tr("Lost {name}: {cause}.", name=self.name, cause=self._lost))
        data = bytes(self._inbox)
        self._inbox.clear()
        if len(data) >= _FULL_INBOX:
            self._set_reading(True)
        return data

    def interrupt(self) -> None:
        self._wake.set()

    def trace_as(self, line: TracedLine) -> None:
        """Let this stream appear in the trace, beginning with what has arrived while it was being opened."""
        self._traced = line
        line.record(Event.OPENED)
        self._trace(Event.RECEIVED, bytes(self._inbox))

    def trace_sent(self, data: bytes) -> None:
        """A device's stream calls this, from any thread, just before it gives bytes to the system."""
        self._trace(Event.SENT, data)

    def trace_closed(self) -> None:
        """A device's stream calls this after its last write."""
        if line := self._traced:
            self._traced = None
            line.record(Event.CLOSED)

    def _trace(self, event: Event, content: bytes | str) -> None:
        if (line := self._traced) and content:
            line.record(event, content)

    def arrived(self, data: bytes) -> None:
        self._trace(Event.RECEIVED, data)
        self._inbox += data
        self._wake.set()
        if len(self._inbox) >= _FULL_INBOX:
            self._set_reading(False)

    def _set_reading(self, is_on: bool) -> None:  # noqa: B027
        """For a stream that can make its writer wait."""

    def fail(self, cause: str | None = None) -> None:
        self._lost = self._lost or cause or tr("the other end closed the line")
        self._trace(Event.LOST, self._lost)
        self._wake.set()


Opener = Callable[[], Awaitable[Stream]]


class PipeEnd(Stream):
    """One end of a pipe in memory. The other end may live in another thread."""

    _other: "PipeEnd"

    def join(self, other: "PipeEnd") -> None:
        self._other, other._other = other, self

    def write(self, data: bytes) -> None:
        call_from_thread(self._other._loop, lambda: self._other.arrived(data))

    def close(self) -> None:
        call_from_thread(self._other._loop, self._other.fail)
