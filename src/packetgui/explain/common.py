"""What the decoders share."""

from dataclasses import dataclass

from packetgui.ax25.address import Callsign
from packetgui.i18n import tr
from packetgui.text.stream import frame_text

CALL_SIZE = 7


@dataclass(frozen=True, slots=True)
class Explanation:
    line: str
    """It stands for the frame's data in the monitor."""
    more: tuple[str, ...] = ()
    """Further lines, for the details."""


def damaged(protocol: str) -> Explanation:
    return Explanation(tr("{protocol}, cut short or damaged", protocol=protocol))


def shifted_call(field: bytes) -> Callsign:
    """Seven bytes, as in an AX.25 address."""
    return Callsign(bytes(byte >> 1 for byte in field[:6]).decode().rstrip(" \0"), field[6] >> 1 & 15)


def one_line(data: bytes) -> str:
    return frame_text(data).removesuffix("\n").replace("\n", " ⏎ ")


def with_text(head: str, text: str) -> str:
    return f"{head}: {text}" if text else head
