"""This module turns audio into frames, at one speed."""

import numpy as np

from packetgui.modem.afsk import AfskDetector
from packetgui.modem.deframer import Deframer
from packetgui.modem.g3ruh import G3ruhDetector
from packetgui.modem.kernel import Bits, Samples
from packetgui.modem.modes import TONES, Counters, Decoded, check_rate
from packetgui.modem.repair import channel_bits

HOP = 0.025
"""Audio is processed in pieces of this many seconds, so that the result does not depend on how it arrives."""
_MAX_AMPLITUDE = 1e5
# DCD comes on, and stays on, above these signal-to-noise ratios. Noise reads up to 1.6, and the weakest
# signal that decodes reads over 2.2.
_CARRIER_ON = 2.0
_CARRIER_HOLD = 1.7


class Receiver:
    """A Receiver decodes the frames of one speed from audio, and detects a carrier (DCD)."""

    def __init__(self, baud: int, rate: int, repair: bool = True) -> None:
        check_rate(baud, rate)
        self.baud = baud
        self.has_carrier = False
        self._rate = rate
        self._bits_taken = 0
        self._detector = AfskDetector(baud, rate) if baud in TONES else G3ruhDetector(baud, rate)
        self._deframer = Deframer(
            baud, self._detector.lanes, self._detector.repairable_lanes if repair else 0
        )
        self._hop = round(HOP * rate)
        self._rest = np.zeros(0, np.float32)

    @property
    def counters(self) -> Counters:
        return self._deframer.counters

    def feed(self, samples: Samples) -> list[Decoded]:
        """Process mono audio with full scale at 1, and return the frames that are now complete.

        The first call after an installation takes some seconds, because numba compiles the loops.
        """
        audio = np.concatenate((self._rest, samples), dtype=np.float32)
        # One NaN in a float file would stay in the filters for ever. The comparison is false for NaN.
        if not abs(audio).max(initial=0) < _MAX_AMPLITUDE:
            audio = np.nan_to_num(audio).clip(-_MAX_AMPLITUDE, _MAX_AMPLITUDE)
        whole = len(audio) - len(audio) % self._hop
        frames = []
        for start in range(0, whole, self._hop):
            snr = self._detector.feed(audio[start : start + self._hop])
            self.has_carrier = snr > (_CARRIER_HOLD if self.has_carrier else _CARRIER_ON)
            frames += self._deframer.collect()
        self._rest = audio[whole:]
        return frames

    def flush(self) -> list[Decoded]:
        """Return the frames that the detector still holds at the end of a recording."""
        return self.feed(
            np.zeros(int(((self._detector.lag + 64) / self.baud + 2 * HOP) * self._rate), np.float32)
        )

    def take_bits(self) -> Bits:
        """Return the channel bits since the last call, for the bit error test."""
        lane = self._detector.lanes[0]
        start = self._bits_taken
        self._bits_taken = int(lane["count"])
        return channel_bits(lane, start, self._bits_taken)

    def eye(self, symbols: int = 200) -> Samples:
        """Return an eye diagram with a row for each of the latest symbols.

        A row has 17 points across two symbol periods, and the two levels lie near ±1.
        """
        return self._detector.eye(symbols)
