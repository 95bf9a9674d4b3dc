"""This module formats and parses monitor headers (codes 4 and 5).

It also handles the whole frames that the bundled TNC sends in their place after `#raw 1`.
"""

import math
import re
from datetime import datetime
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from packetgui.ax25.address import MAX_DIGIPEATERS, Callsign, split_port
from packetgui.ax25.frame import Frame, FrameError, Kind, Role, starred_hop
from packetgui.hostmode.stamp import split_stamp

_MARKS = {
    "^": (Role.COMMAND, False),
    "+": (Role.COMMAND, True),
    "v": (Role.RESPONSE, False),
    "-": (Role.RESPONSE, True),
    "": (Role.VERSION_1, False),
    "!": (Role.VERSION_1, True),
}
_MARK_OF = {meaning: mark for mark, meaning in _MARKS.items()}
_UNNAMED = (Kind.SREJ, Kind.SABME, Kind.XID, Kind.TEST, Kind.UNKNOWN)
"""TheFirmware is older than AX.25 2.2, and prints the control byte for these frame types."""
_HEADER = re.compile(
    r" *fm (?P<source>\S*) to (?P<destination>\S*)(?: via (?P<path>.*?))? ctl "
    r"(?:\?(?P<control>[0-9A-F]{2})H\d?|FRMR ?(?P<report>(?:[0-9A-F]{2})*)"
    r"|(?P<name>I|RR|RNR|REJ|SREJ|UI|SABME|SABM|DISC|UA|DM|XID|TEST)(?P<nr>[0-7])?(?P<ns>[0-7])?)"
    r"(?P<mark>[-+^v!]?)(?: pid (?P<pid>[0-9A-Fa-f]{2}))?(?P<rest>(?: .*)?)"
)
_RAW = "#raw "
_LAST_PORT = 9
"""A route has only one digit for the port."""


def control_name(frame: Frame) -> str:
    """Return the frame type with N(R) and then N(S), such as `RR1` or `I35`. Modulo 128 that is `I3,5`."""
    if frame.kind is Kind.UNKNOWN:
        return f"?{frame.control.hex().upper()}H"
    if frame.kind is Kind.I:
        return f"I{frame.nr},{frame.ns}" if frame.modulo > 8 else f"I{frame.nr}{frame.ns}"
    return f"{frame.kind.name}{frame.nr}" if frame.kind.is_numbered else frame.kind.name


def control_mark(frame: Frame) -> str:
    """Return the character by which a monitor header shows command or response, and the P/F bit."""
    return _MARK_OF[frame.role, frame.poll]


def starred_path(frame: Frame) -> str:
    """Return the digipeaters with blanks between them, and a star after the last that has repeated."""
    return " ".join(frame.starred_path)


class Monitored(Struct, frozen=True):
    """A Monitored is a frame that the monitor shows, with what is known about its reception."""

    frame: Frame
    port: int | None = None
    """The port is None if the TNC has only one."""
    raw: bytes | None = None
    """These are the bytes from the air, or None if the frame was rebuilt from a header."""
    own: bool = False
    """We sent this frame ourselves."""
    when: datetime | None = None
    quality: float | None = None
    """This is the signal-to-noise ratio in dB, which only our own modem reports."""
    repaired: bool = False
    """The modem guessed bits until the FCS fitted, so the frame may be wrong."""
    recorded: bool = False
    """The frame comes from a file, and not from the air."""

    def header(self) -> str:
        """Return the monitor header as TheFirmware prints it."""
        # Hosts read one digit for each number.
        frame = replace(self.frame, nr=self.frame.nr % 8, ns=self.frame.ns % 8, modulo=8)
        frame = replace(frame, repeated=starred_hop(self.raw)) if self.raw else frame
        if frame.role is Role.VERSION_1:
            frame = replace(frame, poll=False)
        name = control_name(frame)
        if frame.kind in _UNNAMED:
            name = f"?{frame.control[0]:02X}H" + (str(frame.nr) if frame.kind.is_numbered else "")
        elif frame.kind is Kind.FRMR:
            name += frame.info[:3].hex().upper()
        return "".join(
            (
                "" if self.port is None else f"{self.port}:",
                f"fm {frame.source} to {frame.destination}",
                f" via {starred_path(frame)}" if frame.path else "",
                f" ctl {name}{control_mark(frame)}",
                f" pid {frame.pid or 0:02X}" if frame.kind.has_pid else "",
                " [DAMA]" if frame.dama else "",
            )
        )

    def raw_text(self) -> str:
        """Return the text that replaces the header after `#raw 1`."""
        port = "" if self.port is None else f"port={self.port} "
        quality = "" if self.quality is None else f"db={self.quality:.1f} repaired={self.repaired:d} "
        modulo = "modulo=128 " if self.frame.modulo > 8 else ""
        return f"{_RAW}{port}own={self.own:d} {modulo}{quality}hex={(self.raw or self.frame.encode()).hex()}"

    def with_info(self, info: bytes) -> Self:
        """Return a copy whose frame has this data, which hostmode delivers after the header."""
        return replace(self, frame=replace(self.frame, info=info))

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Parse a monitor header or a `#raw` text. Return None if it is neither."""
        text, when = split_stamp(text)
        if text.startswith(_RAW):
            return cls._parse_raw(text, when)
        port, text = split_port(text)
        found = _HEADER.fullmatch(text)
        if not found or len((found["path"] or "").split()) > MAX_DIGIPEATERS:
            return None
        return cls(_frame_from_header(found), port, when=when)

    @classmethod
    def _parse_raw(cls, text: str, when: datetime | None) -> Self | None:
        fields = dict(re.findall(r"(\w+)=(\S+)", text))
        try:
            raw = bytes.fromhex(fields.get("hex", ""))
            port = int(fields["port"]) if "port" in fields else None
            quality = float(fields["db"]) if "db" in fields else None
            if not (0 <= (port or 0) <= _LAST_PORT and math.isfinite(quality or 0)):
                return None
            return cls(
                Frame.decode(raw, 128 if fields.get("modulo") == "128" else 8),
                port,
                raw,
                fields.get("own") == "1",
                when,
                quality,
                fields.get("repaired") == "1",
            )
        except (ValueError, FrameError):
            return None


def _frame_from_header(found: re.Match[str]) -> Frame:
    digis = (found["path"] or "").split()
    role, poll = _MARKS[found["mark"]]
    control = int(found["control"], 16) if found["control"] else Kind[found["name"] or "FRMR"].value
    kind = Kind.of(control)
    return Frame(
        destination=Callsign.from_shown(found["destination"]),
        source=Callsign.from_shown(found["source"]),
        kind=kind,
        role=role,
        path=tuple(Callsign.from_shown(digi.removesuffix("*")) for digi in digis),
        repeated=max((hop for hop, digi in enumerate(digis, 1) if digi.endswith("*")), default=0),
        poll=poll,
        nr=int(found["nr"] or control >> 5) if kind.is_numbered else 0,
        ns=int(found["ns"] or 0) if kind is Kind.I else 0,
        pid=int(found["pid"], 16) if found["pid"] else None,
        info=bytes.fromhex(found["report"] or ""),
        dama="[DAMA]" in found["rest"],
        unknown_control=control & ~0x10 if kind is Kind.UNKNOWN else 0,
    )
