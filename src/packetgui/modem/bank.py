"""Receivers side by side: several speeds, or the channels of a recording."""

from collections import deque
from collections.abc import Sequence

from packetgui.modem.kernel import Samples
from packetgui.modem.modes import Decoded
from packetgui.modem.receiver import Receiver

_SAME_MOMENT = 100
"""Symbols. No frame is this short, so a true repeat is always further apart."""


class Bank:
    def __init__(self, bauds: Sequence[int], rate: int, channels: int = 1, repair: bool = True) -> None:
        self.receivers = [[Receiver(baud, rate, repair) for baud in bauds] for _ in range(channels)]
        self._recent: deque[Decoded] = deque(maxlen=64)

    def feed(self, samples: Samples) -> list[Decoded]:
        """A column for each channel."""
        return self._merge(
            [f for n, row in enumerate(self.receivers) for each in row for f in each.feed(samples[:, n])]
        )

    def flush(self) -> list[Decoded]:
        return self._merge([frame for row in self.receivers for each in row for frame in each.flush()])

    def _merge(self, frames: list[Decoded]) -> list[Decoded]:
        fresh = []
        for frame in sorted(frames, key=lambda each: each.repaired):
            twins = (each for each in self._recent if each.data == frame.data and each.baud == frame.baud)
            if not any(abs(twin.time - frame.time) * frame.baud < _SAME_MOMENT for twin in twins):
                self._recent.append(frame)
                fresh.append(frame)
        return sorted(fresh, key=lambda each: each.time)
