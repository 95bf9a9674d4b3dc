"""This module turns frames into audio, with full scale at 1."""

import math
from collections.abc import Sequence

import numpy as np

from packetgui.modem import fx25, hdlc, il2p
from packetgui.modem.kernel import Bits, Samples
from packetgui.modem.modes import TONES, Framing, check_rate

_PULSE_RADIUS = 4
_ROLL_OFF = 0.6
_PULSE_STEPS = 256


def transmission(
    frames: Sequence[bytes],
    baud: int,
    rate: int,
    framing: Framing = Framing.AX25,
    tx_delay: float = 0.25,
    tail: float = 0.03,
) -> Samples:
    """Return the audio of one transmission, with TX delay and tail in seconds.

    Without frames it is only flags.
    """
    return modulate(channel_bits(frames, baud, framing, tx_delay, tail), baud, rate)


def framing_for(frame: bytes, wanted: Framing) -> Framing:
    """Return the framing that a frame will get: plain AX.25 if it is too long for the wanted IL2P."""
    is_il2p = wanted in (Framing.IL2P, Framing.IL2P_CRC)
    return Framing.AX25 if is_il2p and il2p.encode(frame, with_crc=False) is None else wanted


def channel_bits(frames: Sequence[bytes], baud: int, framing: Framing, tx_delay: float, tail: float) -> Bits:
    """Return the channel bits of one transmission."""
    # The descrambler needs 17 bits before the first flag counts.
    before = max(4, math.ceil(tx_delay * baud / 8))
    after = max(2, math.ceil(tail * baud / 8))
    if framing in (Framing.IL2P, Framing.IL2P_CRC):
        packets = [il2p.encode(frame, framing is Framing.IL2P_CRC) for frame in frames]
        if None not in packets:
            line = il2p.PREAMBLE * before + b"".join(filter(None, packets)) + il2p.PREAMBLE * after
            # A 1 is the low tone, or the positive level.
            return np.unpackbits(np.frombuffer(line, np.uint8)) ^ (baud in TONES)
    parts = [np.tile(hdlc.FLAG_BITS, before - 1)]
    for frame in frames:
        parts += [
            hdlc.FLAG_BITS,
            fx25.encode(frame) if framing is Framing.FX25 else hdlc.stuff(frame),
            hdlc.FLAG_BITS,
        ]
    return hdlc.line_encode(
        np.concatenate([*parts, np.tile(hdlc.FLAG_BITS, after)]), scrambled=baud not in TONES
    )


def modulate(bits: Bits, baud: int, rate: int) -> Samples:
    """Return the audio for channel bits. A 1 is the high tone, or the positive level."""
    check_rate(baud, rate)
    symbol, part = np.divmod(np.arange(len(bits) * rate // baud, dtype=np.int64) * baud, rate)
    if baud in TONES:
        cycles = np.array(TONES[baud])[bits] / baud
        # The phase is exact between samples too, or a low sample rate would add jitter.
        phase = (np.cumsum(cycles) - cycles)[symbol] + cycles[symbol] * part / rate
        return np.asarray(np.sin(2 * np.pi * phase), np.float32)
    levels = np.pad(2 * bits.astype(np.float32) - 1, _PULSE_RADIUS)
    pulse = _pulse()
    step = part * _PULSE_STEPS // rate
    audio = np.zeros(len(symbol), np.float32)
    for index, piece in enumerate(pulse[::-1]):
        audio += levels[symbol + index] * piece[step]
    return audio


def _pulse() -> Samples:
    """Return a raised cosine with a row for each symbol period. No bit pattern makes it exceed full scale."""
    time = (np.arange((2 * _PULSE_RADIUS + 1) * _PULSE_STEPS) + 0.5) / _PULSE_STEPS - _PULSE_RADIUS - 0.5
    pulse = np.sinc(time) * np.cos(np.pi * _ROLL_OFF * time) / (1 - (2 * _ROLL_OFF * time) ** 2)
    rows = pulse.reshape(-1, _PULSE_STEPS)
    return np.asarray(rows / abs(rows).sum(axis=0).max(), np.float32)
