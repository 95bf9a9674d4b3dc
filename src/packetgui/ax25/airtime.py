"""What the links on one radio port share: its speed, its load, and a clock that counts only quiet time."""

import math

_OVERHEAD = 20
"""Bytes on the air beside the data: addresses, control, PID, FCS and a flag."""
BITS_PER_BYTE = 8.15
"""With the bits that HDLC stuffs in."""
_ROUND = 1.0
_MOST_BUSY = 0.9
"""Of the time, by our reckoning. The rate may be set too low."""


class AirtimeClock:
    def __init__(self, rate: int = 1200, shows_carrier: bool = True) -> None:
        self.rate = rate
        self.shows_carrier = shows_carrier
        """If so, the clock stands still while anyone sends. If not (KISS), a link must reckon airtime."""
        self.longest_burst = math.inf
        """The seconds of frames that fit into one transmission."""
        self.senders = 0
        """How many links have data."""
        self.open_time = 0.0
        """The airtime of all frames that await an answer, and of those answers."""
        self._busy_time = self._last_heard = 0.0
        self._stopped_at: float | None = None

    def airtime(self, length: int, digipeaters: int = 0) -> float:
        return (length + _OVERHEAD + 7 * digipeaters) * BITS_PER_BYTE / self.rate

    def set_busy(self, busy: bool, now: float) -> None:
        quiet = self.quiet_time(now)
        self._busy_time, self._stopped_at = now - quiet, quiet if busy else None

    def quiet_time(self, now: float) -> float:
        """The time as a link is told it."""
        return now - self._busy_time if self._stopped_at is None else self._stopped_at

    def real_time(self, quiet: float) -> float | None:
        """None while that cannot be known."""
        is_reached = self._stopped_at is None or quiet <= self._stopped_at
        return quiet + self._busy_time if is_reached else None

    def note_heard(self, airtime: float, now: float) -> None:
        """Without a carrier to stop it, the clock is put back afterwards."""
        if not self.shows_carrier:
            self._busy_time += min(airtime, _MOST_BUSY * (now - self._last_heard))
            self._last_heard = now

    def note_progress(self) -> None:
        """Our links alone can keep the channel busy for good, and one that lost its poll would starve.

        So when each of them has got on once, some time has passed.
        """
        if self._stopped_at is not None and self.senders > 1:
            self._stopped_at += _ROUND / self.senders
            self._busy_time -= _ROUND / self.senders
