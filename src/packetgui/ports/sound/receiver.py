"""This module is the sound modem's receiver. It turns audio into frames, DCD and data for the displays."""

import numpy as np
from msgspec import Struct
from msgspec.structs import astuple

from packetgui.modem.kernel import Samples
from packetgui.modem.meters import peak_level
from packetgui.modem.modes import Counters, Decoded, Framing
from packetgui.modem.probes import BitErrorMeter
from packetgui.modem.receiver import Receiver
from packetgui.modem.transmitter import transmission
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import SoundOptions

_DISPLAY_INTERVAL = 0.1
_SOUND_THRESHOLD_DB = -40.0
_SOUND_HOLD = 0.7
"""The channel stays busy so many seconds after a sound, to bridge the pauses of speech."""


class RxResult(Struct, frozen=True):
    """An RxResult is what one block of audio has yielded. `audio` is set when the displays are due."""

    frames: list[Decoded]
    carrier: bool
    audio: Audio | None


def warm_up(bauds: tuple[int, ...]) -> None:
    """Run every loop of the modem once, so that numba compiles none while the sound card waits."""
    for baud in bauds:
        receiver = Receiver(baud, 48000)
        for framing in (Framing.FX25, Framing.IL2P):
            receiver.feed(transmission([bytes(20)], baud, 48000, framing)[:-400])
            receiver.flush()


class AudioReceiver:
    """An AudioReceiver demodulates one audio input at each of the chosen speeds."""

    def __init__(self, options: SoundOptions, rate: int) -> None:
        self._receivers = [Receiver(baud, rate) for baud in options.bauds]
        self._meters = [BitErrorMeter(each.counters) for each in self._receivers]
        self._rate = rate
        self._waits_for_any_sound = options.waits_for_any_sound
        self._last_active = self._receivers[0]
        self._unshown: list[Samples] = []
        self._quiet_seconds = _SOUND_HOLD

    @property
    def counters(self) -> Counters:
        return Counters(*map(sum, zip(*(astuple(each.counters) for each in self._receivers), strict=True)))

    def feed(self, samples: Samples) -> RxResult:
        frames = [frame for each in self._receivers for frame in each.feed(samples)]
        busy = next((each for each in self._receivers if each.has_carrier), None)
        self._last_active = busy or self._last_active
        if self._waits_for_any_sound:
            self._quiet_seconds = (
                0
                if peak_level(samples) > _SOUND_THRESHOLD_DB
                else self._quiet_seconds + len(samples) / self._rate
            )
        self._unshown.append(samples)
        is_due = sum(map(len, self._unshown)) >= _DISPLAY_INTERVAL * self._rate
        return RxResult(
            frames, bool(busy) or self._quiet_seconds < _SOUND_HOLD, self._take_audio() if is_due else None
        )

    def _take_audio(self) -> Audio:
        for receiver, meter in zip(self._receivers, self._meters, strict=True):
            meter.feed(receiver.take_bits())
        samples = np.concatenate(self._unshown)
        eye = self._last_active.eye() if self._last_active.has_carrier else None
        audio = Audio(samples, self._rate, peak_level(samples), eye)
        self._unshown = []
        return audio
