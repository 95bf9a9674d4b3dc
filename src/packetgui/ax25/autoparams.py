"""Autoparameters: the window and the frame length that carry the most, at the loss that a link has seen."""

from packetgui.ax25.airtime import AirtimeClock

LONGEST_BURST = 58.0
"""With TX delay and tail, a transmission stays under a minute."""
_MOST_AT_ONCE = 32
"""As Dire Wolf, whatever the speed."""
_MOST_FRAMES = 250
"""On one port at a time. A modem's queue holds them."""
_TURNAROUND = 1.5
"""What it usually costs to get an answer and the channel back."""
_LENGTHS = (256, 192, 128, 96, 64, 32)
_MEMORY = 0.98
_FULL_FRAME = 276
_TRUST = 12 * _FULL_FRAME
"""A new link counts as if so many bytes had arrived, so that one loss does not shrink everything."""
_LOSSY = 0.02
_DOUBTS = 2


class AutoParams:
    def __init__(self, medium: AirtimeClock, digipeaters: int) -> None:
        self._medium, self._digipeaters = medium, digipeaters
        self._bytes, self._losses = float(_TRUST), 0.0
        self._has_collected = False
        self._doubts = 0

    def sent(self, length: int) -> None:
        self._bytes = self._bytes * _MEMORY + length + 20
        self._losses *= _MEMORY

    def lost(self, frames: int) -> None:
        self._losses += frames

    def gap_filled(self, confirmed: int) -> None:
        """One frame of several was sent again. A peer that had kept the rest confirms them with it."""
        self._has_collected |= confirmed > 1
        self._doubts += confirmed == 1

    @property
    def peer_collects(self) -> bool:
        return self._has_collected or self._doubts < _DOUBTS

    @property
    def is_lossy(self) -> bool:
        return self._chance(256) < 1 - _LOSSY

    def window(self, most: int, length: int) -> int:
        room = min(self._longest_burst / self._airtime(length), _MOST_FRAMES) / max(1, self._medium.senders)
        most = max(1, min(most, _MOST_AT_ONCE, int(room)))
        if self.peer_collects:
            return most
        return max(range(1, most + 1), key=lambda window: self._goodput(window, length))

    def frame_length(self, most: int, window: int) -> int:
        window, lengths = (
            min(window, _MOST_AT_ONCE),
            [most, *(length for length in _LENGTHS if length < most)],
        )
        fitting = [length for length in lengths if self._airtime(length) <= self._longest_burst]
        return max(fitting or lengths[-1:], key=lambda length: self._goodput(window, length))

    @property
    def _longest_burst(self) -> float:
        return min(LONGEST_BURST, self._medium.longest_burst)

    def _chance(self, length: int) -> float:
        """That a frame arrives."""
        full = max(0.05, 1 - self._losses * _FULL_FRAME / self._bytes)
        return float(full ** ((length + 20) / _FULL_FRAME))

    def _airtime(self, length: int) -> float:
        return self._medium.airtime(length, self._digipeaters)

    def _goodput(self, window: int, length: int) -> float:
        chance = self._chance(length)
        # Without a collector, only the frames before the first loss count.
        useful = window * chance if self.peer_collects else sum(chance**n for n in range(1, window + 1))
        return useful * length / (window * self._airtime(length) + _TURNAROUND)
