"""From an argument's text to its value, with a complaint in the operator's words."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from packetgui.errors import InputError
from packetgui.i18n import tr


def typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


def seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise InputError(tr("“{text}” is not a number of seconds.", text=text))
    return float(text)


def path_or_dash(text: str) -> Path | None:
    return None if text == "-" else Path(text)


def whole(low: int, high: int) -> Callable[[str], Any]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise InputError(tr("It must be a number from {low} to {high}.", low=low, high=high))
        return int(text)

    return typed(parse)
