"""This module runs receivers side by side, for several speeds or for the channels of a recording."""

from collections import deque
from collections.abc import Sequence

from packetgui.modem.kernel import Samples
from packetgui.modem.modes import Decoded
from packetgui.modem.receiver import Receiver

_DUPLICATE_SYMBOLS = 100
"""Equal frames within this many symbols are one frame. None is so short, so a true repeat comes later."""


class Bank:
    """A Bank has a receiver for each speed and audio channel, and reports each frame only once."""

    def __init__(self, bauds: Sequence[int], rate: int, channels: int = 1, repair: bool = True) -> None:
        self.receivers = [[Receiver(baud, rate, repair) for baud in bauds] for _ in range(channels)]
        self._recent: deque[Decoded] = deque(maxlen=64)

    def feed(self, samples: Samples) -> list[Decoded]:
        """Process audio that has a column for each channel, and return the new frames in order of time."""
        return self._merge(
            [f for n, row in enumerate(self.receivers) for each in row for f in each.feed(samples[:, n])]
        )

    def flush(self) -> list[Decoded]:
        """Return the frames that the receivers still hold at the end of a recording."""
        return self._merge([frame for row in self.receivers for each in row for frame in each.flush()])

    def _merge(self, frames: list[Decoded]) -> list[Decoded]:
        fresh = []
        for frame in sorted(frames, key=lambda each: each.repaired):
            copies = (each for each in self._recent if each.data == frame.data and each.baud == frame.baud)
            if not any(abs(copy.time - frame.time) * frame.baud < _DUPLICATE_SYMBOLS for copy in copies):
                self._recent.append(frame)
                fresh.append(frame)
        return sorted(fresh, key=lambda each: each.time)
