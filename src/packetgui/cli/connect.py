"""This module runs `packetgui connect`, which joins standard input and output to a link."""

import asyncio
import codecs
import os
from collections.abc import Sequence

from packetgui.app.features import Services
from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.cli.console import Output, read_input, say
from packetgui.cli.running import running
from packetgui.errors import DeviceError, InputError
from packetgui.features.autorouter.service import AutorouterService
from packetgui.i18n import tr
from packetgui.mail.nodes.steps import NodeStep
from packetgui.session.events import Closed, DisconnectReason, Phase
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind, RenderedEntry
from packetgui.store.files import encoding_of
from packetgui.store.profile import Profile

_READ_AHEAD = 64
"""No more input is read while so many frames are unsent."""
_DEVICE_TIMEOUT = 60.0


async def connect(
    profile: Profile,
    settings: Settings,
    route: Route,
    binary: bool,
    wait: float,
    steps: Sequence[NodeStep] = (),
) -> int:
    """Make the call, and return 0 only if all input was delivered and the link ended in good order."""
    output = Output()
    station = new_station(profile, settings, RunMode.ONE_CALL)
    services = Services(station, only=["logbook", "autorouter"])
    async with running(station, services, needs_device=not isinstance(route, HostRoute)):
        await station.wait_for_device(route)
        if binary and (obstacle := station.transports.for_route(route).binary_obstacle):
            raise InputError(obstacle)
        return await _Call(station, services, output, binary).run(route, wait, steps)


class _Call:
    """A _Call copies between one channel and the standard streams until the link ends."""

    def __init__(self, station: Station, services: Services, output: Output, binary: bool) -> None:
        self._station = station
        self._binary = binary
        self._channel = station.free_channel()
        routers = services.find(AutorouterService)
        self._router = routers.of_channel[self._channel] if routers else None
        self._steps_have_failed = False
        self._output = output
        self._end: Closed | None = None
        self._frames_received = 0
        self._undecided = ""
        self._has_unsent_input = False
        self._input_has_ended = False
        self._decoder: _LineEndDecoder | None = None

    async def run(self, route: Route, wait: float, steps: Sequence[NodeStep]) -> int:
        self._channel.received.connect(self._on_received)
        self._channel.transcript.shown.connect(self._show)
        self._channel.closed.connect(self._on_closed)
        if self._router:
            self._router.call_through(route, steps)
        elif steps:
            raise InputError(tr("This packetgui was built without that feature."))
        else:
            self._channel.connect(route)
        tasks = [asyncio.create_task(self._send_input(wait)), asyncio.create_task(self._wait_for_end())]
        try:
            for finished in asyncio.as_completed(tasks):
                await finished
                if self._end or self._output.is_broken:
                    break
        finally:
            for task in tasks:
                task.cancel()
        self._output.write(self._undecided)
        self._output.check()
        assert self._end
        if self._steps_have_failed:
            return 1
        if self._has_unsent_input:
            say(tr("The link ended before all input was sent."))
        elif not (self._input_has_ended or os.isatty(0)):
            say(tr("The input had not ended. The rest of it is not read."))
        lost = self._channel.left_data_behind or self._has_unsent_input or self._channel.may_be_damaged
        is_orderly = self._end.ending in (DisconnectReason.CLOSED_BY_US, DisconnectReason.CLOSED_BY_PEER)
        return 0 if is_orderly and not lost else 1

    async def _wait_for_end(self) -> None:
        """Return when the link or the output has ended. Raise DeviceError if the device stays away."""
        station = self._station
        while True:
            await station.wait_until(
                lambda: self._end or self._output.is_broken or not self._channel.is_online
            )
            if self._end or self._output.is_broken:
                return
            if not await station.wait_until(lambda: self._channel.is_online, _DEVICE_TIMEOUT):
                raise DeviceError(station.transports.fault)

    async def _send_input(self, wait: float) -> None:
        """Send all input, wait until the peer has been quiet for `wait` seconds, and disconnect."""
        station = self._station
        channel = self._channel
        if self._router and not await self._router.arrival():
            self._steps_have_failed = True
            channel.disconnect()
            return
        while not self._input_has_ended:
            data = await read_input()
            self._input_has_ended = not data
            ready = data if self._binary else self._decode(data)
            self._has_unsent_input = bool(ready)
            await station.wait_until(
                lambda: self._end or (channel.is_online and channel.progress.unsent < _READ_AHEAD)
            )
            if self._end:
                return
            channel.send(ready if isinstance(ready, bytes) else channel.transcript.encode(ready))
            if isinstance(ready, str):
                channel.position.typed(ready)
            self._has_unsent_input = False
        await station.wait_until(self._all_is_acknowledged)
        while await self._hears_more(wait):
            pass
        if not self._end:
            channel.disconnect()

    def _decode(self, data: bytes) -> str:
        """Return the input as text. Bytes that are not UTF-8 are kept, and go out as they are."""
        if not self._decoder:
            self._decoder = _LineEndDecoder(
                codecs.getincrementaldecoder(encoding_of(data))("surrogateescape")
            )
        try:
            return self._decoder.decode(data)
        except UnicodeDecodeError as error:
            raise InputError(
                tr("The input is not valid {charset}. Try --binary.", charset=error.encoding)
            ) from error

    def _all_is_acknowledged(self) -> bool:
        progress = self._channel.progress
        return progress.phase is not Phase.CALLING and not (progress.unsent or progress.unacknowledged)

    async def _hears_more(self, wait: float) -> bool:
        before = self._frames_received
        return await self._station.wait_until(lambda: self._frames_received > before, wait)

    def _on_closed(self, event: Closed) -> None:
        self._end = self._end or event

    def _on_received(self, frame: bytes) -> None:
        if self._channel.is_ours:
            self._frames_received += 1
            if self._binary:
                self._output.write(frame)

    def _show(self, shown: RenderedEntry) -> None:
        if shown.entry.voice is EntryKind.REMOTE and self._channel.is_ours and not self._binary:
            self._undecided = shown.undecided
            self._output.write("".join(span.text for span in shown.spans))


class _LineEndDecoder:
    """This decoder turns every line end into one CR at once, even if CR and LF come in different reads."""

    def __init__(self, decoder: codecs.IncrementalDecoder) -> None:
        self._decoder = decoder
        self._after_cr = False

    def decode(self, data: bytes) -> str:
        text = self._decoder.decode(data, final=not data)
        skip = self._after_cr
        self._after_cr = text.endswith("\r")
        return (text.removeprefix("\n") if skip else text).replace("\r\n", "\r").replace("\n", "\r")
