"""This module measures the level and the spectrum of audio, for display."""

import math

import numpy as np

from packetgui.modem.kernel import Samples

SILENCE = -90.0
_SPECTRUM_SIZE = 2048


def decibels(amplitude: float) -> float:
    """Return an amplitude in dB relative to full scale, but no less than `SILENCE`."""
    return max(SILENCE, 20 * math.log10(amplitude + 1e-9))


def peak_level(samples: Samples) -> float:
    """Return the level of the highest sample, in dB relative to full scale."""
    return decibels(float(abs(samples).max(initial=0)))


def spectrum(samples: Samples, rate: int, top: float, bins: int) -> Samples:
    """Return the spectrum of the latest samples from 0 to `top` Hz, in dB relative to full scale."""
    piece = samples[-_SPECTRUM_SIZE:]
    amplitude = abs(np.fft.rfft(piece * np.hanning(len(piece)), _SPECTRUM_SIZE)) * 4 / max(1, len(piece))
    shown = np.interp(
        np.linspace(0, top, bins), np.fft.rfftfreq(_SPECTRUM_SIZE, 1 / rate), amplitude, right=0
    )
    return np.asarray(20 * np.log10(shown + 1e-9), np.float32)
