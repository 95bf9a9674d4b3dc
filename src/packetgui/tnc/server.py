"""Serves the TNC to other programs: hostmode, KISS and AGWPE."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from functools import partial

from packetgui.errors import DeviceError
from packetgui.i18n import tr, trn
from packetgui.ports.streams.base import Stream
from packetgui.ports.streams.pty import PtyStream
from packetgui.ports.streams.tcp import listen_tcp
from packetgui.ports.url import DeviceUrl, Line
from packetgui.tnc.client import Mode, Seat
from packetgui.tnc.frontends import agwpe
from packetgui.tnc.opening_check import OpeningCheck
from packetgui.tnc.runner import Runner

MAX_HOSTS = 8
"""On one address."""
_GUESTS = {"kiss": (Mode.KISS, 0), "agwpe": (Mode.AGWPE, agwpe.CHANNELS)}
"""Their mode and their channels. Unlike a hostmode seat, theirs goes when they do."""


class Server:
    """One address."""

    def __init__(
        self,
        runner: Runner,
        url: DeviceUrl,
        add_seat: Callable[[int], Seat],
        report: Callable[[str], None],
        master: Seat | None = None,
    ) -> None:
        """`add_seat` makes the seat of the n-th hostmode program. The policy of `master` holds for all."""
        self._runner, self._url, self._add_seat, self._report = runner, url, add_seat, report
        self._master = master
        # Seats outlive their hosts, so one that comes back finds its links and what was stored for it.
        self._seats = [] if url.protocol in _GUESTS else [add_seat(0)]
        self._serves_guests = url.protocol in _GUESTS or master is not None
        self._tasks = asyncio.TaskGroup()

    async def run(self) -> None:
        """Until cancelled."""
        async with self._tasks:
            if self._url.line is Line.PTY:
                self._admit(PtyStream(self._url.address))
                await self._announce()
            with closing(await listen_tcp(self._url, self._admit)):
                await self._announce()

    async def _announce(self) -> None:
        self._report(tr("Listening on {url}", url=self._url))
        await asyncio.Future()

    def _admit(self, stream: Stream) -> None:
        mode, channels = _GUESTS.get(self._url.protocol, (None, 0))
        if all(seat.is_taken for seat in self._seats) and len(self._seats) < MAX_HOSTS:
            add = (
                partial(self._runner.tnc.add_seat, channels)
                if mode
                else partial(self._add_seat, len(self._seats))
            )
            self._seats.append(add())
        if seat := next((seat for seat in self._seats if not seat.is_taken), None):
            seat.is_taken, seat.master, seat.mode = True, self._master, mode or Mode.TERMINAL
            if isinstance(stream, PtyStream) and self._serves_guests:
                stream.on_hang_up = partial(self._dismiss, seat)
            self._tasks.create_task(self._serve(stream, seat, mode))
        else:
            self._report(tr("Turned a host away from {name}: too many are connected.", name=stream.name))
            stream.close()

    async def _serve(self, stream: Stream, seat: Seat, mode: Mode | None) -> None:
        check = OpeningCheck(self._url.protocol, stream.name) if self._url.line is Line.TCP else None
        try:
            await self._runner.serve(stream, seat, mode, check)
        except DeviceError as error:
            self._report(str(error))
        if self._serves_guests:
            self._dismiss(seat)
        if mode:
            self._seats.remove(seat)
            self._runner.tnc.seats.remove(seat)

    def _dismiss(self, seat: Seat) -> None:
        if dropped := self._runner.dismiss(seat):
            self._report(
                trn(
                    "A program has left {name}. {n} frame that it had queued was not sent.",
                    "A program has left {name}. {n} frames that it had queued were not sent.",
                    dropped,
                    name=self._url.address,
                )
            )
