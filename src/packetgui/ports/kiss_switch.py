"""What puts a TNC into KISS, and takes it out again.

A TNC may be in any mode when we come, and text in the wrong one goes on the air. So a preset first leaves
KISS, and then types each command only behind an ESC or at the prompt that it is meant for.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.ports.airtime import USUAL_AIR_RATE
from packetgui.wire.kiss import FEND, LEAVE_KISS, KissCommand

_CANCEL = b"\x18"
"""It empties a terminal's line. To a TNC that is still in KISS, it begins a frame of an unknown type."""
_LEAVE_HOSTMODE = b"\x01\x01\x05JHOST0"
"""On channel 1, since a first byte of 0 would make it a data frame in KISS."""
_ANSWER, _RESTART = 0.5, 2.0
_NAMED_ESCAPES = {"r": b"\r", "n": b"\n", "e": b"\x1b", "\\": b"\\"}
_PIECE = re.compile(r"\\x([0-9A-Fa-f]{2})|\\([rne\\])|([ -\[\]-~])")
_LONGEST = 500


@dataclass(frozen=True, slots=True)
class SwitchStep:
    text: bytes
    pause: float = _ANSWER
    prompt: bytes = b""
    """The step is left out unless the TNC's last words hold this."""


def _at_cmd(*commands: bytes, last: bytes) -> tuple[SwitchStep, ...]:
    return (
        SwitchStep(LEAVE_KISS, _RESTART),
        SwitchStep(
            _CANCEL + b"\x03*\r"
        ),  # Ctrl+C ends converse mode. An AEA takes its serial speed from the star.
        *(SwitchStep(command + b"\r", prompt=b"cmd:") for command in commands),
        SwitchStep(last + b"\r", _RESTART, b"cmd:"),
    )


def _kenwood(air_rate: int = USUAL_AIR_RATE) -> tuple[SwitchStep, ...]:
    # Its modem has these two speeds, and KISS cannot choose between them.
    speed = [b"HBAUD %d" % air_rate] if air_rate in (1200, 9600) else []
    return _at_cmd(*speed, b"KISS ON", last=b"RESTART")


_FIRMWARE = (
    SwitchStep(_LEAVE_HOSTMODE),
    SwitchStep(LEAVE_KISS, _RESTART),
    SwitchStep(_CANCEL + b"\x11\x18\x1b@K\r", _RESTART),
)
PRESETS = {
    "tf": _FIRMWARE,
    # Early Turbo firmware has no @K. Its KISS is a program, started at the operating system's prompt.
    "tnc3": (
        *_FIRMWARE,
        SwitchStep(b"\x1bQUIT\r", _RESTART, b"INVALID"),
        SwitchStep(b"rskiss\r", _RESTART, b"r:>"),
    ),
    "tapr": _at_cmd(b"AWLEN 8", b"PARITY 0", b"KISS ON", last=b"RESTART"),
    "kantronics": _at_cmd(b"INTFACE KISS", last=b"RESET"),
    "kenwood": _kenwood(),
    "aea": _at_cmd(b"KISS ON", last=b"HOST ON"),
}


def parse_string(text: str) -> bytes:
    if len(text) > _LONGEST or _PIECE.sub("", text):
        raise InputError(
            tr(
                "A start or stop string holds up to {n} ASCII characters. Write other bytes as {examples}.",
                n=_LONGEST,
                examples=r"\r, \n, \e, \\, \xC0",
            )
        )
    return b"".join(
        bytes.fromhex(code) or _NAMED_ESCAPES.get(name) or plain.encode()
        for code, name, plain in _PIECE.findall(text)
    )


def _unfit_for_the_air(text: bytes) -> bytes:
    """A TNC in KISS takes the first byte for a frame's type. A P or an @ would make it send the rest."""
    looks_like_data = (
        text and not text.startswith(FEND) and text[0] & 15 in (KissCommand.DATA, KissCommand.ACKMODE)
    )
    return _CANCEL + text if looks_like_data else text


@dataclass(frozen=True, slots=True)
class KissSwitch:
    start: tuple[SwitchStep, ...] = ()
    stop: bytes = b""

    @classmethod
    def of(cls, options: Mapping[str, int | str], air_rate: int = USUAL_AIR_RATE) -> Self:
        """An own string takes the place of the preset's."""
        name = str(options.get("tnc"))
        preset = _kenwood(air_rate) if name == "kenwood" else PRESETS.get(name, ())
        start, stop = (
            _unfit_for_the_air(parse_string(str(options.get(key, "")))) for key in ("start", "stop")
        )
        lines = re.findall(rb"[^\r]*\r|[^\r]+", start)
        own = tuple(
            SwitchStep(line, _RESTART if n == len(lines) else _ANSWER) for n, line in enumerate(lines, 1)
        )
        return cls(own or preset, stop or (LEAVE_KISS if preset else b""))
