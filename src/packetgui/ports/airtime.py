"""How long frames take on the air, and how much of that a device may be given at once."""

LONGEST_TRANSMISSION = 60.0
LONGEST_ON_HARDWARE = 15.0
"""The PTT watchdog of a TNC21S unkeys after about 20 s."""
MOST_IN_DEVICE = 15.0
"""Seconds of airtime that a device may hold. The transmit switch cannot take them back."""
_FCS_AND_FLAG = 3


def airtime(frame: bytes, rate: int) -> float:
    """Return the frame's seconds on the air, with the bit that HDLC inserts after every five ones."""
    stuffed = f"{int.from_bytes(frame, 'little'):b}".count("11111")
    return (8 * (len(frame) + _FCS_AND_FLAG) + stuffed) / rate
