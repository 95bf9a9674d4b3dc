"""This module is the driver for `sound://`. It imports the modem late: numpy and numba take a second."""

import asyncio
from contextlib import closing

from packetgui.i18n import tr
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest
from packetgui.ports.sound_options import SoundOptions


def attach(request: AttachRequest) -> Attached:
    from packetgui.ports.sound.radio import SoundRadio

    radio = SoundRadio(SoundOptions.parse(request.line.options))
    return radio.run, [radio]


async def probe(request: ProbeRequest) -> str:
    from packetgui.ports.sound.keyer import Keyer

    options = SoundOptions.parse(request.device.options)
    held = [SoundOptions.parse(each.options) for each in request.held if request.held_are_open]
    if not any((each.input, each.output) == (options.input, options.output) for each in held):
        await asyncio.to_thread(_try_card, options)
    if not any(each.ptt == options.ptt for each in held):
        with closing(Keyer(options.ptt)) as keyer:
            await keyer.open()
    return tr("The sound card and the PTT open. The radio was not keyed.")


def _try_card(options: SoundOptions) -> None:
    from packetgui.ports.sound.card import SoundCard

    with closing(SoundCard(options)) as card:
        card.read()
