"""Makes the standard streams and the stop signals safe for every command."""

import os
import select
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from packetgui.station.shutdown import STOP_SIGNALS

_STDOUT = 1
_STDERR = 2


@contextmanager
def guarded_process() -> Iterator[None]:
    """Run a command in here. A stop signal raises KeyboardInterrupt, so that its drafts are removed."""
    _fill_closed_streams()
    try:
        with on_stop_signal(_interrupt):
            yield
    finally:
        _flush_streams()


@contextmanager
def on_stop_signal(stop: Callable[[], object]) -> Iterator[None]:
    """Call `stop` on Ctrl+C, SIGTERM or a closed terminal, in the middle of whatever is running."""

    def handle(*_: object) -> None:
        _discard_stalled_output()
        stop()

    before = {number: signal.signal(number, handle) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def discard(descriptor: int) -> None:
    """Let all further output to this file descriptor go nowhere."""
    null = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, descriptor)
    os.close(null)


def _interrupt() -> None:
    raise KeyboardInterrupt


def _fill_closed_streams() -> None:
    """A device or a database would get the number of a closed stream, and be read or written as that."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # It gets the lowest free number.
    # Without it, print() and argparse would put messages into standard output.
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: PTH123, SIM115


def _discard_stalled_output() -> None:
    """A write to a pipe that nobody reads never returns, and the links would stay open."""
    if sys.platform != "win32":
        streams = {_STDOUT, _STDERR}
        for descriptor in streams.difference(select.select([], streams, [], 0)[1]):
            discard(descriptor)


def _flush_streams() -> None:
    """Python's own flush at exit would answer a broken pipe with a traceback and the status 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):  # It is no file, or there is nowhere left to report that.
                discard(stream.fileno())
