"""This module says how long a frame takes on the air, and how long a transmission may last."""

USUAL_AIR_RATE = 1200
LONGEST_TRANSMISSION = 60.0
"""This is the limit in seconds for our own modem, which the transmit switch can cut off.

It is also the highest value of the `maxtx` option.
"""
LONGEST_ON_MODEM_PROGRAM = 30.0
"""This is the limit in seconds for a modem program such as Dire Wolf.

The transmit switch cannot take back what the program has been given. A lower limit would slow an AX.25 2.2
link at 1200 Bd by a tenth.
"""
SHORT_TRANSMISSION = 15.0
"""This is the limit in seconds for hardware TNCs. The PTT watchdog of a TNC21S unkeys after about 20 s."""
_FCS_AND_FLAG = 3


def airtime(frame: bytes, rate: int) -> float:
    """Return the frame's seconds on the air, with the bit that HDLC inserts after every five ones."""
    stuffed = f"{int.from_bytes(frame, 'little'):b}".count("11111")
    return (8 * (len(frame) + _FCS_AND_FLAG) + stuffed) / rate
