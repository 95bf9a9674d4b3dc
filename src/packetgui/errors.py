"""Errors whose text is fit to show to the operator."""

import os
import sys

_FIRST_WINSOCK_ERROR = 10000


class PacketError(Exception):
    """Something failed. The text names the cause."""


class InputError(PacketError, ValueError):
    """What was typed or stored cannot be used."""


class DeviceError(PacketError):
    """A device cannot be opened, has gone, or does not answer."""


def system_words(number: int) -> str:
    """Like `os.strerror`, which on Windows calls every network error unknown."""
    if sys.platform == "win32" and number >= _FIRST_WINSOCK_ERROR:
        import ctypes

        return ctypes.FormatError(number).rstrip(". ")
    return os.strerror(number)
