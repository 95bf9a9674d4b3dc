"""The timers of a link. They count only the time in which the channel is clear."""

from enum import Enum, auto


class Timer(Enum):
    # In the order in which they are served when several are due.
    T1 = auto()
    """Waiting for an answer."""
    T2 = auto()
    """Holding back an acknowledgement."""
    T3 = auto()
    """Idle."""


class Timers:
    def __init__(self) -> None:
        self.quiet_time = 0.0
        self._busy_time = 0.0
        self._busy = False
        self._due: dict[Timer, float] = {}

    def advance(self, now: float) -> None:
        if self._busy:
            self._busy_time = now - self.quiet_time
        else:
            self.quiet_time = now - self._busy_time

    def set_busy(self, busy: bool, now: float) -> None:
        self.advance(now)
        self._busy = busy

    def start(self, timer: Timer, seconds: float) -> None:
        self._due[timer] = self.quiet_time + seconds

    def extend(self, timer: Timer, seconds: float) -> None:
        self._due[timer] += seconds

    def stop(self, *timers: Timer) -> None:
        for timer in timers:
            self._due.pop(timer, None)

    def is_running(self, timer: Timer) -> bool:
        return timer in self._due

    def take_expired(self, timer: Timer) -> bool:
        # The microsecond absorbs the rounding between quiet time and the caller's time.
        expired = timer in self._due and self._due[timer] <= self.quiet_time + 1e-6
        if expired:
            del self._due[timer]
        return expired

    @property
    def deadline(self) -> float | None:
        return min(self._due.values()) + self._busy_time if self._due and not self._busy else None


class RoundTrip:
    """The smoothed time that the peer takes to answer, and the T1 that follows from it."""

    def __init__(self, initial: float) -> None:
        self._initial = initial
        self.smoothed = initial

    def sample(self, seconds: float) -> None:
        self.smoothed += (min(max(seconds, 0.0), 10 * self._initial) - self.smoothed) / 8

    def was_too_short(self) -> None:
        """An answer after a timeout gives no sample (Karn's rule), so the estimate needs this way up."""
        self.sample(3 * self.smoothed)

    def timeout(self, retries: int) -> float:
        # The floor leaves room for the peer's T2 after a run of answers that came at once.
        return max(2 * self.smoothed, self._initial / 2) * (1 + min(retries, 4) / 8)
