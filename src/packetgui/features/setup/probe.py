"""This module tries a device without transmitting."""

import os
import sys
from contextlib import closing

from packetgui.ax25.address import Callsign, Route
from packetgui.host.detect import read_firmware_name
from packetgui.i18n import tr
from packetgui.ports.driver import ProbeRequest
from packetgui.ports.drivers import driver_of
from packetgui.ports.open_stream import open_stream
from packetgui.ports.url import DeviceUrl
from packetgui.session.transport import TransportContext
from packetgui.station.station import Station
from packetgui.transports.hostmode.transport import wire
from packetgui.transports.telnet.transport import probe_host


async def probe(device: DeviceUrl, station: Station) -> str:
    """Try the device, and return a sentence about what was found. Raise DeviceError if it does not work."""
    if device.protocol == "practice":
        return tr("The practice frequency needs no hardware. It is ready.")
    if device.kind.is_host:
        return await probe_host(device)
    if not device.kind.allows_second_connection and any(
        each.address == device.address for each in station.devices
    ):
        return describe_open_device(device, station)
    if not device.kind.driver:
        return await _probe_hostmode(device, station)
    ports = station.transports.ports
    held = {
        port: each for port, each in enumerate(station.devices, 1) if each.kind.driver == device.kind.driver
    }
    are_open = all(ports[port].is_open for port in held)
    return await driver_of(device).probe(ProbeRequest(device, open_stream, list(held.values()), are_open))


def describe_open_device(device: DeviceUrl, station: Station) -> str:
    """Return a sentence about a line that the station has open. Raise DeviceError if it is not ready."""
    check_ready(station, port_of(device, station))
    return tr("{name} is in use by this program, and open.", name=device.address)


def same_port(one: str, other: str) -> bool:
    """Tell whether both names mean one port. A port has several, such as those in /dev/serial/by-id."""
    if sys.platform == "win32":
        return one.upper().removeprefix("\\\\.\\") == other.upper().removeprefix("\\\\.\\")
    first, second = (os.path.realpath(name).replace("/dev/cu.", "/dev/tty.") for name in (one, other))
    return first == second


def port_of(device: DeviceUrl, station: Station) -> int:
    """Return the number of the station's port that uses this device's line."""
    return next(
        port for port, each in enumerate(station.devices, 1) if same_port(each.address, device.address)
    )


def check_ready(station: Station, port: int) -> None:
    """Raise DeviceError with the cause if the station's device with this port number is not ready."""
    route = Route(Callsign("TEST"), port=port)
    station.transports.for_route(route).check_ready(route)


async def _probe_hostmode(device: DeviceUrl, station: Station) -> str:
    autobaud = wire([device], TransportContext(station.profile, 0), lambda port, event: None)
    line = await autobaud.find()
    with closing(line.stream):
        name = await read_firmware_name(line)
        await line.leave_hostmode()
    return found_tnc(name, autobaud.speed)


def found_tnc(name: str, speed: int | None = None) -> str:
    return tr("Found {tnc} at {baud} baud.", tnc=name, baud=speed) if speed else tr("Found {tnc}.", tnc=name)
