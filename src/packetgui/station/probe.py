"""Tries a device without transmitting."""

import asyncio
from contextlib import closing
from dataclasses import replace

from packetgui.errors import DeviceError
from packetgui.host.knocking import name_firmware
from packetgui.i18n import tr
from packetgui.ports.agwpe import ask_for_ports, missing_port
from packetgui.ports.keyer import Keyer
from packetgui.ports.opening import open_stream
from packetgui.ports.sixpack import find_tnc
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.url import DeviceUrl
from packetgui.station.station import Station
from packetgui.station.wiring import wire
from packetgui.wire.agwpe import Decoder


async def probe(device: DeviceUrl, station: Station) -> str:
    """What was found, in the operator's words."""
    if device.protocol == "practice":
        return tr("The practice frequency needs no hardware. It is ready.")
    if device.protocol == "sound":
        return await _probe_sound(SoundOptions.parse(device.options), station)
    if device.protocol == "agwpe":
        return await _probe_agwpe(device)
    if any(each.address == device.address for each in station.devices):
        # The station holds that line, so only it can tell.
        if not (station.is_ready and station.identity):
            raise DeviceError(station.trouble or tr("The TNC is still starting. Try again in a moment."))
        return tr("{name} is in use by this program, and open.", name=device.address)
    if device.protocol == "kiss":
        (await open_stream(device)).close()
        return tr("{name} is open. A KISS TNC answers no questions: watch the monitor.", name=device.address)
    if device.protocol == "axudp":
        # The station may hold our own port for another peer, and would give it up at the change.
        is_held = any(each.protocol == "axudp" for each in station.devices)
        (await open_stream(replace(device, options={"local": 0}) if is_held else device)).close()
        return tr(
            "The way to {name} is open. AXUDP answers no questions: watch the monitor.", name=device.address
        )
    if device.protocol == "6pack":
        with closing(await open_stream(device)) as stream:
            await find_tnc(stream)
        return tr("Found {tnc}.", tnc=tr("a 6PACK TNC"))
    return await _probe_hostmode(device, station)


async def _probe_agwpe(device: DeviceUrl) -> str:
    with closing(await open_stream(device)) as stream:
        offered = await ask_for_ports(stream, Decoder())
    if device.number("port") not in offered:
        raise DeviceError(missing_port(device.address, device.number("port"), offered))
    return tr("Found an AGWPE server. Its ports: {list}.", list=", ".join(map(str, offered)))


async def _probe_hostmode(device: DeviceUrl, station: Station) -> str:
    finder = wire([device], 0, station.profile, lambda port, panel: None)
    line = await finder.find()
    with closing(line.stream):
        name = await name_firmware(line)
        await line.leave_hostmode()
    return found_tnc(name, finder.speed)


def found_tnc(name: str, speed: int | None = None) -> str:
    return tr("Found {tnc} at {baud} baud.", tnc=name, baud=speed) if speed else tr("Found {tnc}.", tnc=name)


async def _probe_sound(options: SoundOptions, station: Station) -> str:
    held = [
        SoundOptions.parse(station.devices[port - 1].options)
        for port in station.sound_ports
        if station.is_ready
    ]

    def try_card() -> None:
        from packetgui.ports.sound_card import SoundCard

        with closing(SoundCard(options)) as card:
            card.read()

    if not any((each.input, each.output) == (options.input, options.output) for each in held):
        await asyncio.to_thread(try_card)
    if not any(each.ptt == options.ptt for each in held):
        with closing(Keyer(options.ptt)) as keyer:
            await keyer.open()
    return tr("The sound card and the PTT open. The radio was not keyed.")
