"""Signals for setting up a radio, and the meter for the bit error test."""

from functools import cache

import numpy as np

from packetgui.modem.kernel import Bits, Samples
from packetgui.modem.modes import TONES, Counters, Framing, Probe
from packetgui.modem.transmitter import channel_bits, modulate

_PERIOD = (1 << 15) - 1
_BLOCK = 256
_WORST = 0.25
"""The share of broken rules in a block up to which it counts as the pattern.

Flags break 3 in 8, noise half.
"""


@cache
def _pattern() -> Bits:
    """Each bit is the XOR of those 14 and 15 places back (ITU-T O.150), so a receiver needs no start mark."""
    bits = [1] * 15
    while len(bits) < _PERIOD:
        bits.append(bits[-14] ^ bits[-15])
    return np.array(bits, np.uint8)


def probe_audio(probe: Probe, seconds: float, baud: int, rate: int) -> Samples:
    count = max(1, round(seconds * baud))
    if probe is Probe.FLAGS:
        bits = channel_bits([], baud, Framing.AX25, seconds, 0)
    elif probe is Probe.PATTERN:
        bits = np.resize(_pattern(), count)
    elif baud in TONES:
        bits = np.full(count, probe is Probe.HIGH, np.uint8)
    else:
        # G3RUH has no tones. These are a quarter and a half of the baud rate, its highest frequency.
        bits = np.resize(np.array([0, 1] if probe is Probe.HIGH else [0, 0, 1, 1], np.uint8), count)
    return modulate(bits, baud, rate)


class BitErrorMeter:
    """Counts only blocks that lie between two others of the pattern: its start and its end are no errors."""

    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self._bits = np.zeros(0, np.uint8)
        self._run = self._previous = self._broken_rules = 0

    def feed(self, bits: Bits) -> None:
        self._bits = np.concatenate((self._bits, bits))
        while len(self._bits) >= _BLOCK + 15:
            block, self._bits = self._bits[: _BLOCK + 15], self._bits[_BLOCK:]
            broken = int(np.count_nonzero(block[15:] ^ block[1:-14] ^ block[:-15]))
            broken = min(broken, _BLOCK - broken)  # The audio path may invert.
            is_pattern = broken < _WORST * _BLOCK and _BLOCK // 5 < np.count_nonzero(block) < _BLOCK * 4 // 5
            self._run = self._run + 1 if is_pattern else 0
            if self._run >= 3:
                # A wrong bit breaks the rule three times.
                errors, self._broken_rules = divmod(self._broken_rules + self._previous, 3)
                self._counters.pattern_bits += _BLOCK
                self._counters.pattern_errors += errors
            self._previous = broken
