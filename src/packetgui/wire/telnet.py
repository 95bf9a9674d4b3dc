"""This module holds the part of the telnet protocol (RFC 854) that nodes and mailboxes need.

Commands are dropped and never answered. BPQ answers every answer, so a polite client could loop with it.

Limit: a subnegotiation is given up after 256 bytes.
"""

import re
from enum import StrEnum

_IAC = b"\xff"
_MAX_SUBNEGOTIATION = 256
_COMMAND = re.compile(
    rb"\xff(?:(?P<escaped>\xff)"
    rb"|[\xfb-\xfe]."  # WILL, WON'T, DO and DON'T name an option.
    rb"|\xfa.{0,%d}?\xff\xf0|\xfa.{%d}"  # A subnegotiation runs from SB to SE.
    rb"|[\xef-\xf9]"
    rb"|(?P<unfinished>(?:[\xfb-\xfe]|\xfa.*)?\Z))" % (_MAX_SUBNEGOTIATION, _MAX_SUBNEGOTIATION + 2),
    re.DOTALL,
)
"""Before any other byte, FF is data: BPQ's user port does not double it."""
_LINE_END = re.compile(rb"\r[\n\0]?|\n")


class HostKind(StrEnum):
    """A HostKind says how a TCP port logs its users in, and whether it follows the telnet protocol."""

    TELNET = "telnet"
    FBB = "fbb"
    BPQ = "bpq"
    WINLINK = "winlink"
    RAW = "raw"


class TelnetDecoder:
    """A TelnetDecoder drops the commands from a host's bytes, and ends each line in CR as on the air."""

    def __init__(self) -> None:
        self._unfinished = b""
        self._is_after_cr = False

    def feed(self, data: bytes) -> bytes:
        """Return the text in these bytes. A command or a line end may be split between two calls."""
        data = self._unfinished + data
        self._unfinished = b""
        text = _COMMAND.sub(self._replace_command, data)
        if not text:
            return b""
        was_after_cr = self._is_after_cr
        self._is_after_cr = text.endswith(b"\r")
        if was_after_cr and text.startswith((b"\n", b"\0")):
            text = text[1:]
        return _LINE_END.sub(b"\r", text)

    def _replace_command(self, found: re.Match[bytes]) -> bytes:
        if found["unfinished"] is not None:
            self._unfinished = found[0]
        return found["escaped"] or b""


def encode_text(text: bytes) -> bytes:
    """Return the text for a telnet host: FF is doubled, and lines end in CR LF, which DXSpider waits for."""
    return text.replace(_IAC, _IAC + _IAC).replace(b"\r\n", b"\r").replace(b"\r", b"\r\n")
