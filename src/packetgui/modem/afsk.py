"""The AFSK detector.

The phase of AFSK is continuous, so a tone's phase tells about the symbols before it. A Viterbi search uses
that: each surviving path carries its own phase reference, a fading sum of its correlations, and a branch
scores by how much it lengthens that sum. This gains over 3 dB on deciding each symbol alone, but needs the
sender's true tones.

So an early search with a short memory, which tolerates errors, goes ahead. Its decisions measure the strength
of each tone and the phase step for each pair of tones, which covers twist, mistuning and a wrong shift. Two
searches with a long memory follow: one with the measured steps, and one with the nominal steps, which is 1 dB
better where the sender is exact. Several such chains run side by side, behind different tilts of the audio or
at different dial settings.
"""

import math

import numpy as np

from packetgui.modem import slicer
from packetgui.modem.clock import CLOCK, observe, tick
from packetgui.modem.front_end import FrontEnd, Response, roll_off
from packetgui.modem.kernel import Record, Records, Samples, kernel, power, record
from packetgui.modem.lane import LANE, push
from packetgui.modem.modes import TONES
from packetgui.modem.trellis import DELAY, MAX_STATES, TRELLIS, advance, decide

STEPS = 8
"""Samples in a symbol."""
_CLOCK_LAG = 40
_MEASURE_LAG = 36
_EARLY, _MEASURED, _NOMINAL, _SEARCHES = range(4)
_MEMORY = np.array([0.7, 0.82, 0.87], np.float32)
_LEVEL_REACH = 12
_LEAST_CLOCK_LINE = 0.0006
"""A steady tone fits the search well, but has no clock in it."""
_SAMPLES_WRAP, _SYMBOLS_WRAP = 511, 127
_TURN = np.exp(-2j * np.pi * np.arange(STEPS) / STEPS)
# What is measured: the phase step from tone to tone (4), each tone's strength
# (2) and share (2), and the power.
_STRENGTH, _SHARE, _POWER, _MEASURES = 4, 6, 8, 9

# Each chain's tilt, as the power of the frequency, and its offset in Hz.
_CHAINS = {
    1200: ((0, 0), (1, 0), (-1, 0)),
    300: ((0, 0), (0, -20), (0, 20), (0, -45), (0, 45)),
}

_SLICER_HASTE = (0.7, 0.7, 0.7, 0.3)

_CHAIN = record(
    column=np.int64,
    mixer=np.complex128,
    mixer_step=np.complex128,
    tone=(np.complex64, (2, STEPS)),
    nominal=(np.complex64, (2, 2)),
    samples=np.int64,
    recent=(np.complex64, 2 * STEPS),
    correlation=(np.complex64, (_SAMPLES_WRAP + 1, 2)),
    level=(np.float32, _SYMBOLS_WRAP + 1),
    line=np.complex128,
    energy=np.float64,
    symbols=np.int64,
    symbol=(np.complex64, (_SYMBOLS_WRAP + 1, 2)),
    time=(np.float64, _SYMBOLS_WRAP + 1),
    previous_bit=np.int64,
    measure=(np.complex128, (3, _MEASURES)),
    step=(np.complex64, (_SEARCHES, 2, 2)),
    weight=(np.float32, (_SEARCHES, 2)),
    bias=(np.float32, (_SEARCHES, 2)),
    reference=(np.complex64, (_SEARCHES, MAX_STATES)),
    candidate=(np.complex64, (MAX_STATES, 2)),
    snr=np.float64,
    odds_scale=np.float64,
)


def _band(baud: int, tilt: int, phase: complex) -> Response:
    low, high = TONES[baud]
    centre, flat = (low + high) / 2, (high - low) / 2 + (0.45 if baud == 1200 else 1.0) * baud
    return lambda hz: (
        phase * roll_off(abs(hz - centre), flat, flat + 0.5 * baud) * (np.maximum(hz, 500) / centre) ** tilt
    )


class AfskDetector:
    def __init__(self, baud: int, rate: int) -> None:
        low, high = TONES[baud]
        tilts = list(dict.fromkeys(tilt for tilt, _ in _CHAINS[baud]))
        bands = [_band(baud, tilt, phase) for tilt in tilts for phase in (1, -1j)]
        self._front = FrontEnd(rate, STEPS * baud, 3 / baud, bands)
        count = len(_CHAINS[baud])
        self._chains = np.zeros(count, _CHAIN)
        half_shift = np.array([-1, 1]) * np.pi * (high - low) / baud
        for chain, (tilt, offset) in zip(self._chains, _CHAINS[baud], strict=True):
            chain["column"], chain["mixer"] = 2 * tilts.index(tilt), 1
            chain["mixer_step"] = np.exp(-2j * np.pi * ((low + high) / 2 + offset) / (STEPS * baud))
            # Phases count from the middle of a symbol.
            chain["tone"] = np.exp(-1j * np.outer(half_shift, (np.arange(STEPS) - (STEPS - 1) / 2) / STEPS))
            chain["nominal"] = chain["step"] = np.exp(0.5j * np.add.outer(half_shift, half_shift))
            chain["weight"] = 1
        self._clocks, self._trellises = np.zeros(count, CLOCK), np.zeros((count, _SEARCHES), TRELLIS)
        self._slicers = np.zeros(len(_SLICER_HASTE), slicer.SLICER)
        self._slicers["haste"], self._slicers["step"] = _SLICER_HASTE, 1 / STEPS
        self.lanes = np.zeros(2 * count + 1 + len(_SLICER_HASTE), LANE)
        self.repairable_lanes = 2 * count
        self.lag = _CLOCK_LAG + _MEASURE_LAG + 2 * DELAY + 6
        """Symbols from the audio to the last lane."""

    def feed(self, samples: Samples) -> float:
        """Returns how well the latest symbols fit a signal, as a ratio of signal to noise."""
        return _run(
            self._front.feed(samples), self._chains, self._clocks, self._trellises, self._slicers, self.lanes
        )

    def eye(self, symbols: int) -> Samples:
        chain = self._chains[0]
        centres = chain["time"][(chain["symbols"] - 1 - np.arange(min(symbols, 20))) & _SYMBOLS_WRAP] * STEPS
        tones = abs(
            chain["correlation"][
                (np.rint(centres).astype(int)[:, None] + np.arange(-STEPS, STEPS + 1)) & _SAMPLES_WRAP
            ]
        )
        return np.asarray((tones[..., 1] - tones[..., 0]) / (tones.max(axis=2).mean() + 1e-9), np.float32)


@kernel
def _run(
    audio: Samples, chains: Records, clocks: Records, trellises: Records, slicers: Records, lanes: Records
) -> float:
    count, best = len(chains), 0.0
    for index in range(count):
        chain, clock = chains[index], clocks[index]
        for row in range(len(audio)):
            _correlate(chain, complex(audio[row, chain.column], audio[row, chain.column + 1]))
            if index == 0:
                _slice(chain, slicers, lanes)
            if chain.samples % STEPS == 0:
                _end_period(chain, clock)
                while clock.next < chain.samples // STEPS - _CLOCK_LAG:
                    _take_symbol(chain, tick(clock))
                    _search_all(chain, index, trellises, lanes)
        if power(clock.second) > _LEAST_CLOCK_LINE**2:
            best = max(best, chain.snr)
    return best


@kernel
def _correlate(chain: Record, sample: complex) -> None:
    """Correlate the last symbol's worth of samples with each tone."""
    count = chain.samples
    phase = count % STEPS
    chain.mixer *= chain.mixer_step
    chain.recent[phase] = chain.recent[phase + STEPS] = sample * chain.mixer
    low = high = np.complex64(0)
    for index in range(STEPS):
        low += chain.recent[phase + 1 + index] * chain.tone[0, index]
        high += chain.recent[phase + 1 + index] * chain.tone[1, index]
    chain.correlation[count & _SAMPLES_WRAP, 0], chain.correlation[count & _SAMPLES_WRAP, 1] = low, high
    # The best fit of any three symbols peaks when the correlation lies on a symbol.
    first, middle = (count - 2 * STEPS) & _SAMPLES_WRAP, (count - STEPS) & _SAMPLES_WRAP
    fit = 0.0
    for centre in range(2):
        after_low, after_high = (
            low * chain.nominal[centre, 0].conjugate(),
            high * chain.nominal[centre, 1].conjugate(),
        )
        for before in range(2):
            two = (
                chain.correlation[first, before] * chain.nominal[before, centre]
                + chain.correlation[middle, centre]
            )
            fit = max(fit, power(two + after_low), power(two + after_high))
    chain.line += fit * _TURN[phase]
    chain.energy += fit
    chain.samples += 1


@kernel
def _slice(chain: Record, slicers: Records, lanes: Records) -> None:
    at = (chain.samples - 1) & _SAMPLES_WRAP
    low, high = math.sqrt(power(chain.correlation[at, 0])), math.sqrt(power(chain.correlation[at, 1]))
    # The low tone alone is taken as power, which keeps its runs short where distortion spreads it.
    for index, value in enumerate((high - low, -low * low, high, high - low)):
        slicer.feed(slicers[index], value, chain.samples / STEPS, lanes[len(lanes) - len(slicers) + index])


@kernel
def _end_period(chain: Record, clock: Record) -> None:
    period = chain.samples // STEPS
    chain.level[period & _SYMBOLS_WRAP] = chain.energy
    level = 1e-12
    for back in range(6):
        level += chain.level[(period - back) & _SYMBOLS_WRAP]
    # Scaled by the level, so that the loud noise of an open squelch does not outweigh the signal after it.
    observe(clock, chain.line / level, _CLOCK_LAG)
    chain.line = chain.energy = 0
    chain.mixer /= math.sqrt(power(chain.mixer))


@kernel
def _take_symbol(chain: Record, time: float) -> None:
    level = 1e-12
    for period in range(int(time) + 2 - _LEVEL_REACH, int(time) + 2 + _LEVEL_REACH):
        level += chain.level[period & _SYMBOLS_WRAP]
    gain = math.sqrt(9 * STEPS * 2 * _LEVEL_REACH / level)
    sample = int(time * STEPS)
    part, slot = time * STEPS - sample, chain.symbols & _SYMBOLS_WRAP
    for tone in range(2):
        before, after = (
            chain.correlation[sample & _SAMPLES_WRAP, tone],
            chain.correlation[(sample + 1) & _SAMPLES_WRAP, tone],
        )
        chain.symbol[slot, tone] = gain * (before + part * (after - before))
    chain.time[slot] = time
    chain.symbols += 1


@kernel
def _search_all(chain: Record, index: int, trellises: Records, lanes: Records) -> None:
    for which in range(_SEARCHES):
        symbol = chain.symbols - 1 - (0 if which == _EARLY else DELAY + _MEASURE_LAG)
        bit, rival, margin = _search(chain, which, trellises[index, which], symbol)
        if which == _EARLY:
            _measure(chain, symbol - DELAY, bit)
        if which != _EARLY or index == 0:
            lane = lanes[2 * len(trellises) if which == _EARLY else 2 * index + which - 1]
            push(
                lane,
                bit,
                rival,
                margin * chain.odds_scale,
                chain.snr,
                chain.time[(symbol - DELAY) & _SYMBOLS_WRAP],
            )


@kernel
def _search(chain: Record, which: int, trellis: Record, symbol: int) -> tuple[int, int, float]:
    for state in range(MAX_STATES):
        reference = _MEMORY[which] * chain.reference[which, state]
        length = math.sqrt(power(reference))
        for bit in range(2):
            heard = chain.weight[which, bit] * chain.symbol[symbol & _SYMBOLS_WRAP, bit]
            chain.candidate[state, bit] = longer = reference * chain.step[which, state & 1, bit] + heard
            trellis.gain[state, bit] = math.sqrt(power(longer)) - length - chain.bias[which, bit]
    advance(trellis, MAX_STATES)
    for state in range(MAX_STATES):
        chain.reference[which, state] = chain.candidate[trellis.came_from[state], state & 1]
    return decide(trellis, MAX_STATES)


@kernel
def _measure(chain: Record, symbol: int, bit: int) -> None:
    before, chain.previous_bit = chain.previous_bit, bit
    heard, measure = chain.symbol[symbol & _SYMBOLS_WRAP, bit], chain.measure
    measure[0, :] = 1e-9
    measure[0, 2 * before + bit] = heard * chain.symbol[(symbol - 1) & _SYMBOLS_WRAP, before].conjugate()
    measure[0, _STRENGTH + bit], measure[0, _SHARE + bit] = math.sqrt(power(heard)), 1
    measure[0, _POWER] = math.sqrt(power(measure[0, 2 * before + bit]))
    share = 2 / (_MEASURE_LAG + 12)
    for index in range(_MEASURES):
        measure[1, index] += share * (measure[0, index] - measure[1, index])
        measure[2, index] += share * (measure[1, index] - measure[2, index])
    if symbol % 4:
        return
    mean = measure[2, _STRENGTH].real + measure[2, _STRENGTH + 1].real + 1e-6
    coherent = 0.0
    for tone in range(2):
        strength = (measure[2, _STRENGTH + tone].real + 0.02 * mean) / (measure[2, _SHARE + tone].real + 0.02)
        chain.weight[_MEASURED, tone] = chain.weight[_NOMINAL, tone] = strength / mean
        chain.bias[_MEASURED, tone] = chain.bias[_NOMINAL, tone] = 0.5 * strength * strength / mean
        for after in range(2):
            step = measure[2, 2 * tone + after]
            coherent += math.sqrt(power(step))
            step += 0.03 * chain.nominal[tone, after]
            chain.step[_MEASURED, tone, after] = step / math.sqrt(power(step) + 1e-12)
    # The phase between two symbols scatters by 1 / SNR, which shortens its mean by half as much.
    chain.snr = 0.5 * coherent / (measure[2, _POWER].real - coherent + 1e-3)
    chain.odds_scale = 2 * chain.snr / mean
