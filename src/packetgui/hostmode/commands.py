"""This module checks the TNC commands that an operator types, and finds the radio port that one names."""

import re

from packetgui.ax25.address import split_port
from packetgui.errors import InputError
from packetgui.hostmode.framing import MAX_DATA
from packetgui.i18n import tr
from packetgui.text.charsets import plain_letters

_RESERVED = re.compile(r" *(G|J|Q|@K|#AT|#SLIP|#RAW)", re.IGNORECASE)
_WITH_PORT = re.compile(r"( *(?:[#@%]?[A-Za-z]+(?:[0-9] )? *)?)([0-9]):")


def check_command(text: str) -> str:
    """Return the command in its normal form. Raise InputError if it cannot be sent, or would end hostmode."""
    text = plain_letters(text).strip()
    if not re.fullmatch(f"[ -~\xa0-\xff]{{1,{MAX_DATA}}}", text):
        raise InputError(tr("A TNC command is one line of up to 256 Latin characters."))
    if _RESERVED.match(split_port(text)[1]):
        raise InputError(tr("“{text}” would cut the program off from the TNC, so it is not sent.", text=text))
    return text


def port_of_command(text: str) -> int | None:
    """Return the radio port that stands before the command's name or after it, as in `2:T 30` or `T 2:30`."""
    found = _WITH_PORT.match(text)
    return int(found[2]) if found else None


def command_for_port(text: str, port: int | None) -> str:
    """Return the command with this radio port in place of the one that it names. None removes the port."""
    found = _WITH_PORT.match(text)
    if not found:
        return text
    prefix = "" if port is None else f"{port}:"
    return found[1] + prefix + text[found.end() :]
