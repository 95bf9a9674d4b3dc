"""A device in a few words, to tell radio ports apart."""

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl


def name_of(device: DeviceUrl) -> str:
    if device.protocol == "practice":
        return tr("Practice frequency (simulated)")
    if device.protocol == "sound":
        return " ".join((tr("Sound card"), str(device.options.get("in", "")))).strip()
    protocol = "Hostmode" if device.protocol == "hostmode" else device.protocol.upper()
    name = f"{protocol} {device.address}".strip()
    port = device.number("port")
    return tr("{name}, its port {number}", name=name, number=port) if port else name
