"""This module ends a command in good order on Ctrl+C, SIGTERM or a closed terminal."""

import select
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from packetgui.cli.streams import discard
from packetgui.station.shutdown import STOP_SIGNALS

_STDOUT = 1
_STDERR = 2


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


def raise_interrupt() -> None:
    """Raise KeyboardInterrupt, so that a command that is stopped removes its unfinished files."""
    raise KeyboardInterrupt


def _discard_stalled_output() -> None:
    """Discard output to a pipe that nobody reads. A write to it never returns, so links would stay open."""
    if sys.platform != "win32":
        streams = {_STDOUT, _STDERR}
        for descriptor in streams.difference(select.select([], streams, [], 0)[1]):
            discard(descriptor)
