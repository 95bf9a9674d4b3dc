"""This module reads and writes frames in the TNC2 form of APRS programs: `DL1AAA>CQ,DIGI*:text<0x0d>`."""

import re

from packetgui.ax25.address import MAX_DIGIPEATERS, Callsign
from packetgui.ax25.frame import PID_TEXT, Frame, FrameError, Kind
from packetgui.errors import InputError
from packetgui.i18n import tr


def parse_line(line: str) -> Frame:
    """Return the UI frame that a line describes. Raise InputError if the line is not valid."""
    found = re.fullmatch(r"([^>:]*)>([^:]*):(.*)", line, re.DOTALL)
    if not found:
        raise InputError(tr("A frame is written like this: DL1AAA>CQ,DIGI:Hello"))
    destination, *digis = (name.strip() for name in found[2].split(","))
    if len(digis) > MAX_DIGIPEATERS:
        raise InputError(tr("A path holds at most eight digipeaters."))
    return Frame(
        Callsign.parse(destination),
        Callsign.parse(found[1]),
        Kind.UI,
        path=tuple(Callsign.parse(digi.removesuffix("*")) for digi in digis),
        repeated=max((hop for hop, digi in enumerate(digis, 1) if digi.endswith("*")), default=0),
        pid=PID_TEXT,
        info=re.sub(rb"<0x([0-9a-fA-F]{2})>", lambda code: bytes([int(code[1], 16)]), found[3].encode()),
    )


def format_line(data: bytes, modulo: int = 8) -> str:
    """Return a frame as one line of ASCII. Bytes that are not an AX.25 frame are returned in hex."""
    try:
        frame = Frame.decode(data, modulo)
    except FrameError:
        return data.hex()
    path = "".join(f",{digi}" for digi in frame.starred_path)
    kind = "" if frame.kind is Kind.UI else f"({frame.kind.name}) "
    text = re.sub(rb"[^ -~]|<(?=0x)", lambda byte: b"<0x%02x>" % byte[0][0], frame.info).decode()
    return f"{frame.source}>{frame.destination}{path}:{kind}{text}"
