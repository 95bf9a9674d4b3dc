"""This module translates between the station's port numbers and those of one TNC."""

from collections.abc import Mapping

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.ports.url import DeviceUrl
from packetgui.session.transport import NO_RADIO_PORT


class PortMap:
    """A PortMap pairs each of a TNC's devices with the radio port that the TNC knows it by.

    The bundled TNC numbers its devices from 1. An external TNC is one device, unless the option `port` names
    one of its radio ports. If it is the station's only device, the station uses the TNC's own numbers.
    """

    def __init__(self, devices: Mapping[int, DeviceUrl], is_only_transport: bool) -> None:
        self._tnc_ports: dict[int, int | None] = {}
        for index, (port, device) in enumerate(devices.items(), 1):
            is_external = device.protocol == "hostmode"
            self._tnc_ports[port] = (device.number("port") or None) if is_external else index
        is_renumbered = any(ours != (theirs or ours) for ours, theirs in self._tnc_ports.items())
        names_a_port = any(each.protocol == "hostmode" and each.number("port") for each in devices.values())
        self.is_identity = is_only_transport and not (is_renumbered or names_a_port)

    def to_tnc(self, port: int | None) -> int | None:
        """Return the TNC's number for a port of the station. None leaves the choice to the TNC."""
        if self.is_identity or port == NO_RADIO_PORT:
            return port
        return self._tnc_ports.get(min(self._tnc_ports) if port is None else port)

    def to_station(self, port: int | None) -> int | None:
        """Return the station's number for a radio port of the TNC."""
        if self.is_identity or port == NO_RADIO_PORT:
            return port
        by_tnc_port = {theirs: ours for ours, theirs in self._tnc_ports.items()}
        return by_tnc_port.get(port) or by_tnc_port.get(None) or min(self._tnc_ports)

    def route_to_tnc(self, route: Route) -> Route:
        return replace(route, port=self.to_tnc(route.port))

    def route_to_station(self, route: Route) -> Route:
        return replace(route, port=self.to_station(route.port))
