"""The classic AFSK detector: a threshold, and a clock that follows the crossings.

It is 3 to 4 dB behind the sequence detector, but it also reads senders whose phase jumps, whose timing is unsteady,
or of whose tones only one is usable.
"""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record
from packetgui.modem.lane import push

COUNT = 3
"""The difference of the tones, the low tone alone (as power, which keeps its runs short where distortion
spreads it), and the high tone alone."""
_STEP = 1 / 8
SLICER = record(
    smooth=(np.float64, 2),
    top=np.float64,
    bottom=np.float64,
    last=np.float64,
    phase=np.float64,
    crossing=np.float64,
    opening=np.float64,
    scatter=np.float64,
)


@kernel
def feed(slicer: Record, kind: int, low: float, high: float, symbol_time: float, lane: Record) -> None:
    slicer.smooth[0] += 0.7 * ((high - low if kind == 0 else -low * low if kind == 1 else high) - slicer.smooth[0]) + 1e-20
    slicer.smooth[1] += 0.7 * (slicer.smooth[0] - slicer.smooth[1])
    value = slicer.smooth[1]
    # Each level is the mean of what lies on its side. Peaks would be set by the overshoot at a change of tone.
    is_high = 2 * value > slicer.top + slicer.bottom
    slicer.top += (0.02 if is_high else 0.0005) * (value - slicer.top)
    slicer.bottom += (0.0005 if is_high else 0.02) * (value - slicer.bottom)
    value = (2 * value - slicer.top - slicer.bottom) / (slicer.top - slicer.bottom + 1e-15)
    slicer.phase += _STEP
    if slicer.phase >= 0.5:
        slicer.phase -= 1
        centre = value - (value - slicer.last) * min(1.0, (slicer.phase + 0.5) / _STEP)
        slicer.opening += (abs(centre) - slicer.opening) / 24 + 1e-20
        slicer.scatter += ((abs(centre) - slicer.opening) ** 2 - slicer.scatter) / 24 + 1e-20
        scatter = slicer.scatter + 1e-3
        push(lane, int(centre > 0), 1, 2 * abs(centre) * slicer.opening / scatter, slicer.opening**2 / scatter, symbol_time)
    if (value > 0) != (slicer.last > 0):
        ago = _STEP * value / (value - slicer.last)
        length, slicer.crossing = symbol_time - ago - slicer.crossing, symbol_time - ago
        # The middle of a run counts, and not its edges: where one level's runs are too long, edges lock falsely.
        error = slicer.phase - ago - (length - max(1.0, np.rint(length))) / 2
        slicer.phase -= 0.25 * (error - np.rint(error))
    slicer.last = value
