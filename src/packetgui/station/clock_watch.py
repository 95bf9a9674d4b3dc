"""This module notices that the computer's clock was set, or that the computer has slept.

Timers run on the monotonic clock, so neither makes work pile up. During sleep that clock stops on Linux and
macOS, which looks like a wall clock that is set forward. On Windows it goes on.
"""

import time
from datetime import datetime

from packetgui.i18n import tr

_TOLERANCE = 60.0


class ClockWatch:
    """A ClockWatch compares the wall clock with the monotonic clock."""

    def __init__(self) -> None:
        self._wall = time.time()
        self._monotonic = time.monotonic()

    def check(self) -> str:
        """Return a warning if the clock has jumped since the last call. Call this every few seconds."""
        before = self._wall
        self._wall = time.time()
        monotonic_before = self._monotonic
        self._monotonic = time.monotonic()
        passed = self._wall - before
        old, new = (f"{datetime.fromtimestamp(each):%Y-%m-%d %H:%M}" for each in (before, self._wall))
        if passed - (self._monotonic - monotonic_before) < -_TOLERANCE:
            return tr(
                "The computer’s clock was set back from {old} to {new}. New entries carry that time.",
                old=old,
                new=new,
            )
        if passed > _TOLERANCE:
            return tr(
                "The time has jumped from {old} to {new}: the computer slept, or its clock was set. "
                "After a sleep, links may have ended.",
                old=old,
                new=new,
            )
        return ""
