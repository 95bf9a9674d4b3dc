"""This module defines the speeds and framings of the modem, and the results that it returns."""

from enum import Enum

from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr

BAUD_RATES = (300, 1200, 4800, 9600, 19200)
TONES = {300: (1600, 1800), 1200: (1200, 2200)}
"""These are the tones of the AFSK speeds, in Hz. The other speeds use G3RUH."""


class Framing(Enum):
    """A Framing says how a frame is wrapped on the air."""

    AX25 = "ax25"
    FX25 = "fx25"
    IL2P = "il2p"
    IL2P_CRC = "il2p-crc"


class Probe(Enum):
    """A Probe is a test transmission: one of the two tones, flags, or the pattern of the bit error test."""

    LOW = "low"
    HIGH = "high"
    FLAGS = "flags"
    PATTERN = "pattern"


class Decoded(Struct, frozen=True):
    """A Decoded is a frame that the modem has received."""

    data: bytes
    """The data does not include the FCS."""
    time: float
    """The frame ended this many seconds after the first sample."""
    baud: int
    framing: Framing
    quality: float
    """This is the signal-to-noise ratio of a symbol, in dB."""
    repaired: bool = False
    """Bits were guessed until the checksum fitted. The frame is probably right, but must only be shown."""


class Counters(Struct):
    """Counters holds a receiver's counts of frames, and of the bits in the bit error test."""

    good: int = 0
    repaired: int = 0
    bad: int = 0
    """This many frames ended in a flag, but had a wrong FCS."""
    aborted: int = 0
    pattern_bits: int = 0
    pattern_errors: int = 0


def lowest_rate(baud: int) -> int:
    """Return the lowest sample rate that can carry this speed."""
    return 6000 if baud in TONES else 2 * baud


def check_rate(baud: int, rate: int) -> None:
    """Raise InputError if the sample rate is too low for this speed."""
    if rate < lowest_rate(baud):
        raise InputError(
            tr(
                "{baud} Bd needs audio at {lowest} Hz or more, and this has {rate} Hz.",
                baud=baud,
                lowest=lowest_rate(baud),
                rate=rate,
            )
        )
