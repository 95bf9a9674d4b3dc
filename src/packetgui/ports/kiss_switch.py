"""This module holds the commands that put a TNC into KISS mode, and take it out again.

The TNC may be in any mode when the line opens, and text sent in the wrong mode goes on the air. So a preset
first leaves KISS, and then sends each command only after an ESC or at the prompt that it is meant for.
"""

import re
from collections.abc import Mapping
from typing import Self

from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.ports.airtime import USUAL_AIR_RATE
from packetgui.wire.kiss import FEND, LEAVE_KISS, KissCommand

_CANCEL = b"\x18"
"""Ctrl+X empties the input line in terminal mode. In KISS mode it begins a frame of an unknown type."""
_LEAVE_HOSTMODE = b"\x01\x01\x05JHOST0"
"""This goes to channel 1, since a first byte of 0 would make it a data frame in KISS mode."""
_ANSWER_TIME = 0.5
_RESTART_TIME = 2.0
_NAMED_ESCAPES = {"r": b"\r", "n": b"\n", "e": b"\x1b", "\\": b"\\"}
_CHARACTER = re.compile(r"\\x([0-9A-Fa-f]{2})|\\([rne\\])|([ -\[\]-~])")
_MAX_STRING_LENGTH = 500


class SwitchStep(Struct, frozen=True):
    """A SwitchStep is text to send, and the seconds to wait after it."""

    text: bytes
    pause: float = _ANSWER_TIME
    prompt: bytes = b""
    """The step is skipped unless the TNC's last answer contains this."""


def _at_cmd_prompt(*commands: bytes, last: bytes) -> tuple[SwitchStep, ...]:
    return (
        SwitchStep(LEAVE_KISS, _RESTART_TIME),
        # Ctrl+C ends converse mode. An AEA detects the serial speed from the asterisk.
        SwitchStep(_CANCEL + b"\x03*\r"),
        *(SwitchStep(command + b"\r", prompt=b"cmd:") for command in commands),
        SwitchStep(last + b"\r", _RESTART_TIME, b"cmd:"),
    )


def _kenwood(air_rate: int = USUAL_AIR_RATE) -> tuple[SwitchStep, ...]:
    # Its modem has these two speeds, and KISS cannot choose between them.
    speed = [b"HBAUD %d" % air_rate] if air_rate in (1200, 9600) else []
    return _at_cmd_prompt(*speed, b"KISS ON", last=b"RESTART")


_THE_FIRMWARE = (
    SwitchStep(_LEAVE_HOSTMODE),
    SwitchStep(LEAVE_KISS, _RESTART_TIME),
    SwitchStep(_CANCEL + b"\x11\x18\x1b@K\r", _RESTART_TIME),
)
PRESETS = {
    "tf": _THE_FIRMWARE,
    # Early Turbo firmware has no @K. Its KISS is a program, started at the operating system's prompt.
    "tnc3": (
        *_THE_FIRMWARE,
        SwitchStep(b"\x1bQUIT\r", _RESTART_TIME, b"INVALID"),
        SwitchStep(b"rskiss\r", _RESTART_TIME, b"r:>"),
    ),
    "tapr": _at_cmd_prompt(b"AWLEN 8", b"PARITY 0", b"KISS ON", last=b"RESTART"),
    "kantronics": _at_cmd_prompt(b"INTFACE KISS", last=b"RESET"),
    "kenwood": _kenwood(),
    "aea": _at_cmd_prompt(b"KISS ON", last=b"HOST ON"),
}


def parse_string(text: str) -> bytes:
    """Return the bytes that a `start` or `stop` option stands for. Raise InputError if it is malformed."""
    if len(text) > _MAX_STRING_LENGTH or _CHARACTER.sub("", text):
        raise InputError(
            tr(
                "A start or stop string holds up to {n} ASCII characters. Write other bytes as {examples}.",
                n=_MAX_STRING_LENGTH,
                examples=r"\r, \n, \e, \\, \xC0",
            )
        )
    return b"".join(
        bytes.fromhex(code) or _NAMED_ESCAPES.get(name) or plain.encode()
        for code, name, plain in _CHARACTER.findall(text)
    )


def _made_harmless(text: bytes) -> bytes:
    """Return the text in a form that a TNC in KISS mode does not transmit.

    Such a TNC takes the first byte for the type of a frame. A P or an @ would make it send the rest.
    """
    looks_like_data = (
        text and not text.startswith(FEND) and text[0] & 15 in (KissCommand.DATA, KissCommand.ACKMODE)
    )
    return _CANCEL + text if looks_like_data else text


class KissSwitch(Struct, frozen=True):
    """A KissSwitch holds what is sent to one TNC after its line opens, and before it closes."""

    start: tuple[SwitchStep, ...] = ()
    stop: bytes = b""

    @classmethod
    def of(cls, options: Mapping[str, int | str], air_rate: int = USUAL_AIR_RATE) -> Self:
        """Return the commands for these URL options.

        `start` and `stop` override the preset that `tnc` names.
        """
        name = str(options.get("tnc"))
        preset = _kenwood(air_rate) if name == "kenwood" else PRESETS.get(name, ())
        start = _made_harmless(parse_string(str(options.get("start", ""))))
        stop = _made_harmless(parse_string(str(options.get("stop", ""))))
        lines = re.findall(rb"[^\r]*\r|[^\r]+", start)
        custom = tuple(
            SwitchStep(line, _RESTART_TIME if n == len(lines) else _ANSWER_TIME)
            for n, line in enumerate(lines, 1)
        )
        return cls(custom or preset, stop or (LEAVE_KISS if preset else b""))
