"""What the commands share: the standard streams, stop signals, and a station that reports on stderr."""

import asyncio
import errno
import io
import locale
import logging
import os
import sys
import threading
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from packetgui.app.features import Services
from packetgui.cli.process import discard, on_stop_signal
from packetgui.errors import DeviceError, InputError, PacketError
from packetgui.i18n import tr
from packetgui.ports.streams.base import call_from_thread, describe
from packetgui.station.channel import Channel
from packetgui.station.shutdown import shut_down
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind, RenderedEntry
from packetgui.store.files import (
    MAX_TEXT_BYTES,
    decode_text,
    make_private,
    make_profile_folder,
    read_limited,
    reading,
)
from packetgui.text.stream import visible


def say(text: str) -> None:
    # Once the terminal is closed there is nobody to tell, but the links must still be ended.
    with suppress(OSError):
        print(visible(text), file=sys.stderr, flush=True)


class ErrorLog(logging.Handler):
    """The user gets one line. The traceback goes to a file, for a bug report."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def emit(self, record: logging.LogRecord) -> None:
        cause = repr(record.exc_info[1]) if record.exc_info else record.getMessage()
        say(tr("Internal error: {error}", error=cause))
        try:
            make_profile_folder(self._path.parent)
            with self._path.open("a", encoding="utf-8", errors="replace") as file:
                make_private(self._path)
                print(datetime.now().isoformat(timespec="seconds"), self.format(record), file=file)
            say(tr("The details are in {path}.", path=self._path))
        except OSError as error:
            say(tr("Cannot write {path}: {cause}.", path=self._path, cause=describe(error)))


class Output:
    """Standard output. A failure to write is kept for the command, and not thrown at the TNC's driver."""

    def __init__(self, is_needed: bool = True) -> None:
        if is_needed and sys.stdout is None:
            raise PacketError(tr("Standard output is closed."))
        self._error: OSError | None = None

    def use_utf8(self) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace")

    def write(self, data: bytes | str) -> None:
        try:
            if isinstance(data, bytes):
                sys.stdout.buffer.write(data)
            else:
                sys.stdout.write(data)
            sys.stdout.flush()
        except OSError as error:
            self._error = error
            # Or Python would complain once more when it flushes at exit.
            discard(sys.stdout.fileno())

    @property
    def is_broken(self) -> bool:
        return self._error is not None

    def check(self) -> None:
        if self._error:
            raise PacketError(tr("Cannot write the output: {cause}.", cause=describe(self._error)))

    @property
    def reader_has_left(self) -> bool:
        if sys.platform == "win32" and self._error and self._error.errno == errno.EINVAL:
            return True  # Its word for a pipe that is closed.
        return isinstance(self._error, BrokenPipeError)


def decode_input(data: bytes, name: str) -> str:
    """Return text from the terminal, which is in UTF-8 or else in the character set of the locale."""
    try:
        return decode_text(data, name)
    except InputError as error:
        try:
            return decode_text(data.decode(locale.getencoding()).encode(), name)
        except UnicodeDecodeError:
            raise error from None


def read_whole_input() -> str:
    """Return all of standard input as text. It is empty if the input is closed."""
    if not sys.stdin:
        return ""
    name = tr("the input")
    with reading(name):
        return decode_input(read_limited(sys.stdin.buffer, MAX_TEXT_BYTES, name), name)


def _read_some() -> bytes:
    if sys.platform == "win32" and os.isatty(0):
        # A plain read would give the console's code page. Python's own file for it gives UTF-8.
        with open(0, "rb", buffering=0, closefd=False) as console:
            return console.read(4096)
    return os.read(0, 4096)


async def read_input() -> bytes:
    """The next bytes of standard input; empty at its end."""
    loop = asyncio.get_running_loop()
    results: asyncio.Queue[bytes | OSError] = asyncio.Queue()

    def read() -> None:
        result: bytes | OSError
        try:
            result = _read_some()
        except OSError as error:
            result = error
        call_from_thread(loop, partial(results.put_nowait, result))

    # Not the loop's executor: that would wait at exit for a read that never returns.
    threading.Thread(target=read, daemon=True).start()
    result = await results.get()
    if isinstance(result, OSError):
        raise PacketError(tr("Cannot read the input: {cause}.", cause=describe(result)))
    return result


def run_until_stopped(work: Coroutine[None, None, int], if_stopped: int) -> int:
    """Ctrl+C, SIGTERM and a closed terminal cancel the work, so that it can tidy up."""

    async def guarded() -> int:
        loop = asyncio.get_running_loop()
        task = asyncio.create_task(work)
        # Only once: tidying up takes a few seconds at most, and signals often come in pairs.
        with on_stop_signal(lambda: call_from_thread(loop, lambda: task.cancelling() or task.cancel())):
            while not task.done():
                # On Windows a signal does not wake this kind of loop.
                await asyncio.wait([task], timeout=0.25 if sys.platform == "win32" else None)
        return if_stopped if task.cancelled() else task.result()

    # Windows' usual loop stops reading a UDP port after one error, such as a peer that is not there yet.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(guarded())


@asynccontextmanager
async def running(station: Station, services: Services, needs_device: bool = True) -> AsyncIterator[None]:
    """Start the station, and report on stderr. Enter when a device is ready; raise if all have failed."""
    transports = station.transports
    told_fault = ""
    told_activity = ""
    is_up = False

    def report_devices() -> None:
        nonlocal told_fault, told_activity
        if transports.activity not in ("", told_activity):
            told_activity = transports.activity
            say(told_activity)
        if is_up and transports.fault != told_fault and station.devices:
            told_fault = transports.fault
            say(told_fault or tr("The device is back."))

    def have_all_failed() -> bool:
        return all(each.fault for each in transports.ports.values())

    station.channels.for_each(lambda channel: channel.transcript.shown.connect(partial(_report, channel)))
    station.changed.connect(report_devices)
    station.noticed.connect(lambda notice: say(notice.text) if notice.channel is None else None)
    try:
        await station.start()
        if needs_device:
            await station.wait_until(lambda: station.has_ready_device or have_all_failed())
            if not station.has_ready_device:
                raise DeviceError(transports.fault or tr("No device is chosen. Choose one in the settings."))
        is_up = True
        report_devices()
        yield
    finally:
        await shut_down(services.interrupt, station.close, services.close)


def _report(channel: Channel, shown: RenderedEntry) -> None:
    """A real TNC may hold calls and text on any channel. Once fetched they are nowhere else, so say them."""
    text = "".join(span.text for span in shown.spans).removesuffix("\n")
    if shown.entry.voice in (EntryKind.NOTE, EntryKind.WARNING):
        say(
            f"*** {text}"
            if channel.is_ours
            else f"({channel.number}) {shown.entry.when:%Y-%m-%d %H:%M} *** {text}"
        )
    elif shown.entry.voice is EntryKind.REMOTE and channel.number and not channel.is_ours:
        say(f"({channel.number}) {text}")
