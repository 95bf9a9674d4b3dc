"""Lets other programs use the radio."""

import ipaddress

from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl, Line


def is_local(url: DeviceUrl) -> bool:
    if url.line is not Line.TCP:
        return True
    host = url.host_and_port[0]
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def warning_for(url: DeviceUrl) -> str:
    if is_local(url):
        return ""
    return tr("Warning: whoever can reach {name} can transmit with your radio.", name=url.address)
