"""This module keeps the paths and scores of a Viterbi search whose state is the last few bits."""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record

MAX_STATES = 8
DELAY = 11
"""A bit is decided this many symbols after it came in."""
_WRAP = 15
TRELLIS = record(
    count=np.int64,
    best=np.int64,
    gain=(np.float32, (MAX_STATES, 2)),
    came_from=(np.int64, MAX_STATES),
    score=(np.float32, (2, MAX_STATES)),
    path=(np.int64, (2, MAX_STATES)),
    margin=(np.float32, (_WRAP + 1, MAX_STATES)),
    flips=(np.int64, (_WRAP + 1, MAX_STATES)),
)


@kernel
def advance(trellis: Record, states: int) -> None:
    """Advance the search by one symbol. The caller has filled in `gain[state, bit]`."""
    old = trellis.count & 1
    new = ~trellis.count & 1
    slot = trellis.count & _WRAP
    floor = trellis.score[old, trellis.best]
    top = np.float32(-1e30)
    for state in range(states):
        bit = state & 1
        low = state >> 1
        high = low + (states >> 1)
        by_low = trellis.score[old, low] + trellis.gain[low, bit] - floor
        by_high = trellis.score[old, high] + trellis.gain[high, bit] - floor
        winner = low if by_low >= by_high else high
        score = max(by_low, by_high)
        trellis.came_from[state] = winner
        trellis.score[new, state] = score
        trellis.path[new, state] = (trellis.path[old, winner] << 1 | bit) & 0xFFFFFFFF
        trellis.margin[slot, state] = abs(by_low - by_high)
        trellis.flips[slot, state] = (trellis.path[old, low] ^ trellis.path[old, high]) << 1
        if score > top:
            top = score
            trellis.best = state
    trellis.count += 1


@kernel
def decide(trellis: Record, states: int) -> tuple[int, int, float]:
    """Return the bit `DELAY` symbols back, and the differing bits and margin of the path that lost there."""
    state = trellis.path[trellis.count & 1, trellis.best] >> DELAY & (states - 1)
    slot = (trellis.count - 1 - DELAY) & _WRAP
    return state & 1, trellis.flips[slot, state] & 0xFFFF, trellis.margin[slot, state]
