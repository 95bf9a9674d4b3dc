"""A device in a few words, to tell radio ports apart."""

from collections.abc import Sequence

from packetgui.host.firmware import BUNDLED, TncInfo
from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl


def name_of(device: DeviceUrl) -> str:
    place = device.address or device.options.get("in", "")
    name = f"{device.kind.label or device.kind.title()} {place}".strip()
    port = device.number("port")
    return tr("{name}, its port {number}", name=name, number=port) if port else name


def name_ports(identity: TncInfo, devices: Sequence[DeviceUrl]) -> dict[int | None, str]:
    if len(identity.ports) < 2:
        return {}
    choices: dict[int | None, str] = {}
    if identity.dialect is not BUNDLED:
        choices[None] = tr("Where the station was heard last")
    for port, speed in identity.ports.items():
        if devices[0].stands_alone:
            name = tr("{n} Bd", n=speed) if speed else tr("Port {number}", number=port)
        else:
            name = name_of(devices[port - 1])
        choices[port] = f"{port}: {name}"
    return choices
