"""Audio in, frames out, at one speed."""

import numpy as np

from packetgui.modem.afsk import AfskDetector
from packetgui.modem.deframer import Deframer
from packetgui.modem.g3ruh import G3ruhDetector
from packetgui.modem.kernel import Bits, Samples
from packetgui.modem.modes import TONES, Counters, Decoded, check_rate
from packetgui.modem.repair import channel_bits

HOP = 0.025
"""Audio is always worked on in pieces of this length, so the result cannot depend on how it was delivered."""
_LOUDEST = 1e5
_CARRIER_ON, _CARRIER_HOLD = 2.0, 1.7
"""In the detector's signal-to-noise ratio.

Noise reads up to 1.6; the weakest signal that decodes, over 2.2.
"""


class Receiver:
    def __init__(self, baud: int, rate: int, repair: bool = True) -> None:
        check_rate(baud, rate)
        self.baud = baud
        self.has_carrier = False
        self._rate = rate
        self._bits_taken = 0
        self._detector = AfskDetector(baud, rate) if baud in TONES else G3ruhDetector(baud, rate)
        self._deframer = Deframer(baud, self._detector.lanes, self._detector.repairable_lanes * repair)
        self._hop = round(HOP * rate)
        self._rest = np.zeros(0, np.float32)

    @property
    def counters(self) -> Counters:
        return self._deframer.counters

    def feed(self, samples: Samples) -> list[Decoded]:
        """Mono, with full scale at 1. The first call of a new installation compiles for some seconds."""
        audio = np.concatenate((self._rest, samples), dtype=np.float32)
        if (
            not abs(audio).max(initial=0) < _LOUDEST
        ):  # One NaN in a float file would deafen the filters for good.
            audio = np.nan_to_num(audio).clip(-_LOUDEST, _LOUDEST)
        whole = len(audio) - len(audio) % self._hop
        frames = []
        for start in range(0, whole, self._hop):
            snr = self._detector.feed(audio[start : start + self._hop])
            self.has_carrier = snr > (_CARRIER_HOLD if self.has_carrier else _CARRIER_ON)
            frames += self._deframer.collect()
        self._rest = audio[whole:]
        return frames

    def flush(self) -> list[Decoded]:
        """At the end of a recording: what the detectors still hold."""
        return self.feed(
            np.zeros(int(((self._detector.lag + 64) / self.baud + 2 * HOP) * self._rate), np.float32)
        )

    def take_bits(self) -> Bits:
        """The channel bits since the last call, for the bit error test."""
        lane = self._detector.lanes[0]
        start, self._bits_taken = self._bits_taken, int(lane["count"])
        return channel_bits(lane, start, self._bits_taken)

    def eye(self, symbols: int = 200) -> Samples:
        """A row for each of the latest symbols: 17 points across two symbol periods,
        with the levels near ±1.
        """
        return self._detector.eye(symbols)
