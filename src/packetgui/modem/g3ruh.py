"""The G3RUH detector.

A threshold makes the first decisions. An equaliser is fitted to them by least squares, over a window on both
sides of each block. It does not remove the echo of the last two symbols, since that would amplify noise: a
Viterbi search accounts for it. A second round is fitted to the decisions of the first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from packetgui.modem import slicer
from packetgui.modem.clock import CLOCK, observe, tick
from packetgui.modem.front_end import FrontEnd, roll_off
from packetgui.modem.kernel import Record, Records, Samples, kernel, power, record
from packetgui.modem.lane import LANE, WRAP, push
from packetgui.modem.trellis import DELAY, TRELLIS, advance, decide

STEPS = 4
_CLOCK_LAG = 128
_OFFSET_LAG = 128
_BLOCK = 64
_REACH = 3
"""Blocks to either side that an equaliser is fitted to."""
_LEAST_CLOCK_LINE = 0.05
"""Hum and silence are easy to equalise, but have no clock in them."""
_STATES = 4
_TAPS = 12
# A row of the fit: half-symbol samples, a constant, the two symbols before, and the symbol to be explained.
_CONSTANT, _ECHO, _TARGET, _ROW = _TAPS, _TAPS + 1, _TAPS + 3, _TAPS + 4
_SAMPLES_WRAP, _SYMBOLS_WRAP = 2047, 1023
_TURN = np.exp(-2j * np.pi * np.arange(STEPS) / STEPS)

_STATE = record(
    samples=np.int64,
    raw=(np.float32, _SAMPLES_WRAP + 1),
    audio=(np.float32, _SAMPLES_WRAP + 1),
    offset=(np.float64, 2),
    level=np.float64,
    line=np.complex128,
    symbols=np.int64,
    half=(np.float32, 2 * (_SYMBOLS_WRAP + 1)),
    time=(np.float64, _SYMBOLS_WRAP + 1),
    opening=np.float64,
    scatter=np.float64,
    snr=np.float64,
)
_ROUND = record(
    blocks=np.int64,
    products=(np.float32, (2 * _REACH + 1, _ROW, _ROW)),
    rows=(np.float32, (_ROW, _BLOCK)),
    system=(np.float64, (_ROW, _ROW)),
    weights=(np.float64, _ROW),
)


class G3ruhDetector:
    def __init__(self, baud: int, rate: int) -> None:
        self._front = FrontEnd(
            rate, STEPS * baud, 6 / baud, [lambda hz: roll_off(hz, 0.35 * baud, 0.8 * baud)]
        )
        rounds = 2 if baud > 4800 else 1  # At 4800 Bd, a second one would delay each frame by 50 ms.
        self._state, self._clock = np.zeros(1, _STATE), np.zeros(1, CLOCK)
        self._rounds, self._trellises = np.zeros(rounds, _ROUND), np.zeros(rounds, TRELLIS)
        self._slicer = np.zeros(1, slicer.SLICER)
        self._slicer["haste"], self._slicer["step"] = 1, 1 / STEPS
        self.lanes = np.zeros(rounds + 2, LANE)
        self.repairable_lanes = 1
        self.lag = _OFFSET_LAG + _CLOCK_LAG + rounds * (_REACH + 2) * _BLOCK

    def feed(self, samples: Samples) -> float:
        """Returns how well the latest symbols fit a signal, as a ratio of signal to noise."""
        return _run(
            self._front.feed(samples),
            self._state,
            self._clock,
            self._rounds,
            self._trellises,
            self._slicer,
            self.lanes,
        )

    def eye(self, symbols: int) -> Samples:
        state = self._state[0]
        centres = state["time"][(state["symbols"] - 1 - np.arange(min(symbols, 200))) & _SYMBOLS_WRAP] * STEPS
        places = centres[:, None] + np.linspace(-STEPS, STEPS, 17)
        whole, part = np.floor(places).astype(int), places % 1
        traces = (
            state["audio"][whole & _SAMPLES_WRAP] * (1 - part)
            + state["audio"][(whole + 1) & _SAMPLES_WRAP] * part
        )
        return np.asarray(traces / (abs(traces[:, 8]).mean() + 1e-9), np.float32)


@kernel
def _run(
    audio: Samples,
    states: Records,
    clocks: Records,
    rounds: Records,
    trellises: Records,
    slicers: Records,
    lanes: Records,
) -> float:
    state, clock = states[0], clocks[0]
    for row in range(len(audio)):
        value = _take_sample(state, audio[row, 0])
        slicer.feed(slicers[0], value, state.samples / STEPS - _OFFSET_LAG, lanes[len(rounds) + 1])
        if state.samples % STEPS == 0:
            observe(clock, state.line, _CLOCK_LAG)
            state.line = 0
            while clock.next < state.samples // STEPS - _CLOCK_LAG:
                _slice(state, tick(clock), lanes[len(rounds)])
            for index in range(len(rounds)):
                teacher, lane = lanes[len(rounds) - index], lanes[len(rounds) - index - 1]
                if teacher.count >= (rounds[index].blocks + 1) * _BLOCK + _TAPS:
                    snr = _equalise(state, rounds[index], trellises[index], teacher, lane)
                    state.snr = state.snr if index else snr
    return float(state.snr) if power(clock.second) > _LEAST_CLOCK_LINE**2 else 0.0


@kernel
def _take_sample(state: Record, sample: float) -> float:
    """Take off the offset of a mistuned receiver, and even out the level."""
    count, share = state.samples, 2 / (_OFFSET_LAG * STEPS + 2)
    state.raw[count & _SAMPLES_WRAP] = sample
    state.offset[0] += share * (sample - state.offset[0]) + 1e-20
    state.offset[1] += share * (state.offset[0] - state.offset[1])
    value = state.raw[(count - _OFFSET_LAG * STEPS) & _SAMPLES_WRAP] - state.offset[1]
    state.level += (abs(value) - state.level) / (48 * STEPS) + 1e-12
    value = max(-3.0, min(3.0, value / state.level))
    state.audio[count & _SAMPLES_WRAP] = value
    state.line += abs(value) * _TURN[count % STEPS]
    state.samples += 1
    return float(value)


@kernel
def _between(state: Record, place: float) -> float:
    """Cubic interpolation."""
    whole = math.floor(place)
    part, audio = place - whole, state.audio
    a, b = audio[(whole - 1) & _SAMPLES_WRAP], audio[whole & _SAMPLES_WRAP]
    c, d = audio[(whole + 1) & _SAMPLES_WRAP], audio[(whole + 2) & _SAMPLES_WRAP]
    return float(b + 0.5 * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a))))


@kernel
def _slice(state: Record, time: float, lane: Record) -> None:
    slot, value = state.symbols & _SYMBOLS_WRAP, _between(state, time * STEPS)
    state.half[2 * slot], state.half[2 * slot + 1] = value, _between(state, (time + 0.5) * STEPS)
    state.time[slot] = time
    state.symbols += 1
    state.opening += (abs(value) - state.opening) / 64 + 1e-20
    state.scatter += ((abs(value) - state.opening) ** 2 - state.scatter) / 64 + 1e-20
    ratio = state.opening / (state.scatter + 1e-3)
    push(lane, int(value > 0), 1, 2 * abs(value) * ratio, state.opening * ratio / 2, time - _OFFSET_LAG)


@kernel
def _equalise(state: Record, this: Record, trellis: Record, teacher: Record, lane: Record) -> float:
    """Learn from the teacher's next block, then detect the block in the middle of the window."""
    _fill_rows(state, this, this.blocks)
    for at in range(_BLOCK):
        symbol = this.blocks * _BLOCK + at
        for column, back in ((_TARGET, 0), (_ECHO, 1), (_ECHO + 1, 2)):
            this.rows[column, at] = 2.0 * teacher.bit[(symbol - back) & WRAP] - 1
    for one in range(_ROW):
        for other in range(one + 1):
            total = np.float32(0)
            for at in range(_BLOCK):
                total += this.rows[one, at] * this.rows[other, at]
            this.products[this.blocks % (2 * _REACH + 1), one, other] = total
    error = _fit(this.products, this.system, this.weights) / ((2 * _REACH + 1) * _BLOCK) + 1e-3
    block, weights, snr = this.blocks - _REACH, this.weights, max(0.0, 1 - error) / (2 * error)
    this.blocks += 1
    if block < 0:
        return 0.0
    _fill_rows(state, this, block)
    for at in range(_BLOCK):
        heard = 0.0
        for column in range(_ECHO):
            heard += weights[column] * this.rows[column, at]
        for before in range(_STATES):
            rest = heard + weights[_ECHO] * (2 * (before & 1) - 1) + weights[_ECHO + 1] * ((before & 2) - 1)
            trellis.gain[before, 0], trellis.gain[before, 1] = -((rest + 1) ** 2), -((rest - 1) ** 2)
        advance(trellis, _STATES)
        symbol = block * _BLOCK + at - DELAY
        if symbol >= 0:
            bit, rival, margin = decide(trellis, _STATES)
            push(
                lane, bit, rival, margin / (2 * error), snr, state.time[symbol & _SYMBOLS_WRAP] - _OFFSET_LAG
            )
    return snr


@kernel
def _fill_rows(state: Record, this: Record, block: int) -> None:
    for tap in range(_TAPS):
        for at in range(_BLOCK):
            this.rows[tap, at] = state.half[(2 * (block * _BLOCK + at) + tap - 5) & (2 * _SYMBOLS_WRAP + 1)]
    this.rows[_CONSTANT, :] = 1


@kernel
def _fit(products: Samples, system: NDArray[np.float64], weights: NDArray[np.float64]) -> float:
    """Least squares by Cholesky's method. Returns the squared error that is left."""
    for one in range(_ROW):
        for other in range(one + 1):
            # The ridge keeps the fit calm where the band is empty, or a preamble has no variety.
            total = 2.0 if one == other and one != _TARGET else 0.0
            for block in range(len(products)):
                total += products[block, one, other]
            for inner in range(other):
                total -= system[one, inner] * system[other, inner]
            system[one, other] = math.sqrt(max(total, 1e-6)) if one == other else total / system[other, other]
    for one in range(_TARGET - 1, -1, -1):
        total = system[_TARGET, one]
        for other in range(one + 1, _TARGET):
            total -= system[other, one] * weights[other]
        weights[one] = total / system[one, one]
    return float(system[_TARGET, _TARGET] ** 2)
