"""The receiving half of the sound modem: audio in; frames, carrier and the front panel's audio out."""

from dataclasses import astuple, dataclass

import numpy as np

from packetgui.modem.kernel import Samples
from packetgui.modem.meters import peak_level
from packetgui.modem.modes import Counters, Decoded, Framing
from packetgui.modem.probes import BitErrorMeter
from packetgui.modem.receiver import Receiver
from packetgui.modem.transmitter import transmission
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import SoundOptions

_SHOWN_EVERY = 0.1
_SOUND_LEVEL = -40.0
_SOUND_HOLD = 0.7
"""Bridges the pauses of speech."""


@dataclass(frozen=True, slots=True)
class RxResult:
    frames: list[Decoded]
    carrier: bool
    audio: Audio | None


def warm_up(bauds: tuple[int, ...]) -> None:
    """Runs every loop once, so that none is compiled while the sound card waits."""
    for baud in bauds:
        receiver = Receiver(baud, 48000)
        for framing in (Framing.FX25, Framing.IL2P):
            receiver.feed(transmission([bytes(20)], baud, 48000, framing)[:-400])
            receiver.flush()


class AudioReceiver:
    def __init__(self, options: SoundOptions, rate: int) -> None:
        self._receivers = [Receiver(baud, rate) for baud in options.bauds]
        self._meters = [BitErrorMeter(each.counters) for each in self._receivers]
        self._rate, self._waits_for_any_sound = rate, options.waits_for_any_sound
        self._in_focus = self._receivers[0]
        self._unshown: list[Samples] = []
        self._quiet = _SOUND_HOLD

    @property
    def counters(self) -> Counters:
        return Counters(*map(sum, zip(*(astuple(each.counters) for each in self._receivers), strict=True)))

    def feed(self, samples: Samples) -> RxResult:
        frames = [frame for each in self._receivers for frame in each.feed(samples)]
        busy = next((each for each in self._receivers if each.has_carrier), None)
        self._in_focus = busy or self._in_focus
        if self._waits_for_any_sound:
            self._quiet = 0 if peak_level(samples) > _SOUND_LEVEL else self._quiet + len(samples) / self._rate
        self._unshown.append(samples)
        is_due = sum(map(len, self._unshown)) >= _SHOWN_EVERY * self._rate
        return RxResult(frames, bool(busy) or self._quiet < _SOUND_HOLD, self._show() if is_due else None)

    def _show(self) -> Audio:
        for receiver, meter in zip(self._receivers, self._meters, strict=True):
            meter.feed(receiver.take_bits())
        samples, focus = np.concatenate(self._unshown), self._in_focus
        eye = focus.eye() if focus.has_carrier else None
        audio = Audio(samples, self._rate, peak_level(samples), eye)
        self._unshown = []
        return audio
