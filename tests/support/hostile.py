"""What a stranger may put into each field that comes over the air."""

from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from tests.support.air import ui
from tests.support.traffic import carrying, shifted

MARK = "<b>"
TEXT = "=1+1 <b>&amp; \x1b]0;t\x07\x1b[2J \x9b2J \u202e ../../x ';--"
DATA = TEXT.encode()
CALLS = [Callsign(base) for base in ("<b>&x", "\x1b[2J", "../..", "';--", "=1+1", "A\rQRES")]


def acts(text):
    """The characters that a terminal or a text layout would obey."""
    return {each for each in text if each in "\x1b\x07\x9b\u202e\r"}


def frames():
    for call in CALLS:
        yield replace(ui("A", DATA), source=call, destination=call, path=(call,), repeated=1)
        yield replace(ui("A", DATA), source=call)
        field = shifted(call.base)
        yield carrying(0xCF, b"\xff" + call.base.ljust(6).encode() + (field + DATA[5:11] + field + b"\xc0"))
        yield carrying(0xCF, shifted("DB0AAA") * 2 + b"\x10\1\2\0\0\5" + DATA)
    for start in (
        b">",
        b"!5231.20N/01324.60E>",
        b":<b>\x1b[2J  :",
        b";<b>\x1b[2J  *092345z5231.20N/01324.60E>",
    ):
        yield ui("DL2BBB", start + DATA)
    yield ui("DL2BBB", b"}<b>\x1b>APRS:>" + DATA)
    yield ui("DB0XYZ", b"1 B 5 ALL <b>\x1b[J 260102 " + DATA, "FBB")
