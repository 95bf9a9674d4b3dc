"""Tries a device without transmitting."""

from contextlib import closing

from packetgui.errors import DeviceError
from packetgui.host.detect import name_firmware
from packetgui.i18n import tr
from packetgui.ports.driver import ProbeRequest
from packetgui.ports.open_stream import open_stream
from packetgui.ports.url import DeviceUrl
from packetgui.station.station import Station
from packetgui.transports.hostmode.build import wire


async def probe(device: DeviceUrl, station: Station) -> str:
    """What was found, in the operator's words."""
    if device.protocol == "practice":
        return tr("The practice frequency needs no hardware. It is ready.")
    driver = device.kind.driver
    if not device.kind.allows_second_connection and any(
        each.address == device.address for each in station.devices
    ):
        return vouch_for(device, station)
    if not driver:
        return await _probe_hostmode(device, station)
    held = [each for each in station.devices if each.kind.driver is driver]
    return await driver.probe(ProbeRequest(device, open_stream, held, station.is_ready))


def vouch_for(device: DeviceUrl, station: Station) -> str:
    """The station holds that line, so only it can tell."""
    check_ready(station)
    return tr("{name} is in use by this program, and open.", name=device.address)


def check_ready(station: Station) -> None:
    if not station.is_ready:
        raise DeviceError(station.why_not_ready)


async def _probe_hostmode(device: DeviceUrl, station: Station) -> str:
    finder = wire([device], 0, station.profile, lambda port, panel: None)
    line = await finder.find()
    with closing(line.stream):
        name = await name_firmware(line)
        await line.leave_hostmode()
    return found_tnc(name, finder.speed)


def found_tnc(name: str, speed: int | None = None) -> str:
    return tr("Found {tnc} at {baud} baud.", tnc=name, baud=speed) if speed else tr("Found {tnc}.", tnc=name)
