"""The bookkeeping of a Viterbi search whose state is the last few bits."""

import numpy as np

from packetgui.modem.kernel import Record, kernel, record

MAX_STATES = 8
DELAY = 11
"""Symbols until a bit is decided."""
_WRAP = 15
TRELLIS = record(
    count=np.int64,
    best=np.int64,
    gain=(np.float32, (MAX_STATES, 2)),
    came_from=(np.int64, MAX_STATES),
    score=(np.float32, (2, MAX_STATES)),
    path=(np.int64, (2, MAX_STATES)),
    margin=(np.float32, (_WRAP + 1, MAX_STATES)),
    rival=(np.int64, (_WRAP + 1, MAX_STATES)),
)


@kernel
def advance(trellis: Record, states: int) -> None:
    """One symbol. The caller has filled in `gain[state, bit]`."""
    old, new, slot = trellis.count & 1, ~trellis.count & 1, trellis.count & _WRAP
    floor, top = trellis.score[old, trellis.best], np.float32(-1e30)
    for state in range(states):
        bit, low = state & 1, state >> 1
        high = low + (states >> 1)
        by_low = trellis.score[old, low] + trellis.gain[low, bit] - floor
        by_high = trellis.score[old, high] + trellis.gain[high, bit] - floor
        winner, score = low if by_low >= by_high else high, max(by_low, by_high)
        trellis.came_from[state], trellis.score[new, state] = winner, score
        trellis.path[new, state] = (trellis.path[old, winner] << 1 | bit) & 0xFFFFFFFF
        trellis.margin[slot, state] = abs(by_low - by_high)
        trellis.rival[slot, state] = (trellis.path[old, low] ^ trellis.path[old, high]) << 1
        if score > top:
            top, trellis.best = score, state
    trellis.count += 1


@kernel
def decide(trellis: Record, states: int) -> tuple[int, int, float]:
    """The bit DELAY symbols back, and the path that lost there: its differing bits, and by how much."""
    state = trellis.path[trellis.count & 1, trellis.best] >> DELAY & (states - 1)
    slot = (trellis.count - 1 - DELAY) & _WRAP
    return state & 1, trellis.rival[slot, state] & 0xFFFF, trellis.margin[slot, state]
