"""Makes an operator's message safe for any box: nothing in it can end it early, or run as a command."""

import re
import textwrap

from packetgui.ax25.address import show_controls
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.text.charsets import plain_letters

_MAX_SUBJECT = 79
_MAX_LINE, _WRAP_AT = 200, 78
"""Boxes break longer lines by themselves, and the rest might begin like an end mark."""
_DANGEROUS = re.compile(r"\s*(/EX|/AB|//|NNNN|\*\*\* ?END|#BIN#|#ABORT#|~|\.\s*$)", re.IGNORECASE)
_ENDS_TEXT = re.compile(rb"(?i)(?<![^\r])(?:/EX|/AB|NNNN|\*\*\*|#BIN#|#ABORT#)|[\x00-\x0c\x0e-\x1f]")
_ADDRESS = re.compile(r"([A-Z0-9]{1,8})(?:-\d{1,2})?(?:@([A-Z0-9][A-Z0-9.#_-]{0,39}))?")


def tidy_address(text: str) -> str:
    found = _ADDRESS.fullmatch(re.sub(r"\s*@\s*", "@", text.strip()).upper())
    if not found:
        raise InputError(
            tr(
                "“{text}” is not an address. Write a callsign or topic, as in DL2BBB or DL2BBB@DB0XYZ.",
                text=text.strip(),
            )
        )
    return "@".join(filter(None, found.groups()))


def _defuse(line: str) -> str:
    return ">" + line if _DANGEROUS.match(line) else line


def _plain(text: str) -> str:
    return "\t".join(map(show_controls, plain_letters(text).split("\t")))


def subject_line(subject: str, charset: str) -> bytes:
    # An empty title would cancel the message, and its text would then run as commands.
    line = _defuse(_plain(" ".join(subject.split())) or "(no subject)")
    return line.encode(charset, "replace")[:_MAX_SUBJECT].decode(charset, "ignore").encode(charset)


def can_go_unchanged(lines: bytes, escape: bytes = b"") -> bool:
    """For 7plus, which cannot be defused. Its `//` is no command, since one long word follows."""
    return not (_ENDS_TEXT.search(lines) or (escape and b"\r" + escape in b"\r" + lines))


def body_lines(body: str, charset: str) -> bytes:
    lines = []
    for line in map(_plain, re.split(r"\r\n?|\n", re.sub(r"(\r\n?|\n)\Z", "", body))):
        is_short = len(line.encode(charset, "replace")) <= _MAX_LINE
        lines += [line] if is_short else textwrap.wrap(line, _WRAP_AT if line.isascii() else _MAX_LINE // 4)
    return "".join(_defuse(line) + "\r" for line in lines).encode(charset, "replace")
