"""This module holds what the commands use to read standard input, write output, and report on stderr."""

import asyncio
import errno
import io
import locale
import logging
import os
import sys
import threading
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from packetgui.cli.streams import discard
from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.ports.streams.base import call_from_thread, describe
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
    """Print a line on stderr, with placeholders for its control characters."""
    # Once the terminal is closed there is nobody to tell, but the links must still be ended.
    with suppress(OSError):
        print(visible(text), file=sys.stderr, flush=True)


class ErrorLog(logging.Handler):
    """An ErrorLog shows an internal error as one line, and saves its traceback for a bug report."""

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
    """An Output writes to standard output. It keeps a failure for `check`, so that no callback raises it."""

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
        """Raise PacketError if a write has failed."""
        if self._error:
            raise PacketError(tr("Cannot write the output: {cause}.", cause=describe(self._error)))

    @property
    def reader_has_left(self) -> bool:
        if sys.platform == "win32" and self._error and self._error.errno == errno.EINVAL:
            return True  # Windows reports a closed pipe like this.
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
    """Return the next bytes of standard input. They are empty at its end."""
    loop = asyncio.get_running_loop()
    results: asyncio.Queue[bytes | OSError] = asyncio.Queue()

    def read() -> None:
        result: bytes | OSError
        try:
            result = _read_some()
        except OSError as error:
            result = error
        call_from_thread(loop, partial(results.put_nowait, result))

    # The loop's executor would wait at exit for a read that never returns.
    threading.Thread(target=read, daemon=True).start()
    result = await results.get()
    if isinstance(result, OSError):
        raise PacketError(tr("Cannot read the input: {cause}.", cause=describe(result)))
    return result
