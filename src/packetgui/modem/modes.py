"""The speeds and framings of the modem, and what it hands over."""

from dataclasses import dataclass
from enum import Enum

from packetgui.errors import InputError
from packetgui.i18n import tr

BAUD_RATES = (300, 1200, 4800, 9600, 19200)
TONES = {300: (1600, 1800), 1200: (1200, 2200)}
"""In Hz, for the AFSK speeds. The others are G3RUH."""


class Framing(Enum):
    AX25 = "ax25"
    FX25 = "fx25"
    IL2P = "il2p"
    IL2P_CRC = "il2p-crc"


class Probe(Enum):
    """A test transmission."""

    LOW = "low"
    HIGH = "high"
    FLAGS = "flags"
    PATTERN = "pattern"


@dataclass(frozen=True, slots=True)
class Decoded:
    data: bytes
    """Without the FCS."""
    time: float
    """Of its end, in seconds from the first sample."""
    baud: int
    framing: Framing
    quality: float
    """Signal to noise in a symbol, in dB."""
    repaired: bool = False
    """Bits were guessed until the checksum fitted. It is probably right, and must only be shown."""


@dataclass(slots=True)
class Counters:
    good: int = 0
    repaired: int = 0
    bad: int = 0
    """Ended in a flag, with a wrong checksum."""
    aborted: int = 0
    pattern_bits: int = 0
    pattern_errors: int = 0


def lowest_rate(baud: int) -> int:
    return 6000 if baud in TONES else 2 * baud


def check_rate(baud: int, rate: int) -> None:
    if rate < lowest_rate(baud):
        raise InputError(
            tr(
                "{baud} Bd needs audio at {lowest} Hz or more, and this has {rate} Hz.",
                baud=baud,
                lowest=lowest_rate(baud),
                rate=rate,
            )
        )
