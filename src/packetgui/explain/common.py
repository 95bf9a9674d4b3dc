"""This module holds what the protocol decoders share."""

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.i18n import tr
from packetgui.text.stream import frame_text

CALL_SIZE = 7


class Explanation(Struct, frozen=True):
    """An Explanation says in words what a frame's data means."""

    line: str
    """The monitor shows this line in place of the frame's data."""
    more: tuple[str, ...] = ()
    """The frame's details show these further lines."""


def damaged(protocol: str) -> Explanation:
    return Explanation(tr("{protocol}, cut short or damaged", protocol=protocol))


def shifted_call(field: bytes) -> Callsign:
    """Decode a callsign from seven bytes that are shifted as in an AX.25 address."""
    return Callsign(bytes(byte >> 1 for byte in field[:6]).decode().rstrip(" \0"), field[6] >> 1 & 15)


def one_line(data: bytes) -> str:
    """Return the data as a single line that is safe to show."""
    return frame_text(data).removesuffix("\n").replace("\n", " ⏎ ")


def with_text(head: str, text: str) -> str:
    """Return `head: text`, or only the head if the text is empty."""
    return f"{head}: {text}" if text else head
