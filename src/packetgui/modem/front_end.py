"""This module filters audio of any sample rate, and resamples it to a whole number of samples per symbol."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from packetgui.modem.kernel import Samples, kernel

Response = Callable[[NDArray[np.float64]], NDArray[np.complex128] | NDArray[np.float64]]
"""A Response returns the wanted gain of a filter at frequencies above zero."""
_PHASES = 64


def roll_off(distance: NDArray[np.float64], flat: float, zero: float) -> NDArray[np.float64]:
    """Return a gain that is 1 up to `flat`, and falls as a cosine to 0 at `zero`."""
    return np.cos(np.pi / 2 * np.clip((distance - flat) / (zero - flat), 0, 1))


class FrontEnd:
    """A FrontEnd is a polyphase filter bank. A general resampler would add a second filter and its delay."""

    def __init__(self, rate: int, new_rate: int, span: float, responses: Sequence[Response]) -> None:
        length = 8 * int(np.ceil(span * rate / 8))
        times = (np.arange(_PHASES)[:, None] / _PHASES + length / 2 - 1 - np.arange(length)) / rate
        window = np.sqrt(abs(np.cos(np.pi * times * rate / length)))
        frequencies = np.linspace(0, min(rate / 2, max(new_rate / 2, 4000)), 256)
        grid = np.linspace(times.min(), times.max(), 1024)
        waves = np.exp(2j * np.pi * grid[:, None] * frequencies)
        taps = [
            np.interp(times, grid, (waves @ response(frequencies)).real) * window for response in responses
        ]
        self._taps = np.ascontiguousarray(np.stack(taps, axis=1) * (2 * frequencies[1] / rate), np.float32)
        self._step = rate / new_rate
        # These zeros make output sample 0 lie on input sample 0.
        self._kept = np.zeros(length // 2 - 1, np.float32)
        self._position = 0.0

    def feed(self, samples: Samples) -> Samples:
        """Return the filtered audio, with a row for each output sample and a column for each response."""
        audio = np.concatenate((self._kept, samples))
        count = max(0, int((len(audio) - self._taps.shape[2] - self._position) / self._step) + 1)
        filtered = _filter(audio, self._taps, self._position, self._step, count)
        used, self._position = divmod(self._position + count * self._step, 1.0)
        self._kept = audio[int(used) :]
        return filtered


@kernel
def _filter(audio: Samples, taps: Samples, position: float, step: float, count: int) -> Samples:
    filtered = np.empty((count, taps.shape[1]), np.float32)
    for row in range(count):
        offset = np.uint64((position + row * step) * _PHASES)
        start = offset // np.uint64(_PHASES)
        phase = offset % np.uint64(_PHASES)
        for column in range(taps.shape[1]):
            total = np.float32(0)
            for tap in range(taps.shape[2]):
                total += audio[start + np.uint64(tap)] * taps[phase, column, tap]
            filtered[row, column] = total
    return filtered
