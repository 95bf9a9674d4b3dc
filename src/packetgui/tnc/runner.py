"""Gives the TNC a clock and its streams, on an asyncio loop."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from contextlib import closing
from datetime import datetime, timedelta
from typing import Protocol

from packetgui.ax25.address import Callsign
from packetgui.ax25.service import Service
from packetgui.ports.radio import Radio
from packetgui.ports.stream import Stream
from packetgui.tnc.engine import Tnc
from packetgui.tnc.face import Face
from packetgui.tnc.seat import Seat
from packetgui.tnc.switchboard import Switchboard

LAST_FRAMES = 3.0
Job = Callable[[], Coroutine[None, None, None]]


class Timed(Protocol):
    @property
    def deadline(self) -> float | None: ...

    def expire(self, now: float) -> None: ...


class Runner:
    def __init__(
        self, radios: Sequence[Radio], timed: Sequence[Timed] = (), jobs: Sequence[Job] = ()
    ) -> None:
        """`timed` and `jobs` are what the radios need in order to run."""
        self._loop = asyncio.get_running_loop()
        self.tnc = Tnc(radios, datetime.now() - timedelta(seconds=self._loop.time()))
        self._timed = [*timed, self.tnc]
        self._jobs = jobs
        self.service: Service | None = None
        """It belongs to the first host."""
        self._wake = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self.tnc.observers.append(self._rearm)

    def add_seat(self, channels: int, call: Callsign | None = None) -> Seat:
        is_first, seat = not self.tnc.seats, self.tnc.add_seat(channels, call)
        if is_first and self.service:
            self._timed.insert(0, Switchboard(self.tnc, seat, self.service))
        return seat

    async def run(self) -> None:
        """Until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            for job in self._jobs:
                tasks.create_task(job())
            while True:
                self._wake.clear()
                for each in self._timed:
                    each.expire(self._loop.time())
                await self._wake.wait()

    async def serve(self, stream: Stream, seat: Seat) -> None:
        """Be the TNC at the end of a stream, until that is lost."""
        with closing(stream), closing(Face(self.tnc, seat, stream.write)) as face:
            while True:
                data = await stream.read()
                face.feed(data, self._loop.time())

    async def finish(self) -> None:
        """Give the last frames, such as the answer to a DISC, a moment to leave."""
        end = self._loop.time() + LAST_FRAMES
        while self._loop.time() < end and any(radio.is_sending for radio in self.tnc.radios.values()):
            await asyncio.sleep(0.05)

    def _rearm(self) -> None:
        if self._timer:
            self._timer.cancel()
        if deadlines := [due for each in self._timed if (due := each.deadline) is not None]:
            self._timer = self._loop.call_at(min(deadlines), self._wake.set)
