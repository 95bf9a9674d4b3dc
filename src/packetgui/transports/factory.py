"""This module makes the transports for a list of devices. Each kind is loaded only if a device needs it."""

from collections.abc import Mapping
from importlib import import_module

from packetgui.ports.url import DeviceUrl
from packetgui.session.transport import Transport, TransportContext


def make_transports(devices: Mapping[int, DeviceUrl], context: TransportContext) -> list[Transport]:
    """Return the transports for these devices, in the order of their first ports.

    A device's row in `ports/kinds.py` names its package here, whose module `transport` has a function of
    this same name and signature.
    """
    transports: list[Transport] = []
    for package in dict.fromkeys(device.kind.transport for device in devices.values()):
        own_devices = {port: each for port, each in devices.items() if each.kind.transport == package}
        module = import_module(f"packetgui.transports.{package}.transport")
        transports += module.make_transports(own_devices, context)
    return sorted(transports, key=lambda transport: min(transport.devices))
