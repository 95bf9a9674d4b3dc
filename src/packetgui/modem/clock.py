"""This module recovers the symbol clock from a signal that peaks once in each symbol.

The clock is the phase of that signal's spectral line at the baud rate.

Symbols are taken as far behind the input as the smoothing lags. So the clock is right from a burst's first
symbol, and a sender's clock error does not bias it.
"""

import math

import numpy as np

from packetgui.modem.kernel import Record, kernel, record

CLOCK = record(first=np.complex128, second=np.complex128, phase=np.float64, next=np.float64)


@kernel
def observe(clock: Record, line: complex, lag: int) -> None:
    """Update the clock's phase from `line`, one symbol period's Fourier component at the baud rate."""
    share = 2 / (lag + 2)
    clock.first += share * (line - clock.first) + 1e-20
    clock.second += share * (clock.first - clock.second)
    clock.phase = -math.atan2(clock.second.imag, clock.second.real) / (2 * math.pi)


@kernel
def tick(clock: Record) -> float:
    """Return the time of the next symbol, in symbol periods, and advance the clock."""
    error = clock.phase - clock.next
    time: float = max(0.0, clock.next + error - math.floor(error + 0.5))
    clock.next = time + 1
    return time
