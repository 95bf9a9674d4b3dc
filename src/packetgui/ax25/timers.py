"""This module holds the timers of a link, and the round trip estimate from which T1 is derived."""

from enum import Enum, auto

from packetgui.ax25.settings import LinkSettings

_ACCESS_MARGIN = 1.0
"""T1 allows this many seconds for a peer whose p-persistence makes it wait long for the channel."""
_PEER_T2 = 2.0
"""A peer that was not polled is assumed to delay its acknowledgement by this many seconds."""


class Timer(Enum):
    """A Timer names one of the AX.25 timers. If several have expired, they are handled in this order."""

    T1 = auto()
    """T1 (FRACK) runs while an answer is awaited."""
    T2 = auto()
    """T2 (RESPTIME) runs while an acknowledgement is held back."""
    T3 = auto()
    """T3 (CHECK) runs while the link is idle."""


class Timers:
    """Timers holds the deadlines of one link. The link sets `now` before it uses them."""

    def __init__(self) -> None:
        self.now = 0.0
        self._due: dict[Timer, float] = {}

    def start(self, timer: Timer, seconds: float) -> None:
        self._due[timer] = self.now + seconds

    def extend(self, timer: Timer, seconds: float) -> None:
        self._due[timer] += seconds

    def stop(self, *timers: Timer) -> None:
        for timer in timers:
            self._due.pop(timer, None)

    def is_running(self, timer: Timer) -> bool:
        return timer in self._due

    def take_expired(self, timer: Timer) -> bool:
        """Return whether the timer has expired, and stop it if so."""
        # The microsecond absorbs the rounding between quiet time and real time.
        expired = timer in self._due and self._due[timer] <= self.now + 1e-6
        if expired:
            del self._due[timer]
        return expired

    @property
    def deadline(self) -> float | None:
        return min(self._due.values(), default=None)


class RoundTrip:
    """A RoundTrip is the smoothed time that the peer takes to answer."""

    def __init__(self, settings: LinkSettings, digipeaters: int) -> None:
        self._settings = settings
        self.initial = settings.round_trip * (1 if settings.hop_to_hop else digipeaters + 1)
        self.smoothed = self.initial
        self._samples = 0

    def sample(self, seconds: float) -> None:
        """Add a measured round trip to the estimate."""
        settings = self._settings
        seconds = min(max(seconds, 0.0), 10 * self.initial)
        weight = settings.rise_weight if seconds > self.smoothed else settings.fall_weight
        if settings.auto:
            weight = min(weight, self._samples)  # The first sample replaces the initial guess.
        self._samples += 1
        self.smoothed = (weight * self.smoothed + seconds) / (weight + 1)

    def note_timeout(self) -> None:
        """Raise the estimate. An answer after a timeout gives no sample (Karn's rule) that could do so."""
        self._samples = max(self._samples, self._settings.rise_weight)
        self.sample(3 * self.smoothed)

    def timeout(self, retries: int, is_polled: bool) -> float:
        """Return the length of T1 in seconds, which grows with the retries."""
        usual = self._settings.timeout_factor * self.smoothed
        if not (self._settings.auto and self._samples):
            # The floor leaves room for the peer's T2 after a run of answers that came at once.
            return max(usual, self.initial / 2) * (1 + min(retries, 4) / 8)
        margin = _ACCESS_MARGIN if is_polled else _ACCESS_MARGIN + _PEER_T2
        first = usual + min(margin, self.initial)
        # It starts short, so it must grow fast, or a fade would use up the tries.
        return min(first * 1.5 ** min(retries, 10), max(first * 1.5, 4 * self.initial))
