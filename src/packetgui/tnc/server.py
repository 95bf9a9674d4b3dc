"""Serves the TNC to other programs."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.pty import PtyStream
from packetgui.ports.stream import Stream
from packetgui.ports.tcp import listen_tcp
from packetgui.ports.url import DeviceUrl, Line
from packetgui.tnc.runner import Runner
from packetgui.tnc.seat import Seat

MAX_HOSTS = 8
"""On one address."""


class Server:
    def __init__(self, runner: Runner, add_seat: Callable[[], Seat], report: Callable[[str], None]) -> None:
        self._runner, self._add_seat, self._report = runner, add_seat, report
        self._tasks = asyncio.TaskGroup()

    async def run(self, urls: Sequence[DeviceUrl]) -> None:
        """Until cancelled."""
        with ExitStack() as listeners:
            async with self._tasks:
                self._tasks.create_task(self._runner.run())
                for url in urls:
                    admit = self._door()
                    if url.line is Line.PTY:
                        admit(PtyStream(url.address))
                    else:
                        listeners.enter_context(closing(await listen_tcp(url, admit)))
                    self._report(tr("Listening on {url}", url=url))
                try:
                    await asyncio.Future()
                finally:
                    self._runner.tnc.hang_up()
                    await self._runner.finish()

    def _door(self) -> Callable[[Stream], None]:
        """Seats outlive their hosts, so one that comes back finds its links and what was stored for it."""
        seats = [self._add_seat()]

        def admit(stream: Stream) -> None:
            if all(seat.is_taken for seat in seats) and len(seats) < MAX_HOSTS:
                seats.append(self._add_seat())
            if seat := next((seat for seat in seats if not seat.is_taken), None):
                seat.is_taken = True
                self._tasks.create_task(self._serve(stream, seat))
            else:
                self._report(tr("Turned a host away from {name}: too many are connected.", name=stream.name))
                stream.close()

        return admit

    async def _serve(self, stream: Stream, seat: Seat) -> None:
        try:
            await self._runner.serve(stream, seat)
        except DeviceError:
            self._report(tr("A host has left {name}.", name=stream.name))
