"""Simulated radio paths, and ramps: runs of frames in rising noise. Everything is seeded."""

from dataclasses import dataclass

import numpy as np

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind
from packetgui.modem.modes import TONES, Framing
from packetgui.modem.transmitter import channel_bits, modulate

RATE = 48000
_DEVIATION = 3000
_EMPHASIS_CORNER = 300


@dataclass(frozen=True)
class Path:
    name: str
    baud: int
    span: tuple[float, float]
    """Eb/N0 in dB of the first and the last frame. On FM it is that of the carrier."""
    target: float
    """The lead over Dire Wolf to reach, in dB."""
    twist: float = 0
    """Of the high tone over the low one, in dB."""
    tone_error: float = 0
    """Each frame's tones are off by up to this share, and its clock by up to a quarter of it."""
    mistuning: float = 0
    """Each frame is off by up to so many Hz."""
    fm: bool = False
    pre_emphasis: bool = False
    de_emphasis: bool = False


PATHS = (
    Path("1200 Bd, white noise", 1200, (14, 3), 3),
    Path("1200 Bd, high tone 5 dB up", 1200, (15, 3), 3, twist=5),
    Path("1200 Bd, high tone 5 dB down", 1200, (15, 3), 3, twist=-5),
    Path("1200 Bd, tones up to 2 % off", 1200, (14, 3), 1.5, tone_error=0.02),
    Path("1200 Bd, FM, flat", 1200, (21, 11), 1.5, fm=True),
    Path("1200 Bd, FM, with emphasis", 1200, (21, 11), 1.5, fm=True, pre_emphasis=True, de_emphasis=True),
    Path("1200 Bd, FM, de-emphasis only", 1200, (21, 11), 1.5, fm=True, de_emphasis=True),
    Path("300 Bd, white noise", 300, (14, 2), 3),
    Path("300 Bd, mistuned up to 30 Hz", 300, (15, 2), 3, mistuning=30),
    Path("9600 Bd, white noise", 9600, (13, 3), 1.2),
    Path("9600 Bd, FM", 9600, (15, 5), 1.2, fm=True),
)


def make_frames(count, rng):
    """75 bytes each."""
    texts = (b"%04d " % number + rng.integers(0x41, 0x5B, 54, np.uint8).tobytes() for number in range(count))
    return [
        Frame(Callsign("CQ"), Callsign("DL1AAA"), Kind.UI, pid=0xF0, info=text).encode() for text in texts
    ]


def ramp(path, count, seed=1, framing=Framing.AX25, span=None):
    """The frames, and audio at RATE in which each is a transmission of its own."""
    rng = np.random.default_rng(seed)
    frames = make_frames(count, rng)
    pieces = []
    for frame, decibels in zip(frames, np.linspace(*(span or path.span), count), strict=True):
        bits = channel_bits([frame], path.baud, framing, tx_delay=200 / min(path.baud, 2400), tail=0)
        pieces.append(_through(path, _send(path, bits, rng), decibels, rng))
    audio = np.concatenate(pieces)
    return frames, (audio * (0.9 / abs(audio).max())).astype(np.float32)


def threshold(path, heard, count):
    """The mean Eb/N0 at which a frame starts to decode."""
    return path.span[0] + (path.span[1] - path.span[0]) * heard / count


def _send(path, bits, rng):
    if path.baud not in TONES:
        return modulate(bits, path.baud, RATE).astype(float)
    tones = np.array(TONES[path.baud]) * (1 + rng.uniform(-1, 1, 2) * path.tone_error)
    tones += rng.uniform(-1, 1) * path.mistuning
    baud = path.baud * (1 + rng.uniform(-1, 1) * path.tone_error / 4)
    symbols = (np.arange(int((len(bits) - 1) * RATE / baud)) * baud / RATE).astype(int)
    audio = np.sin(2 * np.pi * np.cumsum(tones[bits[symbols]]) / RATE)
    if path.twist:
        slope = path.twist / (20 * np.log10(tones[1] / tones[0]))
        audio = _filter(audio, lambda hz: (np.clip(abs(hz), 300, 4000) / 1700) ** slope).real
    return audio


def _through(path, audio, decibels, rng):
    gap = int(rng.integers(RATE // 20, RATE // 10))
    noise_power = RATE / path.baud / 10 ** (decibels / 10)
    if not path.fm:
        signal = np.pad(audio / np.sqrt(np.mean(audio**2)), gap)
        return signal + rng.normal(0, np.sqrt(noise_power / 2), len(signal))
    if path.pre_emphasis:
        audio = _filter(audio, lambda hz: (1 + 1j * hz / _EMPHASIS_CORNER) * (abs(hz) < 4000)).real
    audio = audio / np.quantile(abs(audio), 0.99)
    carrier = np.pad(np.exp(2j * np.pi * _DEVIATION * np.cumsum(audio) / RATE), gap)
    carrier += rng.normal(0, np.sqrt(noise_power / 2), (len(carrier), 2)) @ [1, 1j]
    carrier = _filter(carrier, lambda hz: 1 / np.sqrt(1 + (hz / 7500) ** 16))
    heard = np.angle(carrier[1:] * carrier[:-1].conj())
    return _filter(heard, lambda hz: 1 / (1 + 1j * hz / _EMPHASIS_CORNER)).real if path.de_emphasis else heard


def _filter(signal, response):
    size = 1 << len(signal).bit_length()
    return np.fft.ifft(np.fft.fft(signal, size) * response(np.fft.fftfreq(size, 1 / RATE)))[: len(signal)]
