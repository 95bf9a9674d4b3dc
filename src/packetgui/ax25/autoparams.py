"""This module chooses the MAXFRAME and PACLEN that carry the most data at the loss that a link has seen."""

from packetgui.ax25.airtime import AirtimeClock

LONGEST_BURST = 58.0
"""With TX delay and tail, a transmission of this many seconds stays under a minute."""
_MAX_WINDOW = 32
"""Dire Wolf has the same limit at any speed."""
_MAX_FRAMES_PER_PORT = 250
"""All links of a port together send no more at a time, so that a modem's queue can hold them."""
_TURNAROUND = 1.5
"""It usually takes this many seconds to get an answer and to regain the channel."""
_LENGTHS = (256, 192, 128, 96, 64, 32)
_DECAY = 0.98
_FULL_FRAME = 276
_INITIAL_BYTES = 12 * _FULL_FRAME
"""A new link counts as if this many bytes had arrived, so that one loss does not shrink everything."""
_LOSSY_THRESHOLD = 0.02
_DISCARD_THRESHOLD = 2
"""After this many signs of it, the peer is taken to discard the frames behind a gap."""


class AutoParams:
    """AutoParams estimates the frame loss of one link, and derives its window and frame length from that."""

    def __init__(self, clock: AirtimeClock, digipeaters: int) -> None:
        self._clock = clock
        self._digipeaters = digipeaters
        self._bytes = float(_INITIAL_BYTES)
        self._losses = 0.0
        self._has_collected = False
        self._discards = 0

    def note_sent(self, length: int) -> None:
        self._bytes = self._bytes * _DECAY + length + 20
        self._losses *= _DECAY

    def note_lost(self, frames: int) -> None:
        self._losses += frames

    def note_gap_filled(self, confirmed: int) -> None:
        """Learn from the acknowledgement that follows when only the first of several frames was resent.

        A peer that kept the other frames confirms them too.
        """
        self._has_collected |= confirmed > 1
        self._discards += confirmed == 1

    @property
    def peer_collects(self) -> bool:
        """Return whether the peer seems to keep the frames that arrive behind a gap."""
        return self._has_collected or self._discards < _DISCARD_THRESHOLD

    @property
    def is_lossy(self) -> bool:
        return self._arrival_probability(256) < 1 - _LOSSY_THRESHOLD

    def window(self, limit: int, length: int) -> int:
        """Return the best window, up to `limit`, for frames of this length."""
        room = min(self._longest_burst / self._airtime(length), _MAX_FRAMES_PER_PORT) / max(
            1, self._clock.senders
        )
        limit = max(1, min(limit, _MAX_WINDOW, int(room)))
        if self.peer_collects:
            return limit
        return max(range(1, limit + 1), key=lambda window: self._goodput(window, length))

    def frame_length(self, limit: int, window: int) -> int:
        """Return the best frame length, up to `limit`, for this window."""
        window = min(window, _MAX_WINDOW)
        lengths = [limit, *(length for length in _LENGTHS if length < limit)]
        fitting = [length for length in lengths if self._airtime(length) <= self._longest_burst]
        return max(fitting or lengths[-1:], key=lambda length: self._goodput(window, length))

    @property
    def _longest_burst(self) -> float:
        return min(LONGEST_BURST, self._clock.longest_burst)

    def _arrival_probability(self, length: int) -> float:
        """Return the probability that a frame of this length arrives."""
        full = max(0.05, 1 - self._losses * _FULL_FRAME / self._bytes)
        return float(full ** ((length + 20) / _FULL_FRAME))

    def _airtime(self, length: int) -> float:
        return self._clock.airtime(length, self._digipeaters)

    def _goodput(self, window: int, length: int) -> float:
        """Return the bytes per second that this window and frame length are expected to deliver."""
        probability = self._arrival_probability(length)
        # If the peer does not collect, only the frames before the first loss count.
        useful = (
            window * probability if self.peer_collects else sum(probability**n for n in range(1, window + 1))
        )
        return useful * length / (window * self._airtime(length) + _TURNAROUND)
