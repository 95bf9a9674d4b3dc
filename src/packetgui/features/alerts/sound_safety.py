"""This module decides whether a sound of this computer could reach a radio, where VOX would transmit it.

No system tells reliably which card its sounds go to, and the default changes when a card is plugged in. So
the question is whether the modem may be on this computer at all.
"""

import socket
import sys
from collections.abc import Sequence
from pathlib import Path

from packetgui.ports.url import DeviceUrl, LineKind


def sounds_are_safe(devices: Sequence[DeviceUrl]) -> bool:
    """Tell whether no device's modem can be on this computer. This may block to look up a host name."""
    return bool(devices) and all(map(_is_elsewhere, devices))


def _is_elsewhere(device: DeviceUrl) -> bool:
    if device.line is LineKind.SERIAL:
        if sys.platform == "win32":
            return True  # Resolving COM3 would open the port, and a virtual one cannot be told by its name.
        # Behind a pseudo terminal is a program, such as Dire Wolf.
        return not str(Path(device.address).resolve()).startswith(("/dev/pts/", "/dev/ttys", "/dev/tnt"))
    if device.line in (LineKind.TCP, LineKind.UDP):
        return _is_another_computer(device.host_and_port[0])
    # This is our own modem, or the practice frequency, during which the radio is still plugged in.
    return False


def _is_another_computer(host: str) -> bool:
    try:
        addresses = socket.getaddrinfo(host, 0, type=socket.SOCK_DGRAM)
    except OSError:
        return False
    for family, kind, _, _, address in addresses:
        try:
            with socket.socket(family, kind) as probe:
                probe.bind(address)  # Only an address of our own can be bound.
        except OSError:
            continue
        return False
    return True
