"""This module is the classic detector: a threshold, and a clock that follows the zero crossings.

It is some dB worse than the Viterbi searches. But it also reads senders whose phase jumps, whose timing is
unsteady or far off, or of whose tones only one is usable.
"""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record
from packetgui.modem.lane import push

SLICER = record(
    # The caller sets these two: the share of a new sample in the smoothed signal, and symbols per sample.
    smoothing=np.float64,
    step=np.float64,
    smooth=(np.float64, 2),
    top=np.float64,
    bottom=np.float64,
    last=np.float64,
    phase=np.float64,
    rate_error=np.float64,
    crossing=np.float64,
    opening=np.float64,
    scatter=np.float64,
)
_PHASE_GAIN = 0.35
# The clock also learns the sender's rate error, and slowly forgets it, so that noise cannot move it far.
_RATE_GAIN = 0.004
_RATE_LEAK = 0.01


@kernel
def feed(slicer: Record, sample: float, symbol_time: float, lane: Record) -> None:
    """Process one sample, and append a bit to the lane if a symbol's centre has passed."""
    slicer.smooth[0] += slicer.smoothing * (sample - slicer.smooth[0]) + 1e-20
    slicer.smooth[1] += slicer.smoothing * (slicer.smooth[0] - slicer.smooth[1])
    value = slicer.smooth[1]
    # Each level is the mean of what lies on its side. Peaks would be set by the
    # overshoot at a change of tone.
    is_high = 2 * value > slicer.top + slicer.bottom
    slicer.top += (0.02 if is_high else 0.0005) * (value - slicer.top)
    slicer.bottom += (0.0005 if is_high else 0.02) * (value - slicer.bottom)
    value = (2 * value - slicer.top - slicer.bottom) / (slicer.top - slicer.bottom + 1e-15)
    slicer.phase += slicer.step * (1 + slicer.rate_error)
    if slicer.phase >= 0.5:
        slicer.phase -= 1
        centre = value - (value - slicer.last) * min(1.0, (slicer.phase + 0.5) / slicer.step)
        slicer.opening += (abs(centre) - slicer.opening) / 24 + 1e-20
        slicer.scatter += ((abs(centre) - slicer.opening) ** 2 - slicer.scatter) / 24 + 1e-20
        ratio = slicer.opening / (slicer.scatter + 1e-3)
        push(lane, int(centre > 0), 1, 2 * abs(centre) * ratio, slicer.opening * ratio, symbol_time)
    if (value > 0) != (slicer.last > 0):
        ago = slicer.step * value / (value - slicer.last)
        length = symbol_time - ago - slicer.crossing
        slicer.crossing = symbol_time - ago
        # The middle of a run counts, and not its edges: where one level's runs
        # are too long, edges lock falsely.
        error = slicer.phase - ago - (length - max(1.0, np.rint(length))) / 2
        error -= np.rint(error)
        slicer.phase -= _PHASE_GAIN * error
        slicer.rate_error -= _RATE_GAIN * error + _RATE_LEAK * slicer.rate_error
    slicer.last = value
