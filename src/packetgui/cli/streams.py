"""This module makes the standard streams safe for every command, even if they are closed or broken."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def safe_streams() -> Iterator[None]:
    """Prepare the standard streams for a command, and flush them after it."""
    _fill_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected on Windows, it would be in a code page.
        sys.stdout.reconfigure(encoding="utf-8" if sys.platform == "win32" else None, errors="replace")
    try:
        yield
    finally:
        _flush_streams()


def discard(descriptor: int) -> None:
    """Let all further output to this file descriptor go nowhere."""
    null = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, descriptor)
    os.close(null)


def _fill_closed_streams() -> None:
    """Open the null device for each closed stream, or a TNC's port or a database would get its number."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # It gets the lowest free number.
    # Without it, print() and argparse would put messages into standard output.
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: PTH123, SIM115


def _flush_streams() -> None:
    """Flush now. Python's own flush at exit answers a broken pipe with a traceback and the status 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):  # It is no file, or there is nowhere left to report that.
                discard(stream.fileno())
