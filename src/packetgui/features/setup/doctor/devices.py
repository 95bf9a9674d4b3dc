"""This module examines the station's devices, and decides which of them may be touched.

Opening a serial port raises RTS and DTR, and a TNC in the wrong mode sends any byte as data. So a serial port
is opened, and a device is asked anything, only if the operator picked it. Even then a port is left shut if it
keys a radio, if a program holds it, or if the settings that would tell cannot be read.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import closing

from msgspec import Struct

from packetgui.errors import DeviceError
from packetgui.features.setup.doctor import sound
from packetgui.features.setup.doctor.device_files import access_problem
from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.setup.probe import (
    check_ready,
    describe_open_device,
    found_tnc,
    port_of,
    probe,
    same_port,
)
from packetgui.host.autobaud import speeds_to_try
from packetgui.host.detect import detect_tnc
from packetgui.i18n import tr
from packetgui.ports.open_stream import open_stream
from packetgui.ports.sound_options import VOX, PttChoice, SoundOptions
from packetgui.ports.url import DeviceUrl, LineKind
from packetgui.station.station import Station


def _ptt(device: DeviceUrl) -> PttChoice:
    return PttChoice.parse(str(device.options.get("ptt", VOX)))


def ptt_files(devices: Iterable[DeviceUrl]) -> list[str]:
    """Return the serial ports and CM108 files with which these devices key their radios."""
    return [ptt.address for ptt in map(_ptt, devices) if ptt.kind not in (VOX, "rigctld")]


class DeviceCheck(Struct, frozen=True):
    """A DeviceCheck examines one device at a time. It leaves alone the lines that the station has open."""

    station: Station
    ptt_ports: list[str] | None
    """These ports key a radio. It is None if that is not known."""

    async def examine(self, device: DeviceUrl, is_picked: bool) -> AsyncIterator[Finding]:
        try:
            if device.protocol == "sound":
                yield await self._check_ptt(device)
                yield sound.rate_level(await self._level(device))
            elif device.kind.is_host:
                yield Finding(Grade.GOOD, await probe(device, self.station))
            else:
                yield await self._check_line(device, is_picked)
        except DeviceError as error:
            yield Finding(Grade.PROBLEM, str(error))

    async def _check_line(self, device: DeviceUrl, is_picked: bool) -> Finding:
        held = (each for each in self.station.devices if each.address)
        is_ours = any(same_port(each.address, device.address) for each in held)
        if device.line is LineKind.SERIAL:
            if found := await asyncio.to_thread(access_problem, device.address, is_ours):
                return found
            if is_picked and not is_ours and (refusal := self._refusal(device.address)):
                return Finding(Grade.PROBLEM, refusal)
        if is_ours:
            text = describe_open_device(device, self.station)
            tnc = self.station.transports.tnc(port_of(device, self.station))
            return Finding(Grade.GOOD, text, found_tnc(tnc.name) if device.protocol == "hostmode" else "")
        if is_picked and device.protocol == "hostmode":
            return await _ask_hostmode(device)
        if is_picked or device.line is LineKind.NONE:
            return Finding(Grade.GOOD, await probe(device, self.station))
        hint = tr("To ask the device, use Ask in the window or “--probe {name}”.", name=device.address)
        if device.line is LineKind.TCP:
            (await open_stream(device)).close()
            return Finding(Grade.GOOD, tr("{name} takes a connection.", name=device.name), hint)
        return Finding(Grade.NOTE, tr("{name} was not opened.", name=device.name), hint)

    def _refusal(self, port: str) -> str:
        if self.ptt_ports is None:
            return tr(
                "{name} stays shut until the settings can be read, since it may key a radio.", name=port
            )
        if any(same_port(port, each) for each in self.ptt_ports):
            return tr("{name} stays shut, since the settings use it to key a radio.", name=port)
        return ""

    async def _check_ptt(self, device: DeviceUrl) -> Finding:
        ptt = _ptt(device)
        is_ours = any(_ptt(device) == _ptt(each) for each in self.station.devices)
        if ptt.kind == VOX:
            return Finding(Grade.NOTE, tr("No PTT is set, so the radio or its interface needs VOX."))
        if ptt.kind == "rigctld":
            try:
                # Any scheme on TCP would do, since nothing is written.
                (await open_stream(DeviceUrl("kiss+tcp", f"{ptt.address}:{ptt.number}"))).close()
            except DeviceError as error:
                return Finding(Grade.PROBLEM, str(error))
        elif found := await asyncio.to_thread(access_problem, ptt.address, is_ours):
            return found
        return Finding(Grade.GOOD, tr("The PTT {name} is within reach. It was not keyed.", name=ptt))

    async def _level(self, device: DeviceUrl) -> float:
        if device in self.station.devices:
            port = self.station.devices.index(device) + 1
            check_ready(self.station, port)
            return await sound.measure_open_card(self.station, port)
        return await asyncio.to_thread(sound.measure, SoundOptions.parse(device.options))


async def _ask_hostmode(device: DeviceUrl) -> Finding:
    for speed in speeds_to_try(device):
        with closing(await open_stream(device, speed)) as stream:
            if name := await detect_tnc(stream, speed):
                return Finding(Grade.GOOD, found_tnc(name, speed))
    return Finding(
        Grade.PROBLEM,
        tr(
            "No hostmode TNC answers on {name}. Check its power, the cable and the speed.",
            name=device.address,
        ),
        tr("A TNC in KISS, or with its echo off, gives no answer here. Switching it off and on may help."),
    )
