"""This module detects the bits in G3RUH baseband audio.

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

SAMPLES_PER_SYMBOL = 4
"""Each symbol has this many samples."""
_CLOCK_LAG = 128
_OFFSET_LAG = 128
_BLOCK = 64
_FIT_RADIUS = 3
"""An equaliser is fitted to this many blocks on either side."""
_MIN_CLOCK_LINE = 0.05
"""A signal needs a line this strong at the baud rate. Hum and silence equalise well, but have none."""
_STATES = 4
_TAPS = 12
# A row of the fit holds half-symbol samples, a constant, the two symbols before, and the target symbol.
_CONSTANT = _TAPS
_ECHO = _TAPS + 1
_TARGET = _TAPS + 3
_ROW = _TAPS + 4
_SAMPLES_WRAP = 2047
_SYMBOLS_WRAP = 1023
_BAUD_PHASORS = np.exp(-2j * np.pi * np.arange(SAMPLES_PER_SYMBOL) / SAMPLES_PER_SYMBOL)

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
    products=(np.float32, (2 * _FIT_RADIUS + 1, _ROW, _ROW)),
    rows=(np.float32, (_ROW, _BLOCK)),
    system=(np.float64, (_ROW, _ROW)),
    weights=(np.float64, _ROW),
)


class G3ruhDetector:
    """A G3ruhDetector reads G3RUH in several ways at once, and writes the bits of each to its own lane."""

    def __init__(self, baud: int, rate: int) -> None:
        self._front_end = FrontEnd(
            rate, SAMPLES_PER_SYMBOL * baud, 6 / baud, [lambda hz: roll_off(hz, 0.35 * baud, 0.8 * baud)]
        )
        rounds = 2 if baud > 4800 else 1  # At 4800 Bd, a second one would delay each frame by 50 ms.
        self._state = np.zeros(1, _STATE)
        self._clock = np.zeros(1, CLOCK)
        self._rounds = np.zeros(rounds, _ROUND)
        self._trellises = np.zeros(rounds, TRELLIS)
        self._slicer = np.zeros(1, slicer.SLICER)
        self._slicer["smoothing"] = 1
        self._slicer["step"] = 1 / SAMPLES_PER_SYMBOL
        self.lanes = np.zeros(rounds + 2, LANE)
        self.repairable_lanes = 1
        self.lag = _OFFSET_LAG + _CLOCK_LAG + rounds * (_FIT_RADIUS + 2) * _BLOCK
        """The slowest lane is this many symbols behind the audio."""

    def feed(self, samples: Samples) -> float:
        """Process audio, and return the signal-to-noise ratio of the latest symbols."""
        return _run(
            self._front_end.feed(samples),
            self._state,
            self._clock,
            self._rounds,
            self._trellises,
            self._slicer,
            self.lanes,
        )

    def eye(self, symbols: int) -> Samples:
        """Return the traces of the eye diagram, as `Receiver.eye` describes them."""
        state = self._state[0]
        centres = (
            state["time"][(state["symbols"] - 1 - np.arange(min(symbols, 200))) & _SYMBOLS_WRAP]
            * SAMPLES_PER_SYMBOL
        )
        positions = centres[:, None] + np.linspace(-SAMPLES_PER_SYMBOL, SAMPLES_PER_SYMBOL, 17)
        whole = np.floor(positions).astype(int)
        part = positions % 1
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
    state = states[0]
    clock = clocks[0]
    for row in range(len(audio)):
        value = _take_sample(state, audio[row, 0])
        slicer.feed(
            slicers[0], value, state.samples / SAMPLES_PER_SYMBOL - _OFFSET_LAG, lanes[len(rounds) + 1]
        )
        if state.samples % SAMPLES_PER_SYMBOL == 0:
            observe(clock, state.line, _CLOCK_LAG)
            state.line = 0
            while clock.next < state.samples // SAMPLES_PER_SYMBOL - _CLOCK_LAG:
                _slice(state, tick(clock), lanes[len(rounds)])
            for index in range(len(rounds)):
                training = lanes[len(rounds) - index]
                lane = lanes[len(rounds) - index - 1]
                if training.count >= (rounds[index].blocks + 1) * _BLOCK + _TAPS:
                    snr = _equalise(state, rounds[index], trellises[index], training, lane)
                    if index == 0:
                        state.snr = snr
    return float(state.snr) if power(clock.second) > _MIN_CLOCK_LINE**2 else 0.0


@kernel
def _take_sample(state: Record, sample: float) -> float:
    """Remove a mistuned receiver's DC offset from a sample, even out its level, store it and return it."""
    count = state.samples
    share = 2 / (_OFFSET_LAG * SAMPLES_PER_SYMBOL + 2)
    state.raw[count & _SAMPLES_WRAP] = sample
    state.offset[0] += share * (sample - state.offset[0]) + 1e-20
    state.offset[1] += share * (state.offset[0] - state.offset[1])
    value = state.raw[(count - _OFFSET_LAG * SAMPLES_PER_SYMBOL) & _SAMPLES_WRAP] - state.offset[1]
    state.level += (abs(value) - state.level) / (48 * SAMPLES_PER_SYMBOL) + 1e-12
    value = max(-3.0, min(3.0, value / state.level))
    state.audio[count & _SAMPLES_WRAP] = value
    state.line += abs(value) * _BAUD_PHASORS[count % SAMPLES_PER_SYMBOL]
    state.samples += 1
    return float(value)


@kernel
def _interpolate(state: Record, position: float) -> float:
    """Return the audio at a position between two samples, by cubic interpolation."""
    whole = math.floor(position)
    part = position - whole
    audio = state.audio
    a = audio[(whole - 1) & _SAMPLES_WRAP]
    b = audio[whole & _SAMPLES_WRAP]
    c = audio[(whole + 1) & _SAMPLES_WRAP]
    d = audio[(whole + 2) & _SAMPLES_WRAP]
    return float(b + 0.5 * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a))))


@kernel
def _slice(state: Record, time: float, lane: Record) -> None:
    """Sample one symbol, and decide it by a threshold."""
    slot = state.symbols & _SYMBOLS_WRAP
    value = _interpolate(state, time * SAMPLES_PER_SYMBOL)
    state.half[2 * slot] = value
    state.half[2 * slot + 1] = _interpolate(state, (time + 0.5) * SAMPLES_PER_SYMBOL)
    state.time[slot] = time
    state.symbols += 1
    state.opening += (abs(value) - state.opening) / 64 + 1e-20
    state.scatter += ((abs(value) - state.opening) ** 2 - state.scatter) / 64 + 1e-20
    ratio = state.opening / (state.scatter + 1e-3)
    push(lane, int(value > 0), 1, 2 * abs(value) * ratio, state.opening * ratio / 2, time - _OFFSET_LAG)


@kernel
def _equalise(state: Record, equaliser: Record, trellis: Record, training: Record, lane: Record) -> float:
    """Fit to the next block of decisions in `training`, and detect the block in the middle of the window.

    Return the signal-to-noise ratio that the fit reaches.
    """
    _fill_rows(state, equaliser, equaliser.blocks)
    for at in range(_BLOCK):
        symbol = equaliser.blocks * _BLOCK + at
        for column, back in ((_TARGET, 0), (_ECHO, 1), (_ECHO + 1, 2)):
            equaliser.rows[column, at] = 2.0 * training.bit[(symbol - back) & WRAP] - 1
    for one in range(_ROW):
        for other in range(one + 1):
            total = np.float32(0)
            for at in range(_BLOCK):
                total += equaliser.rows[one, at] * equaliser.rows[other, at]
            equaliser.products[equaliser.blocks % (2 * _FIT_RADIUS + 1), one, other] = total
    error = (
        _fit(equaliser.products, equaliser.system, equaliser.weights) / ((2 * _FIT_RADIUS + 1) * _BLOCK)
        + 1e-3
    )
    block = equaliser.blocks - _FIT_RADIUS
    weights = equaliser.weights
    snr = max(0.0, 1 - error) / (2 * error)
    equaliser.blocks += 1
    if block < 0:
        return 0.0
    _fill_rows(state, equaliser, block)
    for at in range(_BLOCK):
        heard = 0.0
        for column in range(_ECHO):
            heard += weights[column] * equaliser.rows[column, at]
        for before in range(_STATES):
            rest = heard + weights[_ECHO] * (2 * (before & 1) - 1) + weights[_ECHO + 1] * ((before & 2) - 1)
            trellis.gain[before, 0] = -((rest + 1) ** 2)
            trellis.gain[before, 1] = -((rest - 1) ** 2)
        advance(trellis, _STATES)
        symbol = block * _BLOCK + at - DELAY
        if symbol >= 0:
            bit, flips, margin = decide(trellis, _STATES)
            push(
                lane, bit, flips, margin / (2 * error), snr, state.time[symbol & _SYMBOLS_WRAP] - _OFFSET_LAG
            )
    return snr


@kernel
def _fill_rows(state: Record, equaliser: Record, block: int) -> None:
    for tap in range(_TAPS):
        for at in range(_BLOCK):
            equaliser.rows[tap, at] = state.half[
                (2 * (block * _BLOCK + at) + tap - 5) & (2 * _SYMBOLS_WRAP + 1)
            ]
    equaliser.rows[_CONSTANT, :] = 1


@kernel
def _fit(products: Samples, system: NDArray[np.float64], weights: NDArray[np.float64]) -> float:
    """Solve for the least-squares weights by Cholesky's method, and return the squared error that is left."""
    for one in range(_ROW):
        for other in range(one + 1):
            # The ridge keeps the fit stable where the band is empty, or a preamble has no variety.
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
