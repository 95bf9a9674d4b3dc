"""This module loads the driver of a device when it is first needed, which keeps the start short."""

from importlib import import_module
from typing import cast

from packetgui.ports.driver import Driver
from packetgui.ports.url import DeviceUrl


def driver_of(device: DeviceUrl) -> Driver:
    """Return the module that makes this device a radio port of the bundled TNC."""
    return cast(Driver, import_module(device.kind.driver))
