"""This module repairs frames whose FCS is wrong.

It tries the detector's second-best readings, the likeliest first, until the FCS fits.

NRZI pairs up bit errors, so one wrong try in 32,768 passes. That is why tries are few, and why none is made
whose chance of being right is not far above that.
"""

import math

import numpy as np

from packetgui.modem.hdlc import BAD, HISTORY, has_addresses, line_decode, unstuff
from packetgui.modem.kernel import Bits, Record, kernel
from packetgui.modem.lane import WRAP

_WEAK_SPOTS = 7
_TRIES = 12
_MIN_LOG_CHANCE = math.log(1 / 250)
_TAIL = 6
"""A second-best reading is recorded up to this many bits after its last difference."""


@kernel
def log_chance(lane: Record, start: int, end: int) -> float:
    """Return the logarithm of the probability that every bit from `start` to `end` is right."""
    total = 0.0
    for at in range(start, end):
        odds = lane.odds[at & WRAP]
        if odds < 10:
            total -= math.log1p(math.exp(-odds))
    return total


@kernel
def channel_bits(lane: Record, start: int, end: int) -> Bits:
    """Return a copy of a lane's bits from `start` to `end`."""
    bits = np.empty(end - start, np.uint8)
    for at in range(start, end):
        bits[at - start] = lane.bit[at & WRAP]
    return bits


@kernel
def repair(
    lane: Record, start: int, end: int, scrambled: bool, chance: float, frame: Bits
) -> tuple[int, float]:
    """Write the repaired frame into `frame`, and return its length and log probability.

    `chance` is the `log_chance` of the bits as they are. The length is BAD if no repair was found.
    """
    if chance < _MIN_LOG_CHANCE:
        return BAD, 0.0
    spots = np.zeros(_WEAK_SPOTS, np.int64)
    odds = np.full(_WEAK_SPOTS, 1e9)
    for at in range(start, end + _TAIL):
        surest = np.argmax(odds)
        if lane.odds[at & WRAP] < odds[surest]:
            spots[surest] = at
            odds[surest] = lane.odds[at & WRAP]
    # Each number stands for the set of weak spots that its bits name.
    costs = np.zeros(1 << _WEAK_SPOTS)
    for choice in range(1, len(costs)):
        for spot in range(_WEAK_SPOTS):
            costs[choice] += odds[spot] * (choice >> spot & 1)
    costs[0] = 1e9
    for _ in range(_TRIES):
        cheapest = np.argmin(costs)
        likelihood = chance - costs[cheapest]
        if likelihood < _MIN_LOG_CHANCE:
            break
        costs[cheapest] = 1e9
        bits = channel_bits(lane, start - HISTORY, end)
        for spot in range(_WEAK_SPOTS):
            for back in range(16 * (cheapest >> spot & 1)):
                at = spots[spot] - back - start + HISTORY
                if 0 <= at < len(bits):
                    bits[at] ^= lane.flips[spots[spot] & WRAP] >> back & 1
        length = unstuff(line_decode(bits, scrambled), frame)
        if length > 0 and has_addresses(frame, length):
            return length, likelihood
    return BAD, 0.0
