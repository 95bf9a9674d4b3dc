"""This module turns the text of an argument into its value.

The parser is built at every start, so each function imports what it needs only when it is called. The
choices below are spelled out for the same reason, and a test holds them equal to their sources.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

from packetgui.errors import InputError
from packetgui.i18n import tr

BAUD_RATES = (300, 1200, 4800, 9600, 19200)
FRAMINGS = ("ax25", "fx25", "il2p", "il2p-crc")
FIRMWARES = ("turbo", "tf27")
FOLDERS = ("inbox", "bulletins", "outbox", "sent", "drafts", "trash")
MAX_CHANNELS = 200
MAX_7PLUS_LINES = 512
USUAL_7PLUS_LINES = 138


def _argument_type(parse: Callable[[str], object]) -> Callable[[str], object]:
    """Make argparse show the text of an InputError, in place of its own "invalid value"."""

    def convert(text: str) -> object:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


@_argument_type
def own_call(text: str) -> object:
    from packetgui.station.settings import check

    return check("call", text)


@_argument_type
def callsign(text: str) -> object:
    from packetgui.ax25.address import Callsign

    return Callsign.parse(text)


@_argument_type
def node_step(text: str) -> object:
    from packetgui.mail.nodes.steps import NodeStep

    return NodeStep.parse(text)


@_argument_type
def mail_address(text: str) -> object:
    from packetgui.mail.outgoing import normalize_address

    return normalize_address(text)


@_argument_type
def listener_url(text: str) -> object:
    from packetgui.ports.url import LISTENERS, DeviceUrl

    return DeviceUrl.parse(text, LISTENERS)


@_argument_type
def seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(tr("“{text}” is not a number of seconds.", text=text))
    return float(text)


def path_or_dash(text: str) -> Path | None:
    """Return the path, or None for the dash that stands for standard input or output."""
    return None if text == "-" else Path(text)


def integer(low: int, high: int) -> Callable[[str], object]:
    """Return the type of a whole number from `low` to `high`."""

    @_argument_type
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise InputError(tr("It must be a number from {low} to {high}.", low=low, high=high))
        return int(text)

    return parse
