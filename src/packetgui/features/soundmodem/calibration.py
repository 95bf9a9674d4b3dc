"""This module helps to set up a radio: it judges the level, sends tests, and finds the TX delay."""

import asyncio
from collections import deque
from collections.abc import Callable
from enum import Enum, auto

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import DeviceError, InputError
from packetgui.hostmode.commands import port_of_command
from packetgui.hostmode.framing import Code
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.modem.modes import Counters, Probe
from packetgui.ports.radio import Audio
from packetgui.station.station import Station

# These are peak levels, in dB below full scale.
SILENT = -70
QUIET = -35
CLIPPING = -1

_LEVEL_MEMORY = 30
_TRIES = 4
_REPEATS_NEEDED = 3
_LONGEST_DELAY = 640
_STEP = 10
_REPEAT_TIMEOUT = 12.0
_REST = 1.0
"""This pause lies between two tries, since a radio that has just transmitted keys up faster than usual."""


class LevelAdvice(Enum):
    """A LevelAdvice says whether the receive level suits the modem."""

    GOOD = auto()
    POOR = auto()
    UNKNOWN = auto()


class LevelAdvisor:
    """A LevelAdvisor judges the level of packets, and ignores the louder noise of an open squelch."""

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_LEVEL_MEMORY)
        self._packets: deque[float] = deque(maxlen=_LEVEL_MEMORY // 2)

    def add(self, audio: Audio) -> None:
        self._recent.append(audio.level)
        if audio.eye is not None:
            self._packets.append(audio.level)

    def advice(self) -> tuple[LevelAdvice, str]:
        if not self._packets:
            if max(self._recent, default=-90) < SILENT:
                return LevelAdvice.UNKNOWN, tr("Silence. Open the squelch, or wait for a signal.")
            return LevelAdvice.UNKNOWN, tr("There is sound, but no packet yet.")
        level = sorted(self._packets)[len(self._packets) // 2]
        if level > CLIPPING:
            return LevelAdvice.POOR, tr("Too loud: packets are clipped. Turn the volume down.")
        if level < QUIET:
            return LevelAdvice.POOR, tr("Too quiet. Turn the volume up.")
        return LevelAdvice.GOOD, tr("The level is good.")


async def _ask(station: Station, command: str) -> str:
    reply = await station.transports.tnc(port_of_command(command)).ask(command)
    if reply.code is Code.REFUSED:
        raise DeviceError(tr("The TNC refused “{command}”: {answer}", command=command, answer=reply.text))
    return reply.text


async def start_probe(station: Station, port: int, probe: Probe, seconds: int) -> None:
    """Begin a test transmission of so many seconds."""
    station.ready_transport(Route(Callsign("TEST"), port=port))
    await _ask(station, f"{port}:#test {probe.value} {seconds}")


async def stop_probe(station: Station, port: int) -> None:
    await _ask(station, f"{port}:#test stop")


async def read_counters(station: Station, port: int, reset: bool = False) -> Counters:
    """Return the receiver's counters, and set them to zero if `reset` is true."""
    answer = await _ask(station, f"{port}:#test reset" if reset else f"{port}:#test")
    return Counters(*map(int, answer.split()))


async def set_level(station: Station, port: int, percent: int) -> None:
    """Set the transmit level at once, and save it for later runs."""
    await _ask(station, f"{port}:#level {percent}")
    devices = list(station.settings.devices)
    device = station.devices[port - 1]
    devices[port - 1] = str(replace(device, options={**device.options, "level": percent}))
    station.change(replace(station.settings, devices=tuple(devices)))


async def find_tx_delay(station: Station, digi: Route, report: Callable[[int, bool], object]) -> int:
    """Return the TX delay to use, in milliseconds: the shortest that the digipeater repeats, and a margin.

    `report` is called with each delay that was tried, and whether it worked.
    """
    route = Route(Callsign("TEST"), (digi.peer,), digi.port)
    tnc = station.ready_transport(route)
    prefix = "T " if digi.port is None else f"T {digi.port}:"
    repeats: list[bytes] = []

    def watch(heard: Monitored) -> None:
        if heard.own and heard.frame.repeated and not heard.repaired:
            repeats.append(heard.frame.info)

    async def works(delay: int) -> bool:
        await _ask(station, f"{prefix}{round(delay / 1000 / tnc.time_unit)}")
        good = 0
        bad = 0
        while good < _REPEATS_NEEDED and bad <= _TRIES - _REPEATS_NEEDED:
            text = b"TX delay %d ms, try %d\r" % (delay, good + bad + 1)
            station.ready_transport(route).send_unproto(route, [text])
            if await station.wait_until(lambda: text in repeats, _REPEAT_TIMEOUT):  # noqa: B023
                good += 1
            else:
                bad += 1
            await asyncio.sleep(_REST)
        report(delay, good == _REPEATS_NEEDED)
        return good == _REPEATS_NEEDED

    before = await _ask(station, prefix.strip())
    station.monitored.connect(watch)
    try:
        too_short = 0
        enough = _LONGEST_DELAY
        if not await works(enough):
            raise InputError(
                tr(
                    "{digi} does not repeat us even with a long delay. Check the level, or try another.",
                    digi=digi.peer,
                )
            )
        while enough - too_short > _STEP:
            middle = (too_short + enough) // 2
            if await works(middle):
                enough = middle
            else:
                too_short = middle
        return min(_LONGEST_DELAY, round((enough * 1.2 + 20) / _STEP) * _STEP)
    finally:
        station.monitored.disconnect(watch)
        if tnc.is_online:
            tnc.ask(prefix + before).add_done_callback(lambda done: done.exception())
