"""When a transmission ends, on a model of the cards and sound servers, with a simulated clock."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from packetgui.errors import DeviceError
from packetgui.ports.sound import card as sound_card
from packetgui.ports.sound_options import SoundOptions

RATE, SIZE = 48000, 38400


class Output:
    """Starts `delay` after the first write. Takes `step` frames at once, `lead` before they sound."""

    samplerate, channels, latency = RATE, 1, 0.64

    def __init__(self, delay, step, lead):
        self.delay, self.step, self.lead = delay, step, lead
        self.now, self.begin, self.pieces, self.heard = 0.0, None, [], None

    def sleep(self, seconds):
        self.now += seconds

    @property
    def write_available(self):
        if not self.pieces:
            return SIZE
        taken = max(0, int((self.now - self.begin + self.lead) * RATE)) // self.step * self.step
        is_wrapped = len(self.pieces[0]) == SIZE  # As ALSA's plugin for PulseAudio does.
        return SIZE - sum(map(len, self.pieces)) + taken + is_wrapped * (SIZE - 1)

    def write(self, frames):
        self.begin = self.begin or self.now + self.delay
        self.pieces.append(frames[:, 0])

    def abort(self):
        self.heard = np.concatenate(self.pieces)[: max(0, int((self.now - self.begin) * RATE))]

    def start(self):
        pass

    close = start


def play(monkeypatch, output, audio):
    monkeypatch.setattr(sound_card, "time", SimpleNamespace(sleep=output.sleep, monotonic=lambda: output.now))
    monkeypatch.setattr(sound_card, "find_sound_devices", lambda way: {"card": 0})
    library = SimpleNamespace(
        InputStream=lambda *_: output, OutputStream=lambda *_: output, PortAudioError=OSError
    )
    monkeypatch.setattr(sound_card, "_library", lambda: library)
    card = sound_card.SoundCard(SoundOptions.parse({}))
    try:
        card.play(audio, threading.Event())
    finally:
        card.close()


@pytest.mark.parametrize("seconds", [0.05, 0.3, 0.81, 5])
@pytest.mark.parametrize("delay", [0, 0.045, 0.7])
@pytest.mark.parametrize(("step", "lead"), [(1, 0), (480, 0), (9600, 0), (9600, 0.04)])
def test_all_is_heard_and_little_more(monkeypatch, seconds, delay, step, lead):
    output, audio = Output(delay, step, lead), np.arange(1, seconds * RATE, dtype=np.float32)
    play(monkeypatch, output, audio)
    assert np.array_equal(output.heard[: len(audio)], audio) and not output.heard[len(audio) :].any()
    assert len(output.heard) < max(len(audio), step) + 0.08 * RATE


def test_a_card_that_never_starts_has_stalled(monkeypatch):
    output = Output(1000, 480, 0)
    with pytest.raises(DeviceError, match="stalled"):
        play(monkeypatch, output, np.ones(RATE, np.float32))
    assert output.now < 3
