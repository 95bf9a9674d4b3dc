"""This module makes the test signals for setting up a radio, and counts errors in the bit error test."""

from functools import cache

import numpy as np

from packetgui.modem.kernel import Bits, Samples
from packetgui.modem.modes import TONES, Counters, Framing, Probe
from packetgui.modem.transmitter import channel_bits, modulate

_PERIOD = (1 << 15) - 1
_BLOCK = 256
_MAX_VIOLATION_SHARE = 0.25
"""A block counts as the pattern if fewer than this share of its bits break the pattern's rule.

With flags the share is 3 in 8, and with noise it is half.
"""


@cache
def _pattern() -> Bits:
    """Return one period of the test pattern (ITU-T O.150).

    Each bit is the XOR of those 14 and 15 places back, so a receiver needs no start mark.
    """
    bits = [1] * 15
    while len(bits) < _PERIOD:
        bits.append(bits[-14] ^ bits[-15])
    return np.array(bits, np.uint8)


def probe_audio(probe: Probe, seconds: float, baud: int, rate: int) -> Samples:
    """Return the audio of a test transmission."""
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
    """A BitErrorMeter counts the received bits of the test pattern, and the wrong ones among them.

    A block counts only between two other blocks of the pattern, so that its start and end cause no errors.
    """

    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self._bits = np.zeros(0, np.uint8)
        self._pattern_blocks = 0
        self._previous_violations = 0
        self._spare_violations = 0

    def feed(self, bits: Bits) -> None:
        self._bits = np.concatenate((self._bits, bits))
        while len(self._bits) >= _BLOCK + 15:
            block = self._bits[: _BLOCK + 15]
            self._bits = self._bits[_BLOCK:]
            violations = int(np.count_nonzero(block[15:] ^ block[1:-14] ^ block[:-15]))
            violations = min(violations, _BLOCK - violations)  # The audio path may invert.
            is_pattern = (
                violations < _MAX_VIOLATION_SHARE * _BLOCK
                and _BLOCK // 5 < np.count_nonzero(block) < _BLOCK * 4 // 5
            )
            self._pattern_blocks = self._pattern_blocks + 1 if is_pattern else 0
            if self._pattern_blocks >= 3:
                # A wrong bit breaks the rule three times.
                errors, self._spare_violations = divmod(self._spare_violations + self._previous_violations, 3)
                self._counters.pattern_bits += _BLOCK
                self._counters.pattern_errors += errors
            self._previous_violations = violations
