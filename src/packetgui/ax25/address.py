"""This module parses and formats callsigns and routes."""

import re
from typing import Self

from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr

MAX_DIGIPEATERS = 8
# Any printable ASCII passes, as CB stations need, except what separates the parts of a route.
_BASE = re.compile(r"(?:(?![,*:-])[!-~]){1,6}")
_WITH_SSID = re.compile(r"(.*?)(?:-(0?[0-9]|1[0-5]))?", re.DOTALL)
_CARETS = {code: "^" + chr(code ^ 0x40) for code in (*range(0x20), 0x7F)}
_PORT = re.compile(r"\s*([0-9]):")


def show_controls(text: str) -> str:
    """Return the text with its control characters in the ^A form that TNCs use."""
    return text if text.isprintable() else text.translate(_CARETS)


def without_zero_ssid(text: str) -> str:
    """Remove each `-0` from a text, so that it can be compared with callsigns as they are shown."""
    return re.sub(r"(?<=\w)-0(?![^\s,])", "", text)


def split_port(text: str) -> tuple[int | None, str]:
    """Split a text such as `2:DB0XYZ` into the radio port, or None if it names none, and the rest."""
    found = _PORT.match(text)
    return (int(found[1]), text[found.end() :]) if found else (None, text)


def _split_ssid(text: str) -> tuple[str, int]:
    found = _WITH_SSID.fullmatch(text)
    assert found
    return found[1], int(found[2] or 0)


class Callsign(Struct, frozen=True, order=True):
    """A Callsign is an AX.25 address: up to six characters, and an SSID from 0 to 15."""

    base: str
    ssid: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse a callsign that was typed. Raise InputError if it is not valid."""
        base, ssid = _split_ssid(text.strip())
        if not _BASE.fullmatch(base):
            raise InputError(
                tr(
                    "“{text}” is not a callsign. Use up to six letters and digits, "
                    "then an SSID from -0 to -15 if you need one.",
                    text=show_controls(text.strip()),
                )
            )
        return cls(base.upper(), ssid)

    @classmethod
    def from_shown(cls, text: str) -> Self:
        """Parse a callsign that a TNC printed. It came from the air, so any text is accepted."""
        base, ssid = _split_ssid(text)
        base = re.sub(r"\^([?@-_])", lambda found: chr(ord(found[1]) ^ 0x40), base)
        return cls(base[:6], ssid)

    @property
    def is_plain(self) -> bool:
        """Return whether it can be put into a TNC command unchanged. One heard on the air may not be."""
        return bool(_BASE.fullmatch(self.base)) and self.base == self.base.upper()

    def __str__(self) -> str:
        base = show_controls(self.base.replace(" ", ""))
        return f"{base}-{self.ssid}" if self.ssid else base


class Route(Struct, frozen=True):
    """A Route is a remote station with its digipeaters and radio port. The path runs outward from us."""

    peer: Callsign
    path: tuple[Callsign, ...] = ()
    port: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse `[port:]CALL [via] [DIGI ...]`, with blanks or commas.

        Raise InputError if it is not valid.
        """
        port, rest = split_port(text)
        first, *digis = rest.replace(",", " ").split() or [""]
        if digis and digis[0].lower() in ("v", "via"):
            del digis[0]
        if len(digis) > MAX_DIGIPEATERS:
            raise InputError(tr("A path holds at most eight digipeaters."))
        return cls(Callsign.parse(first), tuple(map(Callsign.parse, digis)), port)

    @classmethod
    def from_shown(cls, text: str) -> Self:
        """Parse a route that a TNC printed. Any text is accepted."""
        port, rest = split_port(text)
        first, *digis = rest.split() or [""]
        path = [Callsign.from_shown(digi.rstrip("*")) for digi in digis if digi not in ("v", "via")]
        return cls(Callsign.from_shown(first), tuple(path), port)

    @property
    def radio_port(self) -> int:
        """Return the port, or 1 if the route names none."""
        return 1 if self.port is None else self.port

    @property
    def is_plain(self) -> bool:
        """Return whether all its callsigns can be put into a TNC command unchanged."""
        return all(call.is_plain for call in (self.peer, *self.path))

    def __str__(self) -> str:
        port = "" if self.port is None else f"{self.port}:"
        via = " via " + " ".join(map(str, self.path)) if self.path else ""
        return f"{port}{self.peer}{via}"
