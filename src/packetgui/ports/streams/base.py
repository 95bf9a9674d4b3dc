"""This module holds the base class of all byte streams, and a pipe in memory."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import suppress

from packetgui.errors import DeviceError, system_error_text
from packetgui.i18n import tr
from packetgui.ports.streams.trace import Event, TracedLine

_INBOX_LIMIT = 1 << 16


def describe(error: OSError) -> str:
    """Return the system's text for the error, without the numbers and addresses that libraries add."""
    if error.errno and error.errno > 0:
        return system_error_text(error.errno)
    return error.strerror or str(error) or tr("No answer")


def call_from_thread(loop: asyncio.AbstractEventLoop, callback: Callable[[], object]) -> None:
    """Run the callback on the loop, from any thread. Do nothing if the loop has closed."""
    with suppress(RuntimeError):
        if not loop.is_closed():
            loop.call_soon_threadsafe(callback)


class Stream(ABC):
    """A Stream carries bytes in both directions. It belongs to the event loop on which it was made."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._loop = asyncio.get_running_loop()
        self._inbox = bytearray()
        self._wake = asyncio.Event()
        self._loss_cause: str | None = None
        self.was_closed_by_peer = False
        """The line is lost because the other end has closed it in good order."""
        self.has_room = True
        """This is False while the other end is behind with reading. `on_room` is called when that ends."""
        self.on_room: Callable[[], None] = lambda: None
        self._traced: TracedLine | None = None

    @property
    def is_lost(self) -> bool:
        return self._loss_cause is not None

    @property
    def loss_cause(self) -> str:
        return self._loss_cause or ""

    def unacknowledged_bytes(self) -> int:
        """Return how many written bytes are not known to have arrived, or 0 if the line cannot tell."""
        return 0

    def watch_for_dead_line(self) -> None:  # noqa: B027
        """Treat the line as lost once the other computer has not answered for about two minutes."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send the data. This never blocks and never raises: `read` reports a line that is lost."""

    @abstractmethod
    def close(self) -> None: ...

    async def read(self, timeout: float | None = None) -> bytes:
        """Wait for bytes and return them, or nothing after the timeout or an `interrupt`.

        Raise DeviceError once the line is lost and all its bytes have been read.
        """
        if not self._inbox and self._loss_cause is None and timeout != 0:
            timer = None if timeout is None else self._loop.call_later(timeout, self.interrupt)
            self._wake.clear()
            try:
                await self._wake.wait()
            finally:
                if timer:
                    timer.cancel()
        if not self._inbox and self._loss_cause is not None:
            raise DeviceError(tr("Lost {name}: {cause}.", name=self.name, cause=self._loss_cause))
        data = bytes(self._inbox)
        self._inbox.clear()
        if len(data) >= _INBOX_LIMIT:
            self._set_reading(True)
        return data

    def interrupt(self) -> None:
        """Make a waiting `read` return."""
        self._wake.set()

    def pause_writing(self) -> None:
        """Note that the other end is behind with reading. The name is that of asyncio's callback."""
        self.has_room = False

    def resume_writing(self) -> None:
        """Note that there is room again, and tell the writer."""
        self.has_room = True
        self.on_room()

    def trace_as(self, line: TracedLine) -> None:
        """Let this stream appear in the trace, beginning with what has arrived while it was being opened."""
        self._traced = line
        line.record(Event.OPENED)
        self._trace(Event.RECEIVED, bytes(self._inbox))

    def trace_sent(self, data: bytes) -> None:
        """Record bytes in the trace. A subclass calls this, from any thread, just before it writes them."""
        self._trace(Event.SENT, data)

    def trace_closed(self) -> None:
        """Record the closing in the trace. A subclass calls this after its last write."""
        if line := self._traced:
            self._traced = None
            line.record(Event.CLOSED)

    def _trace(self, event: Event, content: bytes | str) -> None:
        if (line := self._traced) and content:
            line.record(event, content)

    def arrived(self, data: bytes) -> None:
        """Add received bytes to what `read` returns."""
        self._trace(Event.RECEIVED, data)
        self._inbox += data
        self._wake.set()
        if len(self._inbox) >= _INBOX_LIMIT:
            self._set_reading(False)

    def _set_reading(self, is_on: bool) -> None:  # noqa: B027
        """Pause or resume reading from the system, if this stream can make the other end wait."""

    def fail(self, cause: str | None = None) -> None:
        """Mark the line as lost. The first cause is the one that `read` reports."""
        if not self.is_lost:
            self.was_closed_by_peer = cause is None
        self._loss_cause = self._loss_cause or cause or tr("the other end closed the line")
        self._trace(Event.LOST, self._loss_cause)
        self._wake.set()


Opener = Callable[[], Awaitable[Stream]]


class PipeEnd(Stream):
    """A PipeEnd is one end of a pipe in memory. The other end may live in another thread."""

    _other: "PipeEnd"

    def join(self, other: "PipeEnd") -> None:
        self._other = other
        other._other = self

    def write(self, data: bytes) -> None:
        call_from_thread(self._other._loop, lambda: self._other.arrived(data))

    def close(self) -> None:
        call_from_thread(self._other._loop, self._other.fail)
