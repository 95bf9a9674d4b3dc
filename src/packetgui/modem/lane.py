"""A lane holds the recent bits of one detector, as they were on the channel, and how sure it is of them."""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record

SIZE = 1 << 15
WRAP = SIZE - 1
LANE = record(
    count=np.int64,
    bit=(np.uint8, SIZE),
    # The second-best reading that ends at this bit: which bits differ (the
    # lowest is this one), and its log odds.
    rival=(np.uint16, SIZE),
    odds=(np.float32, SIZE),
    snr=(np.float32, SIZE),
    symbol_time=(np.float64, SIZE),
)


@kernel
def push(lane: Record, bit: int, rival: int, odds: float, snr: float, symbol_time: float) -> None:
    at = lane.count & WRAP
    lane.bit[at], lane.rival[at], lane.odds[at] = bit, rival, odds
    lane.snr[at], lane.symbol_time[at] = snr, symbol_time
    lane.count += 1
