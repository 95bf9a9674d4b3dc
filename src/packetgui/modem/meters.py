"""What the operator is shown of the audio: its level and its spectrum."""

import math

import numpy as np

from packetgui.modem.kernel import Samples

SILENCE = -90.0
_SPECTRUM_SIZE = 2048


def decibels(amplitude: float) -> float:
    return max(SILENCE, 20 * math.log10(amplitude + 1e-9))


def peak_level(samples: Samples) -> float:
    """In dB below full scale."""
    return decibels(float(abs(samples).max(initial=0)))


def spectrum(samples: Samples, rate: int, top: float, bins: int) -> Samples:
    """In dB below full scale, from 0 to `top` Hz."""
    piece = samples[-_SPECTRUM_SIZE:]
    amplitude = abs(np.fft.rfft(piece * np.hanning(len(piece)), _SPECTRUM_SIZE)) * 4 / max(1, len(piece))
    shown = np.interp(
        np.linspace(0, top, bins), np.fft.rfftfreq(_SPECTRUM_SIZE, 1 / rate), amplitude, right=0
    )
    return np.asarray(20 * np.log10(shown + 1e-9), np.float32)
