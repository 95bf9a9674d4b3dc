"""This module checks sound devices and the input level. It opens no output, since VOX would transmit it."""

import asyncio
from collections.abc import Iterator

from packetgui.errors import DeviceError
from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.soundmodem.calibration import CLIPPING, QUIET, SILENT
from packetgui.i18n import tr
from packetgui.ports.radio import Audio
from packetgui.ports.sound_options import SoundOptions
from packetgui.station.station import Station

_SECONDS = 2.0


def list_sound_devices() -> Iterator[Finding]:
    from packetgui.ports.sound.card import find_sound_devices  # It loads numpy.

    try:
        inputs = find_sound_devices("input")
        outputs = find_sound_devices("output")
    except DeviceError as error:
        yield Finding(Grade.NOTE, str(error))
        return
    if inputs:
        yield Finding(Grade.GOOD, tr("Inputs: {list}", list="; ".join(inputs)))
    if outputs:
        yield Finding(Grade.GOOD, tr("Outputs: {list}", list="; ".join(outputs)))
    if not (inputs or outputs):
        yield Finding(Grade.NOTE, tr("There is no sound device. Check that the sound card is plugged in."))


def measure(options: SoundOptions) -> float:
    """Return the peak level of a card that nobody has open, in dB below full scale."""
    from packetgui.modem.meters import peak_level
    from packetgui.ports.sound.card import choose_device, find_sound_devices, record

    choose_device(options.output, find_sound_devices("output"))
    return peak_level(record(options, _SECONDS))


async def measure_open_card(station: Station, port: int) -> float:
    """Return the peak level of a card that the station has open, in dB below full scale."""
    levels = []

    def on_audio(heard_on: int, audio: Audio) -> None:
        if heard_on == port:
            levels.append(audio.level)

    station.audio.connect(on_audio)
    try:
        await asyncio.sleep(_SECONDS)
    finally:
        station.audio.disconnect(on_audio)
    if not levels:
        raise DeviceError(tr("The sound card has stalled."))
    return max(levels)


def rate_level(peak: float) -> Finding:
    if peak < SILENT:
        remedy = tr("Open the squelch. If it stays silent, check the cable and that the input is not muted.")
        return Finding(Grade.NOTE, tr("The input is silent."), remedy)
    if peak > CLIPPING:
        remedy = tr("Turn the radio’s volume or the recording level down.")
        return Finding(Grade.PROBLEM, tr("The input is clipping."), remedy)
    text = tr("The input peaks at {level} dB.", level=round(peak))
    if peak < QUIET:
        return Finding(Grade.NOTE, text, tr("Too quiet. Turn the volume up."))
    return Finding(Grade.GOOD, f"{text} {tr('The level is good.')}")
