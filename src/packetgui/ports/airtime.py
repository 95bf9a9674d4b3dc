"""How long frames take on the air, and how much of that a device may be given at once."""

USUAL_AIR_RATE = 1200
LONGEST_TRANSMISSION = 60.0
"""Of our own modem, which the transmit switch cuts off. It is also the most that an option may ask for."""
LONGEST_ON_MODEM_PROGRAM = 30.0
"""The switch cannot take it back. A shorter one would slow an AX.25 2.2 link at 1200 Bd by a tenth."""
SHORT_TRANSMISSION = 15.0
"""The limit for hardware TNCs. The PTT watchdog of a TNC21S unkeys after about 20 s."""
_FCS_AND_FLAG = 3


def airtime(frame: bytes, rate: int) -> float:
    """Return the frame's seconds on the air, with the bit that HDLC inserts after every five ones."""
    stuffed = f"{int.from_bytes(frame, 'little'):b}".count("11111")
    return (8 * (len(frame) + _FCS_AND_FLAG) + stuffed) / rate
