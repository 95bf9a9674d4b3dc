"""Tries a device without transmitting."""

import asyncio
from contextlib import closing

from packetgui.errors import DeviceError
from packetgui.host.dialect import identify
from packetgui.hostmode.framing import OutOfStep
from packetgui.i18n import tr
from packetgui.ports.keyer import Keyer
from packetgui.ports.opening import open_stream
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.url import DeviceUrl
from packetgui.station.station import Station
from packetgui.station.wiring import wire


async def probe(device: DeviceUrl, station: Station) -> str:
    """What was found, in the operator's words."""
    if device.protocol == "practice":
        return tr("The practice frequency needs no hardware. It is ready.")
    if device.protocol == "sound":
        return await _probe_sound(SoundOptions.parse(device.options), station)
    if any(each.address == device.address for each in station.devices):
        # The station holds that line, so only it can tell.
        if not (station.is_ready and station.identity):
            raise DeviceError(station.trouble or tr("The TNC is still starting. Try again in a moment."))
        return tr("{name} is in use by this program, and open.", name=device.address)
    if device.protocol == "kiss":
        (await open_stream(device)).close()
        return tr("{name} is open. A KISS TNC answers no questions: watch the monitor.", name=device.address)
    finder = wire([device], 0, station.profile, lambda port, panel: None)
    line = await finder.find()
    with closing(line.stream):
        try:
            name = (await identify(line, allow_events=False)).name
        except OutOfStep as error:
            raise DeviceError(tr("A TNC answers, but bytes get lost. Check the cable.")) from error
        await line.leave_hostmode()
    if finder.speed:
        return tr("Found {tnc} at {baud} baud.", tnc=name, baud=finder.speed)
    return tr("Found {tnc}.", tnc=name)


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
