"""The timers of a link, and the round trip that T1 follows."""

from enum import Enum, auto

from packetgui.ax25.settings import LinkSettings

_ACCESS_MARGIN = 1.0
"""For a peer that is unlucky with its persistence."""
_PEER_T2 = 2.0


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
        # The microsecond absorbs the rounding between quiet time and real time.
        expired = timer in self._due and self._due[timer] <= self.now + 1e-6
        if expired:
            del self._due[timer]
        return expired

    @property
    def deadline(self) -> float | None:
        return min(self._due.values(), default=None)


class RoundTrip:
    """The smoothed time that the peer takes to answer."""

    def __init__(self, settings: LinkSettings, digipeaters: int) -> None:
        self._settings = settings
        self.initial = self.smoothed = settings.round_trip * (1 if settings.hop_to_hop else digipeaters + 1)
        self._samples = 0

    def sample(self, seconds: float) -> None:
        settings, seconds = self._settings, min(max(seconds, 0.0), 10 * self.initial)
        weight = settings.rise_weight if seconds > self.smoothed else settings.fall_weight
        if settings.auto:
            weight = min(weight, self._samples)  # A guess counts for nothing beside a measurement.
        self._samples += 1
        self.smoothed = (weight * self.smoothed + seconds) / (weight + 1)

    def was_too_short(self) -> None:
        """An answer after a timeout gives no sample (Karn's rule), so the estimate needs this way up."""
        self._samples = max(self._samples, self._settings.rise_weight)
        self.sample(3 * self.smoothed)

    def timeout(self, retries: int, is_polled: bool) -> float:
        usual = self._settings.timeout_factor * self.smoothed
        if not (self._settings.auto and self._samples):
            # The floor leaves room for the peer's T2 after a run of answers that came at once.
            return max(usual, self.initial / 2) * (1 + min(retries, 4) / 8)
        first = usual + min(_ACCESS_MARGIN + _PEER_T2 * (not is_polled), self.initial)
        # It starts short, so it must grow fast, or a fade would use up the tries.
        return min(first * 1.5 ** min(retries, 10), max(first * 1.5, 4 * self.initial))
