"""This module defines the *lane*: a ring buffer of one detector's channel bits and their confidence."""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record

SIZE = 1 << 15
WRAP = SIZE - 1
LANE = record(
    count=np.int64,
    bit=(np.uint8, SIZE),
    # These two describe the second-best reading that ends at this bit. `flips` marks the bits in which it
    # differs, with this bit as the lowest. `odds` holds the log odds against it.
    flips=(np.uint16, SIZE),
    odds=(np.float32, SIZE),
    snr=(np.float32, SIZE),
    symbol_time=(np.float64, SIZE),
)


@kernel
def push(lane: Record, bit: int, flips: int, odds: float, snr: float, symbol_time: float) -> None:
    """Append one bit to a lane."""
    at = lane.count & WRAP
    lane.bit[at] = bit
    lane.flips[at] = flips
    lane.odds[at] = odds
    lane.snr[at] = snr
    lane.symbol_time[at] = symbol_time
    lane.count += 1
