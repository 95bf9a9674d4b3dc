"""This module estimates how long a TNC needs to send frames that no acknowledgement accounts for.

A TNC takes minutes of unproto frames at once, and none can be taken back. So they are handed over in short
bursts, with a pause after each in which the TNC unkeys and its PTT watchdog starts anew.
"""

from packetgui.ax25.airtime import AirtimeClock

_BURST = 4.0
_CHANNEL_ACCESS = 0.5
_PAUSE = 1.0
_HELD_BUFFERS = 15
"""This is more than one full frame takes."""
_MAX_HOLD = 60.0
"""Links use buffers too, so their count may never return to what it was."""


class TncPacer:
    """A TncPacer adds up the airtime of frames, and says when the TNC may be given the next."""

    def __init__(self) -> None:
        self.sent_by = 0.0
        """By this time the TNC should have sent all that it was given."""
        self._burst = 0.0
        self._free_before: int | None = None

    def allows(self, now: float, free_buffers: int | None) -> bool:
        """Tell whether the TNC may be given another frame now."""
        if self._burst >= _BURST:
            if now < self.sent_by + _PAUSE or self._is_held(now, free_buffers):
                return False
        elif now < self.sent_by:
            return True
        self._burst = 0.0
        self._free_before = free_buffers
        return True

    def add(self, now: float, rate: int, length: int, digipeaters: int = 0) -> None:
        """Count a frame with `length` bytes of data. Each digipeater takes the channel for as long again."""
        airtime = AirtimeClock(rate, False).airtime(length, digipeaters) * (1 + digipeaters)
        self.sent_by = max(self.sent_by, now + _CHANNEL_ACCESS) + airtime
        self._burst += airtime

    def _is_held(self, now: float, free_buffers: int | None) -> bool:
        """Tell whether the last burst still fills buffers, as the channel is busy or slower than we know."""
        if free_buffers is None or self._free_before is None:
            return False
        return free_buffers < self._free_before - _HELD_BUFFERS and now < self.sent_by + _MAX_HOLD
