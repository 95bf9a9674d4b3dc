"""This module runs the doctor's checks in their order."""

import asyncio
from collections.abc import AsyncIterator, Iterator, Sequence

from packetgui.features.setup.doctor import device_files, installation, sound
from packetgui.features.setup.doctor.devices import DeviceCheck, ptt_files
from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.setup.probe import same_port
from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl, LineKind
from packetgui.station.station import Station


async def examine(station: Station, picked: Sequence[str] = ()) -> AsyncIterator[Finding]:
    """Run every check, and yield the findings as they come.

    `picked` names the serial ports, and the addresses of the station's devices, that may be asked.
    """
    devices = _parse(station.settings.devices)
    files = [each.address for each in devices if each.line is LineKind.SERIAL] + ptt_files(devices)
    for title, checks in (
        (tr("Program"), installation.check_program()),
        (tr("Profile"), _check_profile(station)),
        (tr("Ports"), device_files.check_unused(files)),
        (tr("Sound devices"), sound.list_sound_devices()),
    ):
        yield Finding(Grade.HEADING, title)
        try:
            while finding := await asyncio.to_thread(next, checks, None):
                yield finding
        except OSError as error:
            yield Finding(Grade.PROBLEM, tr("This check broke off: {cause}", cause=error))
    yield Finding(Grade.HEADING, tr("Devices"))
    if not devices and not picked:
        yield Finding(Grade.NOTE, tr("No device is chosen. Choose one in the settings."))
    check = await _device_check(station)
    asked = [_device_at(name, devices) for name in picked]
    for device in (*devices, *(each for each in asked if each not in devices)):
        async for finding in check.examine(device, device in asked):
            yield finding


async def ask(station: Station, name: str) -> AsyncIterator[Finding]:
    """Ask only the device at this port or address, and yield the findings."""
    yield Finding(Grade.HEADING, name)
    check = await _device_check(station)
    async for finding in check.examine(_device_at(name, _parse(station.settings.devices)), is_picked=True):
        yield finding


def _parse(urls: Sequence[str]) -> list[DeviceUrl]:
    return [DeviceUrl.parse(url) for url in urls]


def _check_profile(station: Station) -> Iterator[Finding]:
    yield from installation.check_profile(station.profile)
    yield installation.check_settings(station.profile)[1]
    if not station.settings.call:
        yield Finding(Grade.NOTE, tr("Set your callsign first. Nothing is transmitted without one."))
    if not station.settings.transmit:
        yield Finding(Grade.NOTE, tr("Transmitting is switched off."))


async def _device_check(station: Station) -> DeviceCheck:
    # `--device` hides the saved devices from the station, but their PTT cable is still plugged in.
    saved, _ = await asyncio.to_thread(installation.check_settings, station.profile)
    ptt_ports = ptt_files(_parse((*saved.devices, *station.settings.devices))) if saved else None
    return DeviceCheck(station, ptt_ports)


def _device_at(name: str, devices: Sequence[DeviceUrl]) -> DeviceUrl:
    """Return the device at this port. An unknown one is taken for a hostmode TNC: only those answer."""
    known = (each for each in devices if each.address and same_port(each.address, name))
    return next(known, DeviceUrl("hostmode", name))
