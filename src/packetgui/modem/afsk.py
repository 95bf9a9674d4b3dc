"""This module detects the bits in AFSK audio.

The phase of AFSK is continuous, so a tone's phase tells about the symbols before it. A Viterbi search uses
that: each surviving path carries its own phase reference, a decaying sum of its correlations, and a branch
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

SAMPLES_PER_SYMBOL = 8
"""Each symbol has this many samples."""
_CLOCK_LAG = 40
_MEASURE_LAG = 36
_EARLY, _MEASURED, _NOMINAL, _SEARCHES = range(4)
_DECAY = np.array([0.7, 0.82, 0.87], np.float32)
_LEVEL_RADIUS = 12
_MIN_CLOCK_LINE = 0.0006
"""A signal needs a line this strong at the baud rate. A steady tone fits the search well, but has none."""
_SAMPLES_WRAP = 511
_SYMBOLS_WRAP = 127
_BAUD_PHASORS = np.exp(-2j * np.pi * np.arange(SAMPLES_PER_SYMBOL) / SAMPLES_PER_SYMBOL)
# These are offsets in a row of `measure`. It holds the phase step from tone to tone (4 values), each tone's
# strength (2) and share (2), and the power.
_STRENGTH = 4
_SHARE = 6
_POWER = 8
_MEASURES = 9

# Each chain has a tilt, as an exponent of the frequency, and an offset in Hz.
_CHAINS = {
    1200: ((0, 0), (1, 0), (-1, 0)),
    300: ((0, 0), (0, -20), (0, 20), (0, -45), (0, 45)),
}

_SLICER_SMOOTHING = (0.7, 0.7, 0.7, 0.3)

_CHAIN = record(
    column=np.int64,
    mixer=np.complex128,
    mixer_step=np.complex128,
    tone=(np.complex64, (2, SAMPLES_PER_SYMBOL)),
    nominal=(np.complex64, (2, 2)),
    samples=np.int64,
    recent=(np.complex64, 2 * SAMPLES_PER_SYMBOL),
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
    """Return the response of the band-pass filter for one tilt. `phase` selects the I or the Q output."""
    low, high = TONES[baud]
    centre = (low + high) / 2
    flat = (high - low) / 2 + (0.45 if baud == 1200 else 1.0) * baud
    return lambda hz: (
        phase * roll_off(abs(hz - centre), flat, flat + 0.5 * baud) * (np.maximum(hz, 500) / centre) ** tilt
    )


class AfskDetector:
    """An AfskDetector reads AFSK in several ways at once, and writes the bits of each to its own lane."""

    def __init__(self, baud: int, rate: int) -> None:
        low, high = TONES[baud]
        tilts = list(dict.fromkeys(tilt for tilt, _ in _CHAINS[baud]))
        bands = [_band(baud, tilt, phase) for tilt in tilts for phase in (1, -1j)]
        self._front_end = FrontEnd(rate, SAMPLES_PER_SYMBOL * baud, 3 / baud, bands)
        count = len(_CHAINS[baud])
        self._chains = np.zeros(count, _CHAIN)
        half_shift = np.array([-1, 1]) * np.pi * (high - low) / baud
        for chain, (tilt, offset) in zip(self._chains, _CHAINS[baud], strict=True):
            chain["column"] = 2 * tilts.index(tilt)
            chain["mixer"] = 1
            chain["mixer_step"] = np.exp(
                -2j * np.pi * ((low + high) / 2 + offset) / (SAMPLES_PER_SYMBOL * baud)
            )
            # Phases count from the middle of a symbol.
            chain["tone"] = np.exp(
                -1j
                * np.outer(
                    half_shift,
                    (np.arange(SAMPLES_PER_SYMBOL) - (SAMPLES_PER_SYMBOL - 1) / 2) / SAMPLES_PER_SYMBOL,
                )
            )
            nominal_steps = np.exp(0.5j * np.add.outer(half_shift, half_shift))
            chain["nominal"] = nominal_steps
            chain["step"] = nominal_steps
            chain["weight"] = 1
        self._clocks = np.zeros(count, CLOCK)
        self._trellises = np.zeros((count, _SEARCHES), TRELLIS)
        self._slicers = np.zeros(len(_SLICER_SMOOTHING), slicer.SLICER)
        self._slicers["smoothing"] = _SLICER_SMOOTHING
        self._slicers["step"] = 1 / SAMPLES_PER_SYMBOL
        self.lanes = np.zeros(2 * count + 1 + len(_SLICER_SMOOTHING), LANE)
        self.repairable_lanes = 2 * count
        self.lag = _CLOCK_LAG + _MEASURE_LAG + 2 * DELAY + 6
        """The slowest lane is this many symbols behind the audio."""

    def feed(self, samples: Samples) -> float:
        """Process audio, and return the signal-to-noise ratio of the latest symbols."""
        return _run(
            self._front_end.feed(samples),
            self._chains,
            self._clocks,
            self._trellises,
            self._slicers,
            self.lanes,
        )

    def eye(self, symbols: int) -> Samples:
        """Return the traces of the eye diagram, as `Receiver.eye` describes them."""
        chain = self._chains[0]
        centres = (
            chain["time"][(chain["symbols"] - 1 - np.arange(min(symbols, 20))) & _SYMBOLS_WRAP]
            * SAMPLES_PER_SYMBOL
        )
        tones = abs(
            chain["correlation"][
                (
                    np.rint(centres).astype(int)[:, None]
                    + np.arange(-SAMPLES_PER_SYMBOL, SAMPLES_PER_SYMBOL + 1)
                )
                & _SAMPLES_WRAP
            ]
        )
        return np.asarray((tones[..., 1] - tones[..., 0]) / (tones.max(axis=2).mean() + 1e-9), np.float32)


@kernel
def _run(
    audio: Samples, chains: Records, clocks: Records, trellises: Records, slicers: Records, lanes: Records
) -> float:
    count = len(chains)
    best = 0.0
    for index in range(count):
        chain = chains[index]
        clock = clocks[index]
        for row in range(len(audio)):
            _correlate(chain, complex(audio[row, chain.column], audio[row, chain.column + 1]))
            if index == 0:
                _slice(chain, slicers, lanes)
            if chain.samples % SAMPLES_PER_SYMBOL == 0:
                _end_period(chain, clock)
                while clock.next < chain.samples // SAMPLES_PER_SYMBOL - _CLOCK_LAG:
                    _take_symbol(chain, tick(clock))
                    _search_all(chain, index, trellises, lanes)
        if power(clock.second) > _MIN_CLOCK_LINE**2:
            best = max(best, chain.snr)
    return best


@kernel
def _correlate(chain: Record, sample: complex) -> None:
    """Correlate the last symbol's worth of samples with each tone."""
    count = chain.samples
    phase = count % SAMPLES_PER_SYMBOL
    chain.mixer *= chain.mixer_step
    mixed = sample * chain.mixer
    chain.recent[phase] = mixed
    chain.recent[phase + SAMPLES_PER_SYMBOL] = mixed
    low = np.complex64(0)
    high = np.complex64(0)
    for index in range(SAMPLES_PER_SYMBOL):
        low += chain.recent[phase + 1 + index] * chain.tone[0, index]
        high += chain.recent[phase + 1 + index] * chain.tone[1, index]
    chain.correlation[count & _SAMPLES_WRAP, 0] = low
    chain.correlation[count & _SAMPLES_WRAP, 1] = high
    # The best fit of any three symbols peaks when the correlation lies on a symbol.
    first = (count - 2 * SAMPLES_PER_SYMBOL) & _SAMPLES_WRAP
    middle = (count - SAMPLES_PER_SYMBOL) & _SAMPLES_WRAP
    fit = 0.0
    for centre in range(2):
        after_low = low * chain.nominal[centre, 0].conjugate()
        after_high = high * chain.nominal[centre, 1].conjugate()
        for before in range(2):
            two = (
                chain.correlation[first, before] * chain.nominal[before, centre]
                + chain.correlation[middle, centre]
            )
            fit = max(fit, power(two + after_low), power(two + after_high))
    chain.line += fit * _BAUD_PHASORS[phase]
    chain.energy += fit
    chain.samples += 1


@kernel
def _slice(chain: Record, slicers: Records, lanes: Records) -> None:
    """Feed the threshold detectors with the latest strengths of the two tones."""
    at = (chain.samples - 1) & _SAMPLES_WRAP
    low = math.sqrt(power(chain.correlation[at, 0]))
    high = math.sqrt(power(chain.correlation[at, 1]))
    # The low tone alone is taken as power, which keeps its runs short where distortion spreads it.
    for index, value in enumerate((high - low, -low * low, high, high - low)):
        slicer.feed(
            slicers[index],
            value,
            chain.samples / SAMPLES_PER_SYMBOL,
            lanes[len(lanes) - len(slicers) + index],
        )


@kernel
def _end_period(chain: Record, clock: Record) -> None:
    """Update the level and the symbol clock at the end of a symbol period."""
    period = chain.samples // SAMPLES_PER_SYMBOL
    chain.level[period & _SYMBOLS_WRAP] = chain.energy
    level = 1e-12
    for back in range(6):
        level += chain.level[(period - back) & _SYMBOLS_WRAP]
    # Divide by the level, so that the loud noise of an open squelch does not outweigh the signal after it.
    observe(clock, chain.line / level, _CLOCK_LAG)
    chain.line = 0
    chain.energy = 0
    chain.mixer /= math.sqrt(power(chain.mixer))


@kernel
def _take_symbol(chain: Record, time: float) -> None:
    """Store both correlations at the time of a symbol, scaled to an even level."""
    level = 1e-12
    for period in range(int(time) + 2 - _LEVEL_RADIUS, int(time) + 2 + _LEVEL_RADIUS):
        level += chain.level[period & _SYMBOLS_WRAP]
    gain = math.sqrt(9 * SAMPLES_PER_SYMBOL * 2 * _LEVEL_RADIUS / level)
    sample = int(time * SAMPLES_PER_SYMBOL)
    part = time * SAMPLES_PER_SYMBOL - sample
    slot = chain.symbols & _SYMBOLS_WRAP
    for tone in range(2):
        before = chain.correlation[sample & _SAMPLES_WRAP, tone]
        after = chain.correlation[(sample + 1) & _SAMPLES_WRAP, tone]
        chain.symbol[slot, tone] = gain * (before + part * (after - before))
    chain.time[slot] = time
    chain.symbols += 1


@kernel
def _search_all(chain: Record, index: int, trellises: Records, lanes: Records) -> None:
    """Advance each search of a chain by one symbol, and write the decided bits to the lanes."""
    for which in range(_SEARCHES):
        symbol = chain.symbols - 1 - (0 if which == _EARLY else DELAY + _MEASURE_LAG)
        bit, flips, margin = _search(chain, which, trellises[index, which], symbol)
        if which == _EARLY:
            _measure(chain, symbol - DELAY, bit)
        if which != _EARLY or index == 0:
            lane = lanes[2 * len(trellises) if which == _EARLY else 2 * index + which - 1]
            push(
                lane,
                bit,
                flips,
                margin * chain.odds_scale,
                chain.snr,
                chain.time[(symbol - DELAY) & _SYMBOLS_WRAP],
            )


@kernel
def _search(chain: Record, which: int, trellis: Record, symbol: int) -> tuple[int, int, float]:
    """Advance one Viterbi search by a symbol, and return what `decide` returns."""
    for state in range(MAX_STATES):
        reference = _DECAY[which] * chain.reference[which, state]
        length = math.sqrt(power(reference))
        for bit in range(2):
            heard = chain.weight[which, bit] * chain.symbol[symbol & _SYMBOLS_WRAP, bit]
            longer = reference * chain.step[which, state & 1, bit] + heard
            chain.candidate[state, bit] = longer
            trellis.gain[state, bit] = math.sqrt(power(longer)) - length - chain.bias[which, bit]
    advance(trellis, MAX_STATES)
    for state in range(MAX_STATES):
        chain.reference[which, state] = chain.candidate[trellis.came_from[state], state & 1]
    return decide(trellis, MAX_STATES)


@kernel
def _measure(chain: Record, symbol: int, bit: int) -> None:
    """Update the strengths, the phase steps and the SNR from a bit that the early search has decided."""
    before = chain.previous_bit
    chain.previous_bit = bit
    heard = chain.symbol[symbol & _SYMBOLS_WRAP, bit]
    measure = chain.measure
    measure[0, :] = 1e-9
    measure[0, 2 * before + bit] = heard * chain.symbol[(symbol - 1) & _SYMBOLS_WRAP, before].conjugate()
    measure[0, _STRENGTH + bit] = math.sqrt(power(heard))
    measure[0, _SHARE + bit] = 1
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
        for which in range(_MEASURED, _NOMINAL + 1):
            chain.weight[which, tone] = strength / mean
            chain.bias[which, tone] = 0.5 * strength * strength / mean
        for after in range(2):
            step = measure[2, 2 * tone + after]
            coherent += math.sqrt(power(step))
            step += 0.03 * chain.nominal[tone, after]
            chain.step[_MEASURED, tone, after] = step / math.sqrt(power(step) + 1e-12)
    # The phase between two symbols scatters by 1 / SNR, which shortens its mean by half as much.
    chain.snr = 0.5 * coherent / (measure[2, _POWER].real - coherent + 1e-3)
    chain.odds_scale = 2 * chain.snr / mean
