"""This module holds what the links on one radio port share: its bit rate, its load and a clock.

The clock counts only *quiet time*, in which nobody transmits. The timers of a link run on it, so they do not
expire while the peer has no chance to answer.
"""

import math

_OVERHEAD = 20
"""A frame has this many bytes beside its data: addresses, control, PID, FCS and a flag."""
BITS_PER_BYTE = 8.15
"""This includes the bits that HDLC stuffs in."""
_SECONDS_PER_ROUND = 1.0
"""On a busy channel, this many quiet seconds pass each time that all links have made progress."""
_MAX_BUSY_SHARE = 0.9
"""The channel is estimated to be busy for at most this share of the time, as the rate may be set too low."""


class AirtimeClock:
    """An AirtimeClock converts between real time and quiet time for one radio port, and estimates airtime."""

    def __init__(self, rate: int = 1200, shows_carrier: bool = True) -> None:
        self.rate = rate
        self.shows_carrier = shows_carrier
        """If the port reports DCD, the clock stops while anyone sends.

        If not (KISS), airtime is estimated.
        """
        self.longest_burst = math.inf
        """One transmission can hold this many seconds of frames."""
        self.senders = 0
        """This many links have data that is unsent or unacknowledged."""
        self.outstanding_time = 0.0
        """This is the airtime of all frames that await an answer, and of those answers."""
        self._busy_time = 0.0
        self._last_heard = 0.0
        self._stopped_at: float | None = None

    def airtime(self, length: int, digipeaters: int = 0) -> float:
        """Return the seconds that one transmission of a frame with `length` bytes of data takes."""
        return (length + _OVERHEAD + 7 * digipeaters) * BITS_PER_BYTE / self.rate

    def set_busy(self, busy: bool, now: float) -> None:
        """Stop the clock when a carrier appears, and let it run again when the carrier ends."""
        quiet = self.quiet_time(now)
        self._busy_time = now - quiet
        self._stopped_at = quiet if busy else None

    def quiet_time(self, now: float) -> float:
        """Convert real time to the quiet time that links are given."""
        return now - self._busy_time if self._stopped_at is None else self._stopped_at

    def real_time(self, quiet: float) -> float | None:
        """Convert quiet time to real time. Return None if the clock has stopped before that time."""
        is_reached = self._stopped_at is None or quiet <= self._stopped_at
        return quiet + self._busy_time if is_reached else None

    def note_heard(self, airtime: float, now: float) -> None:
        """Set the clock back by the airtime of a received frame, unless DCD has stopped it meanwhile."""
        if not self.shows_carrier:
            self._busy_time += min(airtime, _MAX_BUSY_SHARE * (now - self._last_heard))
            self._last_heard = now

    def note_progress(self) -> None:
        """Advance a stopped clock a little, because a link has had frames acknowledged.

        Our own links can keep the channel busy all the time. Without this, T1 would never expire on a link
        whose poll was lost.
        """
        if self._stopped_at is not None and self.senders > 1:
            self._stopped_at += _SECONDS_PER_ROUND / self.senders
            self._busy_time -= _SECONDS_PER_ROUND / self.senders
