"""One simplex frequency for two modems, on a loop whose clock is the count of audio samples moved."""

import asyncio
import selectors
import time
from dataclasses import dataclass, field

import numpy as np

from packetgui.modem.receiver import Receiver
from tests.support.peers.direwolf import RATE

BLOCK, DROP_OUT = 0.02, 0.01
_SIZE = round(BLOCK * RATE)
_GAIN = 0.15
"""Leaves room for the noise in 16 bits."""
_SLOWEST_DECODER = 1.0
_FCS_AND_FLAG = 3


class _JumpingSelector(selectors.SelectSelector):
    now, lag, pace = 0.0, 0.0, None

    def select(self, timeout=None):
        self.now += timeout
        if not self.pace:
            return []
        start, speed_up = self.pace
        if (early := start + self.now / speed_up - time.monotonic()) > 0:
            time.sleep(early)
        self.lag = (time.monotonic() - start) * speed_up - self.now
        return super().select(0)


class AudioLoop(asyncio.SelectorEventLoop):
    """It jumps from timer to timer."""

    def __init__(self):
        self._clock = _JumpingSelector()
        super().__init__(self._clock)

    def time(self):
        return self._clock.now

    def keep_pace(self, speed_up):
        """From now on, run beside processes whose clocks are so much faster than real time."""
        self._clock.pace = time.monotonic() - self.time() / speed_up, speed_up

    @property
    def lag(self):
        """How far the clock is behind that pace."""
        return self._clock.lag


def at_unit_power(audio):
    """At the same peak, our band-limited pulses at 9600 Bd would be 2 dB weaker than Dire Wolf's."""
    return audio / np.sqrt(np.mean(audio[audio != 0] ** 2)) if audio.any() else audio


@dataclass(frozen=True)
class Weather:
    noise: float = 0.0
    """Of white noise over the whole band: its RMS, as a multiple of the signal's."""
    drop_outs: float = 0.0
    """The chance that a block begins with a drop-out."""

    def spoil(self, audio, rng):
        audio = _GAIN * audio
        if rng.random() < self.drop_outs:
            audio[: round(DROP_OUT * RATE)] = 0
        if self.noise:
            audio = (audio + _GAIN * self.noise * rng.standard_normal(len(audio), np.float32)).clip(-1, 1)
        return audio


@dataclass
class Transmission:
    station: int
    start: float
    blocks: list = field(default_factory=list)

    @property
    def seconds(self):
        return len(self.blocks) * BLOCK

    @property
    def end(self):
        return self.start + self.seconds


@dataclass(frozen=True)
class Sent:
    data: bytes
    end: float
    was_heard: bool
    collided: bool


class Air:
    """A modem has `take(size)` and `give(audio)`, a `backlog` in seconds, and `heard`: (time, frame)."""

    def __init__(self, modems):
        self._modems = modems
        self._on_air = [None, None]
        self.last_sound = 0.0
        self.begin(Weather(), seed=0)

    def begin(self, weather, seed):
        """Forget what went before."""
        self._weather, self._rng = weather, np.random.default_rng(seed)
        self.transmissions, self.lags = [], []

    async def run(self):
        loop = asyncio.get_running_loop()
        while True:
            self.lags.append(loop.lag + max(modem.backlog for modem in self._modems))
            sent = [modem.take(_SIZE) for modem in self._modems]
            for station, (modem, own, other) in enumerate(zip(self._modems, sent, sent[::-1], strict=True)):
                audio = np.zeros(_SIZE, np.float32)
                if not len(own):  # A radio that transmits is deaf.
                    audio[: len(other)] = at_unit_power(other)
                modem.give(self._weather.spoil(audio, self._rng))
                self._record(station, own, loop.time())
            await asyncio.sleep(BLOCK)

    def _record(self, station, audio, now):
        if not len(audio):
            self._on_air[station] = None
            return
        if not self._on_air[station]:
            self._on_air[station] = Transmission(station, now)
            self.transmissions.append(self._on_air[station])
        self._on_air[station].blocks.append(audio)
        self.last_sound = now

    def frames_in(self, transmission, baud):
        """Read from the unspoilt audio, so that every contender is watched in the same way."""
        receiver, heard = Receiver(baud, RATE, repair=False), self._modems[1 - transmission.station].heard
        interlocked_ports = [each for each in self.transmissions if each.station != transmission.station]
        for frame in receiver.feed(np.concatenate(transmission.blocks)) + receiver.flush():
            end = transmission.start + frame.time
            was_heard = any(data == frame.data and -0.05 < at - end < _SLOWEST_DECODER for at, data in heard)
            start = end - (len(frame.data) + _FCS_AND_FLAG) * 8 / baud
            collided = any(each.start < end and start < each.end for each in interlocked_ports)
            yield Sent(frame.data, end, was_heard, collided)
