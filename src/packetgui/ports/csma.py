"""This module does the channel access for ports whose device only reports the carrier."""

import asyncio
import random
from collections import deque
from collections.abc import Container

from msgspec.structs import replace

from packetgui.i18n import tr
from packetgui.ports.airtime import SHORT_TRANSMISSION
from packetgui.ports.radio import PortStatus, Radio

_GATHER_PAUSE = 0.025
_MAX_GATHER_ROUNDS = 10
_BUSY_TIMEOUT = 60.0
_MAX_QUEUE = 500


class CsmaRadio(Radio):
    """A CsmaRadio queues frames until the channel is clear. A subclass transmits them."""

    def __init__(self, rng: random.Random | None = None) -> None:
        super().__init__()
        self._rng = rng or random.Random()
        self._queue: deque[bytes] = deque()
        self._status = PortStatus()
        self._was_busy = False
        self._changed = asyncio.Event()

    def transmit(self, frame: bytes, now: float) -> None:
        # Without a device, or with a channel that never clears, a frame is lost as on the air.
        if self._status.is_open and len(self._queue) < _MAX_QUEUE:
            self._queue.append(frame)
            self._changed.set()

    def takes(self, frame: bytes, is_unproto: bool) -> bool:
        """Accept frames for one transmission at most. Unproto gets a short one, so that links get a turn."""
        limit = self.longest_transmission
        if is_unproto:
            limit = min(limit, SHORT_TRANSMISSION)
        seconds = (len(frame) + sum(map(len, self._queue))) * self.byte_time
        return not self._queue or (seconds <= limit and len(self._queue) < _MAX_QUEUE)

    @property
    def is_sending(self) -> bool:
        return bool(self._queue or self._status.ptt)

    def discard_queue(self) -> None:
        self._queue.clear()
        self._changed.set()

    def withdraw(self, frames: Container[bytes]) -> None:
        self._queue = deque(frame for frame in self._queue if frame not in frames)
        self._changed.set()

    @property
    def _wants_channel(self) -> bool:
        return bool(self._queue)

    def _opened(self) -> None:
        self._update_status(is_open=True, fault="", activity="", dcd=False, ptt=False)

    def _lost(self, cause: str) -> None:
        self._queue.clear()
        self._update_status(is_open=False, fault=cause, activity="", warning="", dcd=None, ptt=None)

    def _set_carrier(self, carrier: bool) -> None:
        if carrier != self._status.dcd:
            self._update_status(dcd=carrier)
            self._changed.set()

    def _update_status(self, **changes: object) -> None:
        status = replace(self._status, **changes)
        if status != self._status:
            self._status = status
            self.on_status(status)
        busy = bool(self._queue or status.ptt or (status.dcd and not self.access.full_duplex))
        if busy != self._was_busy:
            self._was_busy = busy
            self.on_busy(busy, asyncio.get_running_loop().time())

    async def _acquire_channel(self) -> None:
        """Return when there is something to send, and the channel may be used."""
        while True:
            self._changed.clear()
            self._update_status()
            if not self._wants_channel:
                await self._changed.wait()
                continue
            await self._gather_frames()
            await self._await_turn()
            if self._wants_channel:
                return

    async def _gather_frames(self) -> None:
        """Wait briefly for more frames, since a host writes its MAXFRAME window one frame at a time."""
        for _ in range(_MAX_GATHER_ROUNDS):
            before = len(self._queue)
            await asyncio.sleep(_GATHER_PAUSE)
            if len(self._queue) == before:
                return

    async def _await_turn(self) -> None:
        """Wait for the channel by p-persistent CSMA."""
        while self._wants_channel and not self.access.full_duplex:
            if self._status.dcd:
                self._changed.clear()
                try:
                    async with asyncio.timeout(_BUSY_TIMEOUT):
                        await self._changed.wait()
                except TimeoutError:
                    self._update_status(
                        fault=tr(
                            "The channel has been busy for a minute, so nothing is sent. Check the squelch."
                        )
                    )
            elif self._rng.randrange(256) <= self.access.persistence:
                break
            else:
                await asyncio.sleep(self.access.slot_time)
        self._update_status(fault="")
