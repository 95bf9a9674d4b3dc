"""This module runs the TNC on an asyncio loop, which gives it a clock and its streams."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from contextlib import closing
from datetime import datetime, timedelta
from typing import Protocol

from packetgui.ax25.address import Callsign
from packetgui.ax25.service import TncService
from packetgui.hostmode.framing import cut
from packetgui.ports.radio import Radio
from packetgui.ports.streams.base import Stream
from packetgui.tnc import client_cleanup
from packetgui.tnc.client import Client, Mode
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TURBO, Emulation
from packetgui.tnc.frontend import Frontend
from packetgui.tnc.opening_check import OpeningCheck
from packetgui.tnc.port import POLL_INTERVAL
from packetgui.tnc.service_host import ServiceHost

SHUTDOWN_TIMEOUT = 3.0
_BYTES_PER_TURN = 4096
"""This many bytes of one stream are handled before the other streams have their turn."""
Job = Callable[[], Coroutine[None, None, None]]


class Timed(Protocol):
    """A Timed object has timers but no clock. Its `expire` must be called at its `deadline`."""

    @property
    def deadline(self) -> float | None: ...

    def expire(self, now: float) -> None: ...


class Runner:
    """A Runner owns a Tnc, calls its timers, and serves its clients' streams."""

    def __init__(
        self,
        radios: Sequence[Radio],
        timed: Sequence[Timed] = (),
        jobs: Sequence[Job] = (),
        firmware: Emulation = TURBO,
    ) -> None:
        """Build the TNC on the running loop. `timed` and `jobs` are what the radios need in order to run."""
        self._loop = asyncio.get_running_loop()
        self.tnc = Tnc(radios, datetime.now() - timedelta(seconds=self._loop.time()), firmware)
        self.tnc.wall_clock = datetime.now  # It follows sleep, summer time and a clock that is set.
        self._timed = [*timed, self.tnc]
        self.jobs = list(jobs)
        self.service: TncService | None = None
        """The next client that is added becomes the owner of this service."""
        self._wake = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self.tnc.on_observers_notified = self._rearm

    def add_client(self, channels: int, call: Callsign | None = None) -> Client:
        client = self.tnc.add_client(channels, call)
        if self.service:
            self._timed.insert(0, ServiceHost(self.tnc, client, self.service))
            self.service = None
        return client

    async def run(self) -> None:
        """Run the jobs and the timers until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            for job in self.jobs:
                tasks.create_task(job())
            while True:
                self._wake.clear()
                for each in self._timed:
                    each.expire(self._loop.time())
                await self._wake.wait()

    async def serve(
        self, stream: Stream, client: Client, only: Mode | None = None, check: OpeningCheck | None = None
    ) -> None:
        """Serve a client on this stream. Raise DeviceError when the stream is lost or fails the check."""
        self.tnc.now = self._loop.time()
        stream.on_room = self._wake.set
        frontend = Frontend(self.tnc, client, stream.write, lambda: stream.has_room, only)
        self._wake.set()
        try:
            with closing(stream):
                while True:
                    for piece in cut(await stream.read(), _BYTES_PER_TURN):
                        if check:
                            check.inspect(piece)
                        while not (frontend.wants_input or stream.is_lost):
                            await asyncio.sleep(POLL_INTERVAL)
                        frontend.feed(piece, self._loop.time())
                        await asyncio.sleep(0)
        finally:
            self.tnc.now = self._loop.time()
            frontend.close()
            self._wake.set()

    def dismiss(self, client: Client) -> int:
        """Clean up after a shared client has left. Return how many of its frames were dropped."""
        self.tnc.now = self._loop.time()
        dropped = client_cleanup.dismiss(self.tnc, client)
        self._wake.set()
        return dropped

    async def shut_down(self) -> None:
        """End every link, and give the last frames a moment to leave."""
        self.tnc.now = self._loop.time()
        self.tnc.hang_up()
        end = self._loop.time() + SHUTDOWN_TIMEOUT
        while self._loop.time() < end and any(
            each.held or each.radio.is_sending for each in self.tnc.radio_ports
        ):
            await asyncio.sleep(POLL_INTERVAL)

    def _rearm(self) -> None:
        if self._timer:
            self._timer.cancel()
        if deadlines := [due for each in self._timed if (due := each.deadline) is not None]:
            self._timer = self._loop.call_at(min(deadlines), self._wake.set)
