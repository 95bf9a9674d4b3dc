"""What the links on one radio port share: its speed, its load, and a clock that counts only quiet time."""

_OVERHEAD = 20
"""Bytes on the air beside the data: addresses, control, PID, FCS and a flag."""
BITS_PER_BYTE = 8.15
"""With the bits that HDLC stuffs in."""


class Medium:
    def __init__(self, rate: int = 1200, shows_carrier: bool = True) -> None:
        self.rate = rate
        self.shows_carrier = shows_carrier
        """If so, the clock stands still while anyone sends. If not (KISS), a link must reckon airtime."""
        self.senders = 0
        """How many links have data."""
        self.open_time = 0.0
        """The airtime of all frames that await an answer."""
        self._busy_time = 0.0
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
        return quiet + self._busy_time if self._stopped_at is None else None
