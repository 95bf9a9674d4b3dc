"""This module defines the errors whose text can be shown to the operator."""

import os
import sys

_FIRST_WINSOCK_ERROR = 10000


class PacketError(Exception):
    """A PacketError reports an expected failure. Its text names the cause."""


class InputError(PacketError, ValueError):
    """An InputError says that something typed or stored cannot be used."""


class DeviceError(PacketError):
    """A DeviceError says that a device cannot be opened, has gone, or does not answer."""


def system_error_text(number: int) -> str:
    """Return the system's text for an error number.

    On Windows, `os.strerror` calls every network error unknown.
    """
    if sys.platform == "win32" and number >= _FIRST_WINSOCK_ERROR:
        import ctypes

        return ctypes.FormatError(number).rstrip(". ")
    return os.strerror(number)
