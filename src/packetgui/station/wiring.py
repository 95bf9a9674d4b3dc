"""From device URLs to a TNC that the host can drive."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial

from packetgui.host.finding import USUAL_SPEEDS, Finder
from packetgui.ports.kiss import KissRadio
from packetgui.ports.opening import open_stream
from packetgui.ports.radio import USUAL_AIR_RATE, Audio, Panel, Radio
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.stream import Stream, call_from_thread
from packetgui.ports.url import DeviceUrl, Line
from packetgui.practice.frequency import Frequency
from packetgui.practice.stations import populate
from packetgui.tnc.runner import Job, Runner, Timed
from packetgui.tnc.worker import start_worker

ShowPanel = Callable[[int, Panel | Audio], None]
Wiring = Callable[[Sequence[DeviceUrl], int, ShowPanel], Finder]


def build_tnc(devices: Sequence[DeviceUrl], show_panel: ShowPanel) -> Runner:
    """The bundled TNC with these radio ports, on the running loop."""
    radios: list[Radio] = []
    timed: list[Timed] = []
    jobs: list[Job] = []
    for port, device in enumerate(devices, 1):
        air_rate = device.number("air", USUAL_AIR_RATE)
        if device.protocol == "practice":
            now = asyncio.get_running_loop().time()
            frequency = Frequency(air_rate, now)
            radios.append(frequency.add_radio())
            timed += [*populate(frequency, now), frequency]
        elif device.protocol == "sound":
            # Only here, since numpy and numba take a second to load.
            from packetgui.ports.sound import SoundRadio

            radios.append(sound := SoundRadio(SoundOptions.parse(device.options)))
            jobs.append(sound.run)
        else:
            radios.append(kiss := KissRadio(partial(open_stream, device), air_rate))
            jobs.append(kiss.run)
        radios[-1].on_panel = partial(show_panel, port)
    return Runner(radios, timed, jobs)


def wire(devices: Sequence[DeviceUrl], channels: int, show_panel: ShowPanel) -> Finder:
    first = devices[0]
    if first.protocol == "hostmode":
        baud = first.number("baud") or None
        speeds = USUAL_SPEEDS if first.line is Line.SERIAL and not baud else (baud,)
        return Finder(partial(open_stream, first), speeds)
    loop = asyncio.get_running_loop()

    def across_threads(port: int, panel: Panel | Audio) -> None:
        call_from_thread(loop, partial(show_panel, port, panel))

    async def open_bundled(speed: int | None) -> Stream:
        return await start_worker(partial(build_tnc, devices, across_threads), channels)

    return Finder(open_bundled)
