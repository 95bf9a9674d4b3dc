"""Notices that the computer's clock was set, or that the computer has slept.

Timers run on the steady clock, so neither makes work pile up. In sleep that clock stands on Linux and macOS,
which looks like a wall clock that is set forward. On Windows it goes on.
"""

import time
from datetime import datetime

from packetgui.i18n import tr

_TOLERANCE = 60.0


class ClockWatch:
    def __init__(self) -> None:
        self._wall, self._steady = time.time(), time.monotonic()

    def look(self) -> str:
        """Every few seconds. What has happened since the last look, or nothing."""
        before, self._wall = self._wall, time.time()
        steady_before, self._steady = self._steady, time.monotonic()
        passed = self._wall - before
        old, new = (f"{datetime.fromtimestamp(each):%Y-%m-%d %H:%M}" for each in (before, self._wall))
        if passed - (self._steady - steady_before) < -_TOLERANCE:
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
